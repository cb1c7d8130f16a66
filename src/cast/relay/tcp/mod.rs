//! The sockets that a relay thread holds itself.

mod outbox;
mod sockets;

pub use sockets::{LINGER, Reading, SocketEvent, SocketPermit, Sockets, Stage};
