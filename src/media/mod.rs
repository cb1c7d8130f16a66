//! The broker's own WebRTC, on one port.
//!
//! A [`Feed`] brings a stream's packets into its [`Hub`], and an [`Outlet`] takes them to each viewer.
//! A [`Detour`] carries a direct connection that finds no way of its own.

mod codec;
mod connection;
mod detour;
mod feed;
mod hub;
pub mod ice_servers;
mod outlet;
mod path;
mod port;
mod rtcp;
mod stun;
mod tcp;

pub use codec::Codec;
pub use detour::Detour;
pub use feed::Feed;
pub use hub::{Hub, Totals};
pub use outlet::{Outlet, OutletEvent};
pub use port::Port;
