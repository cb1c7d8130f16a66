//! What `castbroker dev` adds to the broker: a proxy for the game, and lag for the simulator.

pub mod history;
pub mod lanes;
mod proxy;

pub use proxy::Proxy;
