//! The people who watch while they wait for a seat.

use std::collections::HashSet;
use std::time::Duration;

use super::peer::Peer;
use crate::cast::endpoint::Endpoint;
use crate::cast::frames::AudienceView;
use crate::cast::places::Guest;
use crate::clock::Timestamp;
use crate::ids::PlayerId;

const MAX_AUDIENCE: usize = 1000;

pub struct Waiting {
    pub guest: Guest,
    pub endpoint: Option<Endpoint>,
    is_reliable: bool,
    away_since: Timestamp,
    /// The place in line that they were last told.
    told_place: usize,
}

impl Waiting {
    fn away(guest: Guest, since: Timestamp) -> Self {
        Self { guest, endpoint: None, is_reliable: false, away_since: since, told_place: 0 }
    }
}

/// First in line first.
pub struct Audience(Vec<Waiting>);

impl Audience {
    pub fn restore(guests: Vec<Guest>, now: Timestamp) -> Self {
        Self(guests.into_iter().map(|guest| Waiting::away(guest, now)).collect())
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

    pub fn reliable_endpoints(&self) -> impl Iterator<Item = Endpoint> {
        self.0.iter().filter(|it| it.is_reliable).filter_map(|it| it.endpoint)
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
        let name = name.unwrap_or_else(|| Guest::DEFAULT_NAME.into());
        let guest = Guest { player_id: id, name, arrival };
        self.0.push(Waiting::away(guest.clone(), now));
        Some(guest)
    }

    pub fn remove(&mut self, id: PlayerId) {
        self.0.retain(|it| it.guest.player_id != id);
    }

    /// Takes out and returns those who have been away for `grace`.
    pub fn remove_overdue(&mut self, grace: Duration, now: Timestamp) -> Vec<PlayerId> {
        let is_gone = |it: &mut Waiting| it.endpoint.is_none() && now.since(it.away_since) >= grace;
        self.0.extract_if(.., is_gone).map(|it| it.guest.player_id).collect()
    }

    pub fn skip_time(&mut self, millis: i64) {
        self.0.iter_mut().for_each(|it| it.away_since.0 += millis);
    }

    /// Returns the endpoint that this one replaces.
    pub fn attach(&mut self, id: PlayerId, peer: Peer) -> Option<Endpoint> {
        let index = self.index_of(id)?;
        self.0[index].told_place = index + 1;
        self.0[index].is_reliable = peer.reliable;
        self.0[index].endpoint.replace(peer.endpoint)
    }

    pub fn detach(&mut self, endpoint: Endpoint, now: Timestamp) {
        if let Some(waiting) = self.0.iter_mut().find(|it| it.endpoint == Some(endpoint)) {
            (waiting.endpoint, waiting.away_since) = (None, now);
        }
    }

    pub fn view(&self, id: PlayerId) -> Option<AudienceView> {
        self.index_of(id).map(|index| self.view_at(index))
    }

    /// The new places of those at `endpoints` who have moved up since they were last told.
    pub fn take_moves(&mut self, endpoints: &HashSet<Endpoint>) -> Vec<(Endpoint, AudienceView)> {
        let mut moves = Vec::new();
        for index in 0..self.0.len() {
            if let Some(endpoint) = self.0[index].endpoint.filter(|it| endpoints.contains(it))
                && std::mem::replace(&mut self.0[index].told_place, index + 1) != index + 1
            {
                moves.push((endpoint, self.view_at(index)));
            }
        }
        moves
    }

    fn view_at(&self, index: usize) -> AudienceView {
        AudienceView { name: self.0[index].guest.name.clone(), place: index + 1 }
    }

    fn index_of(&self, id: PlayerId) -> Option<usize> {
        self.0.iter().position(|it| it.guest.player_id == id)
    }
}
