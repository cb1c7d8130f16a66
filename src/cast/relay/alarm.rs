//! Wakes a relay thread when a timer is due.
//!
//! A timeout on each wait would have the kernel set and cancel a timer for every input.

use std::sync::Arc;
use std::time::Instant;

use mio::Waker;
use tokio::sync::watch;

use crate::supervise;

pub struct Alarm {
    set_for: Option<Instant>,
    deadline: watch::Sender<Option<Instant>>,
}

impl Alarm {
    pub fn start(waker: Arc<Waker>) -> Self {
        let (deadline, mut times) = watch::channel(None);
        supervise::spawn("timing the relay", async move {
            loop {
                let time: Option<Instant> = *times.borrow_and_update();
                let wake = async {
                    if let Some(time) = time {
                        tokio::time::sleep_until(time.into()).await;
                        let _ = waker.wake();
                    }
                    std::future::pending().await
                };
                tokio::select! {
                    () = wake => {}
                    changed = times.changed() => if changed.is_err() { return },
                }
            }
        });
        Self { set_for: None, deadline }
    }

    pub fn set(&mut self, time: Instant) {
        if self.set_for.replace(time) != Some(time) {
            self.deadline.send_replace(Some(time));
        }
    }
}
