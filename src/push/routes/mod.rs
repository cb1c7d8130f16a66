//! The routes under `/api/v1/notifications`.

mod devices;
mod notifications;

use std::sync::Arc;
use std::time::Duration;

use serde_json::json;

use super::Push;
use super::error::Error;
use crate::http::{Api, ApiError};

pub fn api_routes(push: Arc<Push>) -> Api {
    let repeat_guard =
        json!({ "name": "Idempotency-Key", "in": "header", "schema": { "type": "string" } });
    Api::new()
        .get("/web-push-key", devices::web_push_key, "The key to subscribe a browser with")
        .post("/register", devices::register, "Registers a device")
        .get("/devices", devices::list, "Lists the user's devices")
        .delete("/devices/{id}", devices::remove, "Removes a device")
        .post("/send", notifications::send, "Sends a notification")
        .also(json!({ "parameters": [repeat_guard] }))
        .get("/status/{id}", notifications::status, "Reads a notification's status")
        .post("/read/{id}", notifications::read, "Marks a notification as read")
        .also(json!({ "security": [{}] }))
        .with_state(push)
}

impl From<Error> for ApiError {
    fn from(error: Error) -> Self {
        let message = error.to_string();
        match error {
            Error::TooManyDevices(_) => Self::conflict("too_many_devices", message),
            Error::PrivateAddress(_) => Self::forbidden("private_address", message),
            Error::OutboxFull(_) => {
                Self::unavailable("outbox_full", message, Duration::from_secs(60))
            }
            Error::Invalid(invalid) => invalid.into(),
            Error::Store(error) => error.into(),
        }
    }
}
