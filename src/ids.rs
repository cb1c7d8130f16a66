//! The ids that tokens, routes and frames share.

use std::fmt;
use std::str::FromStr;
use std::sync::atomic::{AtomicU64, Ordering};

use arrayvec::ArrayString;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::random;
use crate::store::{digest, stored_as_text};

/// Names a cast session or a stream session.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
pub struct SessionId(Uuid);

impl SessionId {
    pub fn random() -> Self {
        Self(Uuid::new_v4())
    }

    /// Spreads sessions evenly over `count` places.
    pub fn spread(self, count: usize) -> usize {
        self.0.as_fields().0 as usize % count
    }
}

impl FromStr for SessionId {
    type Err = uuid::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().map(Self)
    }
}

stored_as_text!(SessionId);

impl fmt::Display for SessionId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// Names a player within a session. Held inline, so stamping an input follows no pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(test, derive(ts_rs::TS), ts(type = "string"))]
pub struct PlayerId(ArrayString<12>);

impl PlayerId {
    pub fn random() -> Self {
        Self::parse(&random::alphanumeric(12)).expect("twelve letters are an id")
    }

    /// The same each time, so that a user's token leads back to its seat, and unlike in any other
    /// session, so that games cannot follow a user by it.
    pub fn of_user(session: SessionId, user_id: &str) -> Self {
        let digest = digest(&format!("{session}:{user_id}"));
        Self::parse(&digest[..12]).expect("twelve hex digits are an id")
    }

    /// The sender of input from the host's token or the game's key. It has no seat.
    pub fn host() -> Self {
        Self::parse("host").expect("four letters are an id")
    }

    /// Only letters and digits pass, so an id needs no escaping in JSON.
    pub fn parse(text: &str) -> Option<Self> {
        let is_plain = text.bytes().all(|byte| byte.is_ascii_alphanumeric());
        ArrayString::from(text).ok().filter(|_| is_plain).map(Self)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl TryFrom<String> for PlayerId {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        Self::parse(&text).ok_or("not a player's id")
    }
}

/// Names one peer connection of a stream.
pub type PeerId = u64;

pub fn new_peer_id() -> PeerId {
    static LAST: AtomicU64 = AtomicU64::new(1);
    LAST.fetch_add(1, Ordering::Relaxed)
}
