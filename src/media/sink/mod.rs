//! Sinks: each takes a hub's picture and sound to one viewer.

mod traits;
mod webrtc;

pub use traits::{Sink, SinkEvent, Sinks};
pub use webrtc::WebRtcSinks;
