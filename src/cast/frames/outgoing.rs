//! Frames that the broker composes, and the codes with which it closes a socket.

use serde::Serialize;
use serde_json::value::RawValue;

use crate::cast::join_code::JoinCode;
use crate::config::IceServer;
use crate::ids::PlayerId;

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "camelCase")]
pub enum BrokerFrame<'a> {
    Welcome(Welcome<'a>),
    Player(PlayerView),
    Screen {
        #[serde(flatten)]
        screen: &'a ScreenView,
        status: Presence,
    },
    Message {
        data: &'a RawValue,
    },
    State {
        data: &'a RawValue,
    },
    Link {
        from: &'a str,
        data: &'a RawValue,
    },
    Pong {
        #[serde(skip_serializing_if = "Option::is_none")]
        data: Option<&'a RawValue>,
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
#[serde(rename_all = "camelCase")]
pub struct Welcome<'a> {
    pub role: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub player_id: Option<PlayerId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub screen_id: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub join_code: Option<&'a JoinCode>,
    pub players: Vec<PlayerView>,
    pub screens: Vec<ScreenView>,
    pub session_data: &'a RawValue,
    pub state: Option<&'a RawValue>,
    pub direct_path: bool,
    pub ice_servers: &'a [IceServer],
    pub limits: Limits,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Limits {
    pub frame_bytes: usize,
    pub inputs_per_second: u32,
    pub idle_seconds: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Presence {
    Joined,
    Away,
    Left,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct PlayerView {
    pub player_id: PlayerId,
    pub name: String,
    pub status: Presence,
    pub slot: u16,
    pub host: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub reliable: bool,
}

#[derive(Clone, Serialize)]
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
    pub const TOO_MANY_SCREENS: Self = Self::new(1013, "the session has too many screens");
    pub const SILENT: Self = Self::new(4000, "nothing was heard in time");
    pub const TOO_SLOW: Self = Self::new(4001, "the client reads too slowly");
    pub const UNAUTHORIZED: Self = Self::new(4401, "hello needs a token of this session");
    pub const SEAT_GONE: Self = Self::new(4403, "the seat is gone");
    pub const NOT_FOUND: Self = Self::new(4404, "there is no such session");
    pub const REPLACED: Self = Self::new(4409, "a newer socket took over");
    pub const ENDED: Self = Self::new(4410, "the session has ended");

    pub const fn new(code: u16, reason: &'static str) -> Self {
        Self { code, reason }
    }
}
