//! The frames of the cast socket. `docs/cast-protocol.md` describes them.

mod incoming;
mod input;
mod limits;
mod outgoing;
#[cfg(test)]
mod typescript;

pub use incoming::{Addressees, ClientFrame, Hello};
pub use input::{Input, MAX_INPUT_TYPE_BYTES};
pub use limits::{MAX_PLAYER_FRAME_BYTES, MAX_SCREEN_FRAME_BYTES};
pub use outgoing::{
    AudienceView, BrokerFrame, ClaimView, Close, Limits, PlayerView, Presence, RoomView,
    ScreenView, Welcome, WelcomedAs,
};
