//! What an edge keeps for a socket whose room is on another node.

use std::time::Instant;

use super::batcher::Batcher;
use super::messages::{Body, Channel, Shortcut, ToHome};

pub struct Tether {
    pub channel: Channel,
    /// As the home was last told.
    pub is_congested: bool,
    pub shortcut: Shortcut,
    /// The number of the last message that held an input.
    pub last_relayed: u64,
    /// When the home was last told that input is taking the shortcut.
    pub active_at: Option<Instant>,
}

impl Tether {
    pub fn new(channel: Channel) -> Self {
        let shortcut = Shortcut::default();
        Self { channel, is_congested: false, shortcut, last_relayed: 0, active_at: None }
    }

    pub fn send(&mut self, message: ToHome, batcher: &mut Batcher) {
        batcher.send(&mut self.channel, Body::ToHome(message));
    }
}
