//! What a screen sends while the pushed state that it replaces is still in the database.
//!
//! Were phones sent the newer state first, a crash would bring the older one back to them.

use std::time::Duration;

use serde_json::value::RawValue;

use crate::cast::endpoint::Endpoint;
use crate::cast::frames::Addressees;
use crate::cast::run::ScreenState;
use crate::clock::Timestamp;

/// If the database is down, play goes on without it.
const LONGEST_HOLD: Duration = Duration::from_millis(250);
const MAX_FRAMES: usize = 4096;

pub enum HeldFrame {
    State(ScreenState),
    Message { screen: Endpoint, to: Addressees, data: Box<RawValue> },
}

pub struct Held {
    /// Oldest first.
    pub frames: Vec<HeldFrame>,
    since: Timestamp,
}

impl Held {
    pub fn new(now: Timestamp) -> Self {
        Self { frames: Vec::new(), since: now }
    }

    pub fn is_due(&self, now: Timestamp) -> bool {
        !(self.since..self.since + LONGEST_HOLD).contains(&now) || self.frames.len() >= MAX_FRAMES
    }
}
