//! A room's rules: who is in it, and who gets which frame.
//!
//! A room is handed the time and a [`Wire`] to write to. It touches no socket, clock or database.

mod audience;
mod followers;
mod live;
mod members;
mod peer;
mod routing;
mod rules;
mod saved;
mod screens;
mod seats;
#[cfg(test)]
mod tests;
mod wire;

pub use followers::{Following, MAX_FOLLOWERS};
pub use live::{Room, RoomSettings, Snapshot};
pub use peer::{Peer, Role};
pub use routing::{Delivery, Recipients};
pub use rules::{Changes, JoinRefusal, Rules, WRONG_PASSWORDS};
pub use saved::{SavedRoom, StoredRoom};
pub use wire::Wire;
