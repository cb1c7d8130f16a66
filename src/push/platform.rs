//! The kinds of device, and the service that reaches each.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::outbox::Lane;
use crate::store::stored_as_text;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Platform {
    Ios,
    Android,
    Web,
}

stored_as_text!(Platform);

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Provider {
    Apns,
    Fcm,
    Expo,
    Web,
}

stored_as_text!(Provider);

impl Provider {
    pub const ALL: [Self; 4] = [Self::Apns, Self::Fcm, Self::Expo, Self::Web];

    /// Firebase hands out tokens on every platform, so it takes those of no other known form.
    pub fn of(platform: Platform, token: &str) -> Self {
        let is_expo =
            ["ExponentPushToken[", "ExpoPushToken["].iter().any(|it| token.starts_with(it));
        match platform {
            _ if is_expo => Self::Expo,
            Platform::Web if token.starts_with('{') => Self::Web,
            Platform::Ios if token.bytes().all(|byte| byte.is_ascii_hexdigit()) => Self::Apns,
            _ => Self::Fcm,
        }
    }

    pub fn lane(self) -> Lane {
        match self {
            Self::Apns => Lane { name: "apns", batch: 1, width: 64 },
            Self::Fcm => Lane { name: "fcm", batch: 1, width: 64 },
            Self::Expo => Lane { name: "expo", batch: 100, width: 6 },
            // Wide, as users choose these servers, and some will be slow.
            Self::Web => Lane { name: "web push", batch: 1, width: 256 },
        }
    }
}
