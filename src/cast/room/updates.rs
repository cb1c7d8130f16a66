//! The changes to a room that its phones have yet to be told.
//!
//! Telling every phone of every change at once costs the square of a crowd's size. So a crowd is
//! told in turns, and a change replaces the one before it that was about the same thing.

use std::collections::HashMap;

use crate::cast::endpoint::Endpoint;
use crate::ids::PlayerId;

/// Rises with each change.
pub type Version = u64;

pub enum Change {
    /// With the frame that describes them.
    Player(PlayerId, String),
    Room,
    /// Some of the audience have moved up.
    Line,
}

impl Change {
    fn replaces(&self, older: &Self) -> bool {
        match (self, older) {
            (Self::Player(id, _), Self::Player(other, _)) => id == other,
            (Self::Room, Self::Room) | (Self::Line, Self::Line) => true,
            _ => false,
        }
    }
}

#[derive(Default)]
pub struct Updates {
    /// Oldest first.
    changes: Vec<(Version, Change)>,
    newest: Version,
    /// A phone that is not here has been told none of the changes.
    told: HashMap<Endpoint, Version>,
}

impl Updates {
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    pub fn changes(&self) -> &[(Version, Change)] {
        &self.changes
    }

    pub fn record(&mut self, change: Change) {
        self.changes.retain(|(_, older)| !change.replaces(older));
        self.newest += 1;
        self.changes.push((self.newest, change));
    }

    /// Counts a phone as told of everything, and returns what it had been told before.
    pub fn mark_told(&mut self, phone: Endpoint) -> Version {
        if self.is_empty() {
            return self.newest;
        }
        self.told.insert(phone, self.newest).unwrap_or(0)
    }

    /// Up to `most` of the phones that are behind, those furthest behind first.
    pub fn next_turn(&self, phones: impl Iterator<Item = Endpoint>, most: usize) -> Vec<Endpoint> {
        let mut behind: Vec<_> = phones.filter(|it| self.told_of(it) < self.newest).collect();
        behind.sort_by_cached_key(|phone| self.told_of(phone));
        behind.truncate(most);
        behind
    }

    /// Forgets the changes that all `phones` have been told, and the phones that have gone.
    pub fn prune(&mut self, phones: impl Iterator<Item = Endpoint>) {
        self.told = phones.map(|phone| (phone, self.told_of(&phone))).collect();
        let told_to_all = self.told.values().min().copied().unwrap_or(self.newest);
        self.changes.retain(|(version, _)| *version > told_to_all);
        if self.is_empty() {
            *self = Self::default();
        }
    }

    fn told_of(&self, phone: &Endpoint) -> Version {
        self.told.get(phone).copied().unwrap_or(0)
    }
}
