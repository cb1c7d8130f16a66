//! The routes under `/api/v1/auth`, and the pages where users manage their accounts.

mod error;
mod identity;
mod linking;
mod signing_in;

use std::sync::Arc;

use serde_json::json;

use super::Accounts;
use crate::http::{Api, assets};

pub fn api_routes(accounts: Arc<Accounts>) -> Api {
    Api::new()
        .post("/anonymous", signing_in::anonymous, "Creates an anonymous user")
        .post("/request-code", signing_in::request_code, "Mails a sign-in code")
        .post("/verify", signing_in::verify, "Signs in with a mailed code")
        .also(json!({ "security": [{}] }))
        .post("/refresh", signing_in::refresh, "Gets a new sessionToken")
        .post("/logout", signing_in::logout, "Signs out")
        .get("/me", identity::read, "Reads the user")
        .delete("/me", identity::delete, "Deletes the user")
        .post("/web-code", identity::web_code, "Makes a code that names the user once")
        .post("/verify-token", identity::verify_web_code, "Redeems a web code")
        .post("/account-link-token", linking::ask, "Asks a user to link their account")
        .post("/verify-link-token", linking::verify, "Reads the user's answer")
        .post("/link-request", linking::describe, "Describes a request to link")
        .post("/link-request/confirm", linking::confirm, "Links the account")
        .post("/link-request/decline", linking::decline, "Declines to link")
        .get("/linked-accounts", linking::list, "Lists the user's links")
        .delete("/linked-accounts/{gameId}", linking::remove, "Removes a link")
        .with_state(accounts)
}

pub fn page_routes() -> Api {
    Api::new()
        .file(
            "/link-account",
            assets::private_page("link-account.html"),
            "Where a user links a game",
        )
        .file("/account", assets::private_page("account.html"), "A user's links and devices")
}
