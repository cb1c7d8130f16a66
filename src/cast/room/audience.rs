//! The people who watch while they wait for a seat.

use std::time::Duration;

use super::wire::Wire;
use crate::cast::endpoint::Endpoint;
use crate::cast::frames::{AudienceView, BrokerFrame};
use crate::cast::places::Guest;
use crate::clock::Timestamp;
use crate::ids::PlayerId;

const MAX_AUDIENCE: usize = 1000;

pub struct Waiting {
    pub guest: Guest,
    pub endpoint: Option<Endpoint>,
    away_since: Timestamp,
}

/// First in line first.
pub struct Audience(Vec<Waiting>);

impl Audience {
    pub fn restore(guests: Vec<Guest>, now: Timestamp) -> Self {
        let away = |guest| Waiting { guest, endpoint: None, away_since: now };
        Self(guests.into_iter().map(away).collect())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn get(&self, id: PlayerId) -> Option<&Waiting> {
        self.0.iter().find(|it| it.guest.player_id == id)
    }

    pub fn endpoints(&self) -> impl Iterator<Item = Endpoint> {
        self.0.iter().filter_map(|it| it.endpoint)
    }

    /// The first in line who is there to take a seat.
    pub fn first_present(&self) -> Option<(Guest, Endpoint)> {
        self.0.iter().find_map(|it| it.endpoint.map(|endpoint| (it.guest.clone(), endpoint)))
    }

    /// `None` if the audience is full.
    pub fn join(&mut self, id: PlayerId, name: Option<String>, now: Timestamp) -> Option<Guest> {
        if self.0.len() == MAX_AUDIENCE {
            return None;
        }
        let arrival = self.0.last().map_or(0, |it| it.guest.arrival + 1);
        let guest = Guest { player_id: id, name: name.unwrap_or_else(|| "Guest".into()), arrival };
        self.0.push(Waiting { guest: guest.clone(), endpoint: None, away_since: now });
        Some(guest)
    }

    /// Takes a guest out, and tells those behind that they have moved up.
    pub fn remove(&mut self, id: PlayerId, wire: &mut impl Wire) {
        if let Some(index) = self.index_of(id) {
            self.0.remove(index);
            self.announce_places(index, wire);
        }
    }

    /// Takes out and returns those who have been away for `grace`.
    pub fn remove_overdue(
        &mut self,
        grace: Duration,
        now: Timestamp,
        wire: &mut impl Wire,
    ) -> Vec<PlayerId> {
        let is_gone = |it: &mut Waiting| it.endpoint.is_none() && now.since(it.away_since) >= grace;
        let gone: Vec<_> = self.0.extract_if(.., is_gone).map(|it| it.guest.player_id).collect();
        if !gone.is_empty() {
            self.announce_places(0, wire);
        }
        gone
    }

    /// Returns the endpoint that this one replaces.
    pub fn attach(&mut self, id: PlayerId, endpoint: Endpoint) -> Option<Endpoint> {
        let index = self.index_of(id)?;
        self.0[index].endpoint.replace(endpoint)
    }

    pub fn detach(&mut self, endpoint: Endpoint, now: Timestamp) {
        if let Some(waiting) = self.0.iter_mut().find(|it| it.endpoint == Some(endpoint)) {
            (waiting.endpoint, waiting.away_since) = (None, now);
        }
    }

    pub fn view(&self, id: PlayerId) -> Option<AudienceView> {
        self.index_of(id).map(|index| self.view_at(index))
    }

    fn view_at(&self, index: usize) -> AudienceView {
        AudienceView { name: self.0[index].guest.name.clone(), place: index + 1 }
    }

    fn index_of(&self, id: PlayerId) -> Option<usize> {
        self.0.iter().position(|it| it.guest.player_id == id)
    }

    fn announce_places(&self, from_index: usize, wire: &mut impl Wire) {
        for (index, waiting) in self.0.iter().enumerate().skip(from_index) {
            wire.broadcast(waiting.endpoint, &BrokerFrame::Audience(self.view_at(index)));
        }
    }
}
