//! The types that every part of a stream shares.

mod error;
pub mod frames;
mod options;
mod spec;
mod status;

pub use error::{Error, Result};
pub use options::{Applied, Fps, RenderOptions, Resolution, Zoom};
pub use spec::{Content, Launch, Launched, MAX_DATA_BYTES, NewStream, Owner, Placed};
pub use status::{Effective, Ending, Status, Usage};
