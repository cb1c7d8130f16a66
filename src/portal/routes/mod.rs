//! The routes under `/api/v1/portal`, and the portal's page.

mod access;
mod domains;
mod figures;
mod games;
mod keys;

use std::sync::Arc;

use super::Portal;
use crate::http::{Api, assets};

pub fn api_routes(portal: Arc<Portal>) -> Api {
    Api::new()
        .get("/me", games::overview, "Lists the developer's games and domains")
        .post("/domains", domains::claim, "Submits a domain")
        .delete("/domains/{id}", domains::withdraw, "Withdraws a domain")
        .post("/domains/{id}/verify", domains::verify, "Checks a domain's association file")
        .get("/games/{gameId}", games::read, "Reads a game")
        .delete("/games/{gameId}", games::delete, "Deletes a game")
        .post("/games/{gameId}/submit", games::submit, "Submits a game for review")
        .post("/games/{gameId}/approve", games::approve, "Certifies a game")
        .post("/games/{gameId}/reject", games::reject, "Rejects a game")
        .post("/games/{gameId}/origins", games::add_origin, "Adds an origin")
        .delete("/games/{gameId}/origins", games::remove_origin, "Removes an origin")
        .post("/games/{gameId}/keys", keys::create, "Creates a key")
        .delete("/games/{gameId}/keys/{id}", keys::revoke, "Revokes a key")
        .post("/games/{gameId}/keys/{id}/rotate", keys::rotate, "Replaces a key")
        .get("/games/{gameId}/sessions", figures::sessions, "Lists live sessions and streams")
        .get("/games/{gameId}/usage", figures::usage, "Reads usage by the hour")
        .with_state(portal)
}

pub fn page_routes() -> Api {
    Api::new().file("/portal", assets::private_page("portal.html"), "The developer portal")
}
