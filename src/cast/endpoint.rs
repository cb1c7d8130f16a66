//! Where a room's frames go to and come from.

use serde::{Deserialize, Serialize};

/// One client's connection to a room. It is never reused, so the clean-up of an old one cannot
/// touch a new one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Endpoint {
    /// A socket on this node.
    Tcp(SocketId),
    /// A socket that another node holds.
    Remote(RemoteId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SocketId {
    pub slot: u32,
    pub generation: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RemoteId(pub u64);

impl From<SocketId> for Endpoint {
    fn from(id: SocketId) -> Self {
        Self::Tcp(id)
    }
}
