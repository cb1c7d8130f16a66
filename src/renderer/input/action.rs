//! What an input makes the browser do.

use serde_json::Value;

#[derive(Debug, PartialEq)]
pub enum Action {
    /// A DevTools command and its parameters.
    Trusted(&'static str, Value),
    /// One of the injected script's handlers, and its argument as JSON.
    Script(&'static str, String),
}
