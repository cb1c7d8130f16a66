//! What a room opens from, and what it leaves behind when it closes in good order.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::seats::SavedPresence;
use crate::cast::places::Places;
use crate::cast::run::SavedRun;

/// All that the database has of a room.
#[derive(Default)]
pub struct StoredRoom {
    pub places: Places,
    pub pushed_state: Option<Box<RawValue>>,
    pub saved: SavedRoom,
}

/// What a room holds that is otherwise in memory alone. Stored as one JSON object.
#[derive(Default, PartialEq, Serialize, Deserialize)]
pub struct SavedRoom {
    #[serde(flatten)]
    pub(super) run: SavedRun,
    #[serde(flatten)]
    pub(super) presence: SavedPresence,
}
