//! The relay: a few threads, each with its own rooms, their sockets and one event loop.
//!
//! An input is read, stamped and written by one thread, with no lock, channel or task switch on
//! the way. The rest of the broker reaches a room only through [`Relay`].

mod alarm;
mod cluster;
mod dispatch;
mod endpoints;
mod handle;
mod hello;
mod jumps;
mod member;
mod metrics;
mod shard;
mod table;
mod tcp;

pub use endpoints::Endpoints;
pub use handle::{Relay, Unsaved};
pub use member::Destination;
pub use metrics::count_drop;
