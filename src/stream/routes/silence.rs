//! Whether a socket's client has gone, judged by the pings that it left unanswered.

use std::time::Instant;

use crate::config::Settings;

/// Time alone would blame the client for the broker's own pause.
pub struct Silence {
    since: Instant,
    pings: u32,
}

impl Silence {
    pub fn begin() -> Self {
        Self { since: Instant::now(), pings: 0 }
    }

    /// Counts a ping that is due. True if the client has had its last.
    pub fn is_too_long(&mut self, settings: &Settings) -> bool {
        self.pings += 1;
        self.since.elapsed().min(settings.ping_interval * self.pings) > settings.socket_timeout
    }
}
