//! The frames of the cast socket. `docs/cast-protocol.md` describes them.

mod incoming;
mod input;
mod outgoing;

pub use incoming::{ClientFrame, Hello};
pub use input::{Input, MAX_INPUT_TYPE_BYTES};
pub use outgoing::{BrokerFrame, Close, Limits, PlayerView, Presence, ScreenView, Welcome};
