//! The input that waits for a screen.

use serde::{Deserialize, Serialize};

use crate::cast::frames::Input;
use crate::cast::queue::{Full, Queue, Series};
use crate::clock::Timestamp;
use crate::ids::PlayerId;

const MAX_BYTES: usize = 2 * 1024 * 1024;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Held {
    frame: String,
    since: Timestamp,
}

pub type SavedBacklog = Vec<(Held, Option<Series>)>;

pub struct Backlog(Queue<Held>);

impl Backlog {
    pub fn restore(saved: SavedBacklog) -> Self {
        let mut queue = Queue::new(MAX_BYTES);
        for (held, series) in saved {
            let bytes = held.frame.len();
            // It all fitted when it was saved.
            let _ = queue.push(held, bytes, series);
        }
        Self(queue)
    }

    pub fn save(&self) -> SavedBacklog {
        self.0.iter().map(|(held, series)| (held.clone(), series.cloned())).collect()
    }

    pub fn push(&mut self, from: &PlayerId, input: Input, now: Timestamp) -> Result<(), Full> {
        let frame = input.stamped(from).concat();
        let bytes = frame.len();
        self.0.push(Held { frame, since: now }, bytes, input.series(from))
    }

    /// The oldest input's frame, marked with how long it has waited.
    pub fn pop(&mut self, now: Timestamp) -> Option<String> {
        let Held { frame, since } = self.0.pop()?;
        let unclosed = frame.strip_suffix('}').expect("a frame is a JSON object");
        Some(format!(r#"{unclosed},"age":{}}}"#, now.since(since).as_millis()))
    }
}
