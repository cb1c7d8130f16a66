//! Stream sessions: one renderer, and the viewers who watch and steer it.

mod director;
mod frames;
mod options;
mod routes;
mod signaling;
mod status;
mod store;
mod streams;
mod viewers;

pub use options::{Fps, RenderOptions, Resolution, Zoom};
pub use routes::{Access, api_routes};
pub use store::usage_by_month;
pub use streams::{NewStream, Stream, Streams};
