//! What a webhook can tell of.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub enum Event {
    #[serde(rename = "session.created")]
    SessionCreated,
    #[serde(rename = "session.ended")]
    SessionEnded,
    #[serde(rename = "player.joined")]
    PlayerJoined,
    #[serde(rename = "player.left")]
    PlayerLeft,
    #[serde(rename = "stream.started")]
    StreamStarted,
    #[serde(rename = "stream.ended")]
    StreamEnded,
    #[serde(rename = "account.linked")]
    AccountLinked,
    #[serde(rename = "account.unlinked")]
    AccountUnlinked,
}
