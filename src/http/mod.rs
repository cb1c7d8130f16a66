//! What every feature's routes share. Nothing here imports a feature.

mod api;
pub mod assets;
mod connection;
mod describe;
mod error;
mod guard;
mod json;
mod listener;
mod openapi;
mod outbound;
mod path;
mod site;
mod tls;
mod write_timeout;

pub use api::Api;
pub use connection::{RequestId, Stopping, serve_connection};
pub use describe::{Described, needs, takes_json, upgrades};
pub use error::{ApiError, ApiResult, Verbatim};
pub use guard::{Endpoint, Guard, Refusal};
pub use json::{JsonBody, MAX_BODY_BYTES, Success, read_body};
pub use listener::{Stream, accept, bind, serve};
pub use openapi::with_description;
pub use outbound::{Answer, Outbound};
pub use path::MaybeId;
pub use site::{BaseUrl, Client, OwnSite, Site};
pub use tls::Tls;
