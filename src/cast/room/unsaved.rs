//! What a room has changed that the database does not have yet.

use std::collections::HashSet;
use std::sync::Arc;

use crate::cast::places::Place;
use crate::cast::session::Session;
use crate::ids::PlayerId;

/// All that one write stores.
pub struct Changeset {
    /// As the room has it.
    pub session: Arc<Session>,
    /// Where each of these players now is, which may be nowhere.
    pub places: Vec<(PlayerId, Option<Place>)>,
    pub has_new_rules: bool,
    /// A screen has replaced the pushed state.
    pub drops_pushed_state: bool,
}

impl Changeset {
    pub fn is_empty(&self) -> bool {
        self.places.is_empty() && !self.has_new_rules && !self.drops_pushed_state
    }
}

#[derive(Default)]
pub struct Unsaved {
    pub players: HashSet<PlayerId>,
    pub rules: bool,
    is_asked_for: bool,
}

impl Unsaved {
    pub fn add_players(&mut self, players: impl IntoIterator<Item = PlayerId>) {
        for player in players {
            self.players.insert(player);
            self.ask();
        }
    }

    pub fn add_rules(&mut self) {
        self.rules = true;
        self.ask();
    }

    /// Takes back what could not be stored. It is asked for again when the room is next told the time.
    pub fn restore(&mut self, failed: Changeset) {
        self.players.extend(failed.places.into_iter().map(|(player, _)| player));
        self.rules |= failed.has_new_rules;
    }

    pub fn ask(&mut self) {
        self.is_asked_for = true;
    }

    /// True once for each series of changes.
    pub fn poll(&mut self) -> bool {
        std::mem::take(&mut self.is_asked_for)
    }
}
