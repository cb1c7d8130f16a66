//! Whom a session or a key belongs to.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::store::stored_as_text;

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum, JsonSchema,
)]
#[serde(rename_all = "lowercase")]
pub enum Environment {
    Test,
    Live,
}

stored_as_text!(Environment);

impl Environment {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Test => "test",
            Self::Live => "live",
        }
    }
}

/// Who owns a session. A game's test and live environments see nothing of each other.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, sqlx::FromRow, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Tenant {
    pub game_id: String,
    pub environment: Environment,
}

impl Tenant {
    pub const DEMO: &str = "castbroker-demo";
    pub const PLAY: &str = "castbroker-play";
    pub const DEV: &str = "castbroker-dev";

    /// Nobody holds a key to such a game, so its rooms have no owner to fall back on.
    pub fn is_at_home(&self) -> bool {
        [Self::DEMO, Self::PLAY, Self::DEV].contains(&&*self.game_id)
    }
}

/// A game's id, as a request or a file gives it.
#[derive(Deserialize, JsonSchema)]
#[serde(try_from = "String")]
pub struct GameId(String);

impl TryFrom<String> for GameId {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        parse_id(&text).map(Self)
    }
}

impl std::ops::Deref for GameId {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

pub fn parse_id(text: &str) -> Result<String, &'static str> {
    let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || "._-".contains(letter);
    if (1..=128).contains(&text.len()) && text.chars().all(is_allowed) {
        Ok(text.to_owned())
    } else {
        Err("a game's id is 1 to 128 letters, digits, dots, dashes or underscores")
    }
}
