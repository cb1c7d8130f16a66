//! A room's rules: who is in it, and who gets which frame.
//!
//! A room is handed the time and a [`Wire`] to write to. It touches no socket, clock or database.

mod audience;
mod claims;
mod followers;
mod held;
mod hosting;
mod live;
mod members;
mod peer;
mod routing;
mod rules;
mod saved;
mod screens;
mod seats;
mod settings;
#[cfg(test)]
mod tests;
mod unsaved;
mod updates;
mod wire;

pub use claims::{ClaimRefusal, Verdict};
pub use followers::MAX_FOLLOWERS;
pub use live::{Room, Snapshot};
pub use peer::{Peer, Role};
pub use routing::{Delivery, Recipients};
pub use rules::{Changes, JoinRefusal, Rules, WRONG_PASSWORDS};
pub use saved::{SavedRoom, StoredRoom};
pub use screens::LINK_REVOKED;
pub use settings::{PHONES_A_TURN, RoomSettings};
pub use unsaved::Changeset;
pub use wire::Wire;
