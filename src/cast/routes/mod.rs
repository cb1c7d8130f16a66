//! The routes under `/api/v1/cast`, and the pages that a TV and a phone open.

mod access;
mod claims;
mod error;
mod events;
mod hosting;
mod input;
mod links;
mod pages;
mod pairing;
mod push;
mod seats;
mod sessions;
mod socket;

use std::sync::Arc;

pub use links::Links;
pub use pages::routes as page_routes;
pub use pairing::Claim;

use super::Sessions;
use crate::http::{Api, upgrades};

pub fn api_routes(sessions: Arc<Sessions>) -> Api {
    Api::new()
        .post("/session", sessions::create, "Creates a session")
        .get("/session/{id}", sessions::read, "Reads a session")
        .patch("/session/{id}", hosting::change_rules, "Changes who may join")
        .delete("/session/{id}", sessions::terminate, "Ends a session")
        .get("/session/{id}/socket", socket::open, "Opens the cast socket")
        .also(upgrades())
        .post("/session/{id}/players", seats::add, "Seats a player")
        .delete("/session/{id}/players/{player}", seats::remove, "Frees a seat")
        .post("/session/{id}/stream", sessions::watch, "Gets a cloud-rendered session's stream")
        .post("/session/{id}/code", hosting::renew_code, "Renews the join code")
        .post("/session/{id}/host", hosting::hand_over, "Hands over the host's role")
        .post("/session/{id}/receiver", hosting::revoke_receiver, "Revokes the TV's link")
        .post("/session/{id}/claims/{claim}", claims::answer, "Answers a claim on a seat")
        .post("/session/{id}/state", push::state, "Pushes state")
        .post("/session/{id}/messages", push::message, "Pushes a message")
        .get("/session/{id}/events", events::follow, "Follows a session")
        .also(events::replies())
        .post("/session/{id}/screens", pairing::claim, "Makes a waiting TV a screen")
        .post("/pairing", pairing::start, "Gets a pairing code for a TV")
        .get("/pairing", pairing::wait, "Waits for a pairing code to be claimed")
        .delete("/pairing", pairing::cancel, "Gives a pairing code up")
        .post("/code", seats::look_up, "Says what a typed code is")
        .post("/claim", claims::ask, "Asks for an away player's seat")
        .post("/join", seats::join, "Takes a seat by the join code")
        .post("/input", input::send, "Sends input")
        .with_state(sessions)
}
