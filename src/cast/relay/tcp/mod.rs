//! The sockets that a relay thread holds itself.

mod budget;
mod outbox;
mod sockets;

pub use budget::Budget;
pub use outbox::{Buffers, SharedFrame};
pub use sockets::{LINGER, Reading, SocketEvent, SocketPermit, Sockets, Stage};
