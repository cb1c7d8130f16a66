//! The broker's own WebRTC, on one port.
//!
//! An [`Ingest`] brings a source's encoded picture and sound into a [`Hub`], and a [`Sink`] takes
//! them to each viewer. A [`Detour`] carries a direct connection that finds no way of its own.

mod codec;
mod connection;
mod detour;
mod hub;
pub mod ice_servers;
mod ingest;
mod path;
mod port;
mod rtcp;
pub mod sdp;
mod sink;
mod stun;
mod tcp;

pub use codec::Codec;
pub use detour::Detour;
pub use hub::{Hub, Totals};
pub use ingest::Ingest;
pub use port::Port;
pub use sink::{Sink, SinkEvent, Sinks, WebRtcSinks};
