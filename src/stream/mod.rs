//! Stream sessions: one source, and the viewers who watch and steer it.
//!
//! Imports run one way: routes, the service, the runtime, sources, and then the model.

mod local;
mod model;
mod placement;
mod routes;
mod runtime;
mod service;
mod source;
mod store;
mod usage;

pub use model::{Content, Error, Fps, NewStream, Placed, RenderOptions, Resolution, Zoom};
pub use routes::{Access, api_routes, whep_routes};
pub use service::{Casts, Streams};
pub use store::{LiveStream, list_live, usage_by_month};
