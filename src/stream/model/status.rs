//! What can be known of a stream from outside.

use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::options::Applied;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Ending {
    Terminated,
    Abandoned,
    Expired,
    /// The machine that ran it stopped, so the same request may well work later.
    Interrupted,
    OverBudget,
    Failed(String),
}

impl Ending {
    pub fn reason(&self) -> &'static str {
        match self {
            Self::Terminated => "terminated",
            Self::Abandoned => "abandoned",
            Self::Expired => "expired",
            Self::Interrupted => "interrupted",
            Self::OverBudget => "budget_exhausted",
            Self::Failed(_) => "failed",
        }
    }

    pub fn from_stored(reason: &str, failure: Option<String>) -> Self {
        let plain =
            [Self::Terminated, Self::Abandoned, Self::Expired, Self::Interrupted, Self::OverBudget];
        let known = plain.into_iter().find(|ending| ending.reason() == reason);
        known.unwrap_or(Self::Failed(failure.unwrap_or_default()))
    }

    /// `None` for a stream that ran its course.
    pub fn failure(&self) -> Option<&str> {
        match self {
            Self::Terminated | Self::Abandoned | Self::Expired => None,
            Self::Interrupted => {
                Some("the broker stopped, or its render worker did; create a new stream")
            }
            Self::OverBudget => Some("the game has used its monthly budget of renderer time"),
            Self::Failed(cause) => Some(cause),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, sqlx::FromRow, JsonSchema)]
#[serde(into = "ShownUsage")]
#[schemars(with = "ShownUsage")]
pub struct Usage {
    pub render_ms: i64,
    pub cpu_ms: i64,
    pub bytes: i64,
}

impl Usage {
    pub fn new(render: Duration, cpu: Duration, bytes: u64) -> Self {
        Self {
            render_ms: render.as_millis() as i64,
            cpu_ms: cpu.as_millis() as i64,
            bytes: bytes as i64,
        }
    }

    pub fn since(self, earlier: Self) -> Self {
        Self {
            render_ms: self.render_ms - earlier.render_ms,
            cpu_ms: self.cpu_ms - earlier.cpu_ms,
            bytes: self.bytes - earlier.bytes,
        }
    }
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct ShownUsage {
    duration: f64,
    data_transferred: i64,
    render_unit_time: f64,
    cpu_time: f64,
}

impl From<Usage> for ShownUsage {
    fn from(Usage { render_ms, cpu_ms, bytes }: Usage) -> Self {
        Self {
            duration: render_ms as f64 / 1000.0,
            data_transferred: bytes,
            render_unit_time: (render_ms as f64 / 6.0).round() / 10_000.0,
            cpu_time: cpu_ms as f64 / 1000.0,
        }
    }
}

/// Over the last second.
#[derive(Clone, Copy, Debug, Default, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Effective {
    actual_fps: f64,
    actual_bitrate: u64,
}

impl Effective {
    pub fn new(fps: f64, actual_bitrate: u64) -> Self {
        Self { actual_fps: (fps * 10.0).round() / 10.0, actual_bitrate }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Status {
    pub is_ready: bool,
    pub viewers: usize,
    pub is_streaming: bool,
    pub usage: Usage,
    pub applied: Option<Applied>,
    pub effective: Effective,
    pub ending: Option<Ending>,
}

impl Status {
    pub fn name(&self) -> &'static str {
        match self {
            Self { ending: Some(_), .. } => "terminated",
            Self { is_streaming: true, .. } => "streaming",
            Self { is_ready: true, .. } => "ready",
            _ => "initializing",
        }
    }
}
