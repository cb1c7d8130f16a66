//! What a notification says.

use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use url::Url;

use crate::clock::Timestamp;
use crate::validate::{Invalid, check_text};

pub const MAX_TOPIC_BYTES: usize = 128;

/// Stored as JSON.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Content {
    /// Also its topic.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub r#type: Option<String>,
    pub title: String,
    pub body: String,
    data: Option<Map<String, Value>>,
    deep_link: Option<String>,
}

impl Content {
    pub fn check(&self) -> Result<(), Invalid> {
        self.r#type
            .iter()
            .try_for_each(|it| check_text("notification.type", it, MAX_TOPIC_BYTES))?;
        let runs_code = |url: Url| ["javascript", "data", "file", "blob"].contains(&url.scheme());
        if self.deep_link.as_deref().and_then(|link| Url::parse(link).ok()).is_some_and(runs_code) {
            let message = "notification.deepLink must lead to a page or an app";
            return Err(Invalid::value(message));
        }
        Ok(())
    }
}

/// A notification on its way to a device.
pub struct Message {
    pub id: String,
    pub game_id: String,
    pub read_token: String,
    pub content: Content,
    pub expires_at: Timestamp,
}

impl Message {
    /// The game's data, and beside it what the device needs to open it and report it read.
    pub fn data(&self) -> Map<String, Value> {
        let mut data = self.content.data.clone().unwrap_or_default();
        let mut own = json!({
            "id": self.id,
            "readToken": self.read_token,
            "gameId": self.game_id,
        });
        if let Some(topic) = &self.content.r#type {
            own["type"] = topic.as_str().into();
        }
        if let Some(link) = &self.content.deep_link {
            own["deepLink"] = link.as_str().into();
        }
        data.insert("castbroker".into(), own);
        data
    }

    pub fn time_left(&self) -> Duration {
        self.expires_at.since(Timestamp::now())
    }
}
