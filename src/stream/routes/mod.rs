//! The routes under `/api/v1/stream`.

mod bridge;
mod closing;
mod control;
mod creating;
mod error;
mod signaling;
mod silence;
mod whep;

use std::sync::Arc;

pub use creating::Access;
pub use whep::routes as whep_routes;

use crate::http::{Api, takes_json};
use crate::stream::service::Streams;

pub fn api_routes(streams: Arc<Streams>) -> Api {
    Api::new()
        .post("/session", creating::create, "Creates a stream")
        .get("/session/{id}", control::read, "Reads a stream")
        .patch("/session/{id}", control::update, "Changes a stream's picture or scene")
        .delete("/session/{id}", control::terminate, "Ends a stream")
        .post("/session/{id}/input", control::input, "Sends input")
        .also(takes_json::<control::Stamped>())
        .get("/session/{id}/input", signaling::open, "Opens a native engine's input socket")
        .get("/session/{id}/signaling", signaling::open, "Opens a viewer's signaling socket")
        .post("/token", creating::token, "Lets a browser create the game's streams")
        .get("/usage", creating::usage, "Reads this month's usage and the limits")
        .with_state(streams)
}
