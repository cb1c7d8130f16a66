//! Frames that the broker composes, and the codes with which it closes a socket.

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::value::RawValue;

use crate::cast::join_code::JoinCode;
use crate::config::IceServer;
use crate::ids::PlayerId;

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "type", rename_all = "camelCase")]
pub enum BrokerFrame<'a> {
    Welcome(Box<Welcome<'a>>),
    Player(PlayerView),
    Room(RoomView),
    Audience(AudienceView),
    Claims {
        claims: &'a [ClaimView],
    },
    Screen {
        #[serde(flatten)]
        screen: &'a ScreenView,
        status: Presence,
    },
    Message {
        #[cfg_attr(test, ts(type = "unknown"))]
        data: &'a RawValue,
        #[cfg_attr(test, ts(optional))]
        #[serde(skip_serializing_if = "Option::is_none")]
        from: Option<PlayerId>,
        // Only followers are told.
        #[cfg_attr(test, ts(optional))]
        #[serde(skip_serializing_if = "Option::is_none")]
        to: Option<&'a str>,
    },
    State {
        #[cfg_attr(test, ts(type = "unknown"))]
        data: &'a RawValue,
        #[cfg_attr(test, ts(optional))]
        #[serde(skip_serializing_if = "Option::is_none")]
        from: Option<PlayerId>,
        #[cfg_attr(test, ts(optional))]
        #[serde(skip_serializing_if = "Option::is_none")]
        stamp: Option<&'a str>,
    },
    Link {
        from: &'a str,
        #[cfg_attr(test, ts(type = "unknown"))]
        data: &'a RawValue,
    },
    Pong {
        #[cfg_attr(test, ts(optional, type = "unknown"))]
        #[serde(skip_serializing_if = "Option::is_none")]
        data: Option<&'a RawValue>,
    },
    /// A follower's first frame.
    Snapshot {
        room: RoomView,
        players: Vec<PlayerView>,
        screens: Vec<ScreenView>,
        #[cfg_attr(test, ts(type = "unknown"))]
        state: Option<&'a RawValue>,
    },
    Ended {
        reason: &'a str,
    },
    Error {
        code: &'a str,
        message: &'a str,
    },
}

impl BrokerFrame<'_> {
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a frame has only string keys")
    }
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Welcome<'a> {
    pub role: WelcomedAs,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub player_id: Option<PlayerId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub screen_id: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub join_code: Option<&'a JoinCode>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub audience: Option<AudienceView>,
    pub room: RoomView,
    pub players: Vec<PlayerView>,
    pub screens: Vec<ScreenView>,
    #[cfg_attr(test, ts(type = "unknown"))]
    pub session_data: &'a RawValue,
    #[cfg_attr(test, ts(type = "unknown"))]
    pub state: Option<&'a RawValue>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state_from: Option<PlayerId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state_stamp: Option<&'a str>,
    pub direct_path: bool,
    pub ice_servers: &'a [IceServer],
    pub limits: Limits,
    #[cfg_attr(test, ts(as = "Option<Vec<String>>"))]
    pub features: &'static [&'static str],
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum WelcomedAs {
    Player,
    Screen,
}

#[derive(PartialEq, Serialize, JsonSchema)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct RoomView {
    pub locked: bool,
    pub has_password: bool,
    pub code_hidden: bool,
    pub max_players: u16,
    pub audience: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub join_code: Option<JoinCode>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct AudienceView {
    pub name: String,
    pub place: usize,
}

#[derive(PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct ClaimView {
    pub claim_id: String,
    pub player_id: PlayerId,
    pub name: String,
}

#[derive(Clone, Copy, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Limits {
    pub frame_bytes: usize,
    pub inputs_per_second: u32,
    pub idle_seconds: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum Presence {
    Joined,
    Away,
    Left,
}

#[derive(Serialize, JsonSchema)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct PlayerView {
    pub player_id: PlayerId,
    pub name: String,
    pub status: Presence,
    pub slot: u16,
    pub host: bool,
    #[cfg_attr(test, ts(as = "Option<bool>", optional))]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub reliable: bool,
}

#[derive(Clone, Serialize, JsonSchema)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct ScreenView {
    pub screen_id: String,
    pub reliable: bool,
}

/// Codes 4400-4499 tell the client not to reconnect.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Close {
    pub code: u16,
    pub reason: &'static str,
}

impl Close {
    pub const RESTARTING: Self = Self::new(1012, "the broker is restarting");
    pub const CUT_OFF: Self = Self::new(1012, "this node is cut off from its cluster");
    pub const NEW_SECRET: Self = Self::new(1012, "the signing secret has changed");
    pub const TOO_MANY_SCREENS: Self = Self::new(1013, "the session has too many screens");
    pub const SILENT: Self = Self::new(4000, "nothing was heard in time");
    pub const TOO_SLOW: Self = Self::new(4001, "the client reads too slowly");
    pub const SEATED: Self = Self::new(4002, "a seat is ready; reconnect");
    pub const UNAUTHORIZED: Self = Self::new(4401, "hello needs a token of this session");
    pub const REVOKED: Self = Self::new(4401, "the screen's link was revoked");
    pub const SEAT_GONE: Self = Self::new(4403, "the seat is gone");
    pub const NOT_FOUND: Self = Self::new(4404, "there is no such session");
    pub const REPLACED: Self = Self::new(4409, "a newer socket took over");
    pub const ENDED: Self = Self::new(4410, "the session has ended");

    pub const fn new(code: u16, reason: &'static str) -> Self {
        Self { code, reason }
    }
}
