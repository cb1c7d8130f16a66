//! What is stored about a cast session.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::join_code::JoinCode;
use super::room::Rules;
use super::run::{RunOptions, RunSpec};
use crate::auth::Grant;
use crate::clock::Timestamp;
use crate::cluster::NodeId;
use crate::games::Tenant;
use crate::ids::{PlayerId, SessionId};
use crate::store::stored_as_text;

#[derive(Clone, Debug)]
pub struct Session {
    pub id: SessionId,
    pub tenant: Tenant,
    pub options: RoomOptions,
    pub rules: Rules,
    pub run: Arc<RunSpec>,
    pub phase: Phase,
    pub created_at: Timestamp,
    pub expires_at: Timestamp,
    pub activity: Activity,
    /// In a cluster, the node that had its room when this was read.
    pub home: Option<NodeId>,
    /// Rises at each change of home. A write for the room names it, so a former home's fails.
    pub fence: i64,
}

pub struct NewSession {
    pub tenant: Tenant,
    pub options: Options,
    pub rules: Rules,
    pub data: Box<RawValue>,
}

impl NewSession {
    /// Open to all, and with no data.
    pub fn plain(tenant: Tenant, options: Options) -> Self {
        Self { tenant, options, rules: Rules::default(), data: RawValue::NULL.to_owned() }
    }
}

impl Session {
    /// Which of the seats, given oldest first, has the host's role.
    pub fn host(&self, mut seats: impl Iterator<Item = PlayerId> + Clone) -> Option<PlayerId> {
        match self.rules.host {
            Some(chosen) if chosen == PlayerId::host() => None,
            Some(chosen) if seats.clone().any(|id| id == chosen) => Some(chosen),
            _ => seats.next().filter(|_| self.options.first_player_hosts),
        }
    }

    pub fn screen_grant(&self) -> Grant {
        Grant::Screen { session: self.id, epoch: self.rules.screen_epoch }
    }

    pub fn socket_path(&self) -> String {
        format!("/api/v1/cast/session/{}/socket", self.id)
    }

    pub fn all_options(&self) -> Options {
        Options { room: self.options.clone(), run: self.run.options.clone() }
    }

    pub fn join_code(&self) -> Result<&JoinCode, Ended> {
        match &self.phase {
            Phase::Live(code) => Ok(code),
            Phase::Ended(reason) => Err(Ended(*reason)),
        }
    }
}

#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("the session has ended ({})", .0.as_str())]
pub struct Ended(pub EndReason);

/// Stored as one JSON object, so a field that is added later needs a default.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Options {
    #[serde(flatten)]
    pub room: RoomOptions,
    #[serde(flatten)]
    pub run: RunOptions,
}

/// The options that hold whichever game is played.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct RoomOptions {
    pub max_players: u16,
    pub first_player_hosts: bool,
    #[serde(default)]
    pub audience: bool,
    /// In seconds. Without it, `--seat-grace` applies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seat_grace: Option<u32>,
}

#[derive(Clone, Debug)]
pub enum Phase {
    Live(JoinCode),
    Ended(EndReason),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Activity {
    pub last_at: Timestamp,
    pub first_screen_at: Option<Timestamp>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum EndReason {
    Terminated,
    Idle,
    Expired,
}

stored_as_text!(EndReason);

impl EndReason {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Terminated => "terminated",
            Self::Idle => "idle",
            Self::Expired => "expired",
        }
    }
}
