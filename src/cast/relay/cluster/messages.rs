//! What passes between a room's home and the other nodes, its edges, that hold sockets of it.

use serde::{Deserialize, Serialize};

use crate::cast::endpoint::SocketId;
use crate::cast::queue::Series;
use crate::cast::relay::member::Applicant;
use crate::cluster::NodeId;
use crate::ids::SessionId;

#[derive(Serialize, Deserialize)]
pub struct Batch {
    pub from: NodeId,
    pub session: SessionId,
    pub messages: Vec<Message>,
}

#[derive(Serialize, Deserialize)]
pub struct Message {
    /// As its edge names it.
    pub socket: SocketId,
    pub number: u64,
    pub body: Body,
}

#[derive(Serialize, Deserialize)]
pub enum Body {
    ToHome(ToHome),
    ToEdge(ToEdge),
}

#[derive(Serialize, Deserialize)]
pub enum ToHome {
    Hello(Applicant),
    Frame(String),
    /// An input that the edge has given to these screens already.
    PartlyServed {
        text: String,
        served: Vec<String>,
    },
    /// Input is taking the shortcut, so the session is not idle.
    Active,
    Congested(bool),
    Gone {
        stalled: bool,
    },
}

#[derive(Serialize, Deserialize)]
pub enum ToEdge {
    /// With no text, it is the same as the last in the batch, so a broadcast crosses once.
    Write {
        text: Option<String>,
        series: Option<Series>,
    },
    Close {
        code: u16,
        reason: String,
    },
    /// `seen` is how many of the socket's messages the home had handled.
    Shortcut {
        shortcut: Shortcut,
        seen: u64,
    },
}

/// The screens on a player's own node, which its input reaches without the home.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Shortcut {
    pub screens: Vec<(SocketId, String)>,
    pub has_others: bool,
}

/// One socket's messages, from either end. They are numbered, as NATS may drop some.
pub struct Channel {
    pub node: NodeId,
    pub socket: SocketId,
    pub sent: u64,
    pub received: u64,
    pub session: SessionId,
}

impl Channel {
    pub fn new(node: NodeId, session: SessionId, socket: SocketId) -> Self {
        Self { node, session, socket, sent: 0, received: 0 }
    }

    /// An edge's threads each count their own sockets, and a session has one thread there.
    pub fn name(&self) -> (NodeId, SessionId, SocketId) {
        (self.node, self.session, self.socket)
    }

    /// False if a message before this one was lost.
    pub fn receive(&mut self, number: u64) -> bool {
        self.received += 1;
        self.received == number
    }
}

impl Body {
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::ToHome(ToHome::Frame(text) | ToHome::PartlyServed { text, .. }) => Some(text),
            Self::ToEdge(ToEdge::Write { text, .. }) => text.as_deref(),
            _ => None,
        }
    }
}
