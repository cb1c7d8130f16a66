//! The broker's settings that every room follows.

use std::time::Duration;

use crate::clock::Timestamp;
use crate::config::IceServer;

/// A room with more phones than this tells them of changes in turns.
pub const PHONES_A_TURN: usize = 32;

pub struct RoomSettings {
    pub seat_grace: Duration,
    pub session_idle: Duration,
    /// A player who sends by REST is away after this much silence, as one with a socket is.
    pub socket_timeout: Duration,
    pub inputs_per_second: u32,
    pub phones_a_turn: usize,
    pub ice_servers: Vec<IceServer>,
    /// Since when players could have come back to any room. Only a broker that is alone knows.
    pub reachable_since: Option<Timestamp>,
}
