//! All of the relay that crosses nodes.
//!
//! A room lives on one node, its home. Any other node that holds a socket of it is an edge. The
//! edge keeps a tether for that socket, and the home a remote endpoint.

mod batcher;
mod edge;
mod home;
mod messages;
mod remotes;
mod tether;

pub use batcher::{Batcher, TOPIC};
pub use edge::{Edge, LastWrite};
pub use home::{Home, offer_shortcuts};
pub use messages::{Batch, Body, Channel, Message};
pub use remotes::Remotes;
