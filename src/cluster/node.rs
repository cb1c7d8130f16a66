//! The name of one machine.

use std::fmt::Display;

use serde::{Deserialize, Serialize};

/// Names one run of a node or a worker.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, sqlx::Type)]
#[sqlx(transparent)]
pub struct NodeId(i64);

impl NodeId {
    pub fn random() -> Self {
        Self(rand::random_range(1..i64::MAX))
    }
}

impl Display for NodeId {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:x}", self.0)
    }
}
