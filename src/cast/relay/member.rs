//! What the relay knows of a client: what it asked for, who it is, and which room it is in.

use serde::{Deserialize, Serialize};

use crate::cast::room::{Peer, Role};
use crate::cast::session::EndReason;
use crate::cluster::NodeId;
use crate::ids::SessionId;

/// What a new socket asked for.
#[derive(Clone, Copy)]
pub enum Destination {
    Room(SessionId),
    /// A room whose home is another node.
    Away(SessionId, NodeId),
    Ended(SessionId, EndReason),
    Unknown,
}

impl Destination {
    pub fn session(self) -> Option<SessionId> {
        match self {
            Self::Room(id) | Self::Away(id, _) | Self::Ended(id, _) => Some(id),
            Self::Unknown => None,
        }
    }
}

/// A client whose token is good. Whether it has a place is for its room to say.
#[derive(Serialize, Deserialize)]
pub struct Applicant {
    pub role: Role,
    pub is_user: bool,
    pub reliable: bool,
    pub screen_id: Option<String>,
    /// Which of the session's TV links a screen has.
    #[serde(default)]
    pub screen_epoch: u32,
}

/// A client that is in a room.
#[derive(Clone, Copy)]
pub struct Member {
    /// The room's slot in its thread's table.
    pub room: usize,
    pub peer: Peer,
}
