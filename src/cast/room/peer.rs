//! Who is at an endpoint.

use serde::{Deserialize, Serialize};

use crate::cast::endpoint::Endpoint;
use crate::cast::frames::{MAX_PLAYER_FRAME_BYTES, MAX_SCREEN_FRAME_BYTES};
use crate::ids::PlayerId;

/// Who an endpoint speaks for, as settled at `hello`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Role {
    Player(PlayerId),
    Audience(PlayerId),
    Screen,
}

impl Role {
    pub fn max_frame_bytes(self) -> usize {
        match self {
            Self::Player(_) | Self::Audience(_) => MAX_PLAYER_FRAME_BYTES,
            Self::Screen => MAX_SCREEN_FRAME_BYTES,
        }
    }
}

/// A client that has said `hello`.
#[derive(Clone, Copy, Debug)]
pub struct Peer {
    pub endpoint: Endpoint,
    pub role: Role,
    /// It speaks the end-to-end delivery protocol, so it keeps its own unacknowledged input.
    pub reliable: bool,
}
