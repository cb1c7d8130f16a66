//! A room's seats, and the connections of those who sit in them.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::peer::{Peer, Role};
use crate::cast::frames::Presence;
use crate::cast::places::Seat;
use crate::clock::Timestamp;
use crate::ids::PlayerId;

pub struct Player {
    pub seat: Seat,
    /// Kept apart from the connections, because a player who sends by REST is present without one.
    pub presence: Presence,
    /// Or since the seat was taken or loaded. It means nothing while they are present.
    away_since: Timestamp,
    /// Their connection closed, as against never having opened.
    pub has_dropped: bool,
}

/// The players who had no connection when their room closed.
#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SavedPresence {
    /// Those who play by REST.
    present: Vec<PlayerId>,
    dropped: Vec<(PlayerId, Timestamp)>,
}

pub struct Seats {
    /// Oldest first.
    players: Vec<Player>,
    /// The players' connections, and the owner's.
    peers: Vec<Peer>,
}

impl Seats {
    pub fn restore(seats: Vec<Seat>, saved: &SavedPresence, now: Timestamp) -> Self {
        let restore = |seat: Seat| {
            let dropped = saved.dropped.iter().find(|(id, _)| *id == seat.player_id);
            let is_present = saved.present.contains(&seat.player_id);
            Player {
                presence: if is_present { Presence::Joined } else { Presence::Away },
                away_since: dropped.map_or(now, |(_, since)| *since),
                has_dropped: dropped.is_some(),
                seat,
            }
        };
        Self { players: seats.into_iter().map(restore).collect(), peers: Vec::new() }
    }

    pub fn save(&self) -> SavedPresence {
        let mut saved = SavedPresence::default();
        for player in self.players.iter().filter(|it| self.peer(it.seat.player_id).is_none()) {
            if player.presence == Presence::Joined {
                saved.present.push(player.seat.player_id);
            } else if player.has_dropped {
                saved.dropped.push((player.seat.player_id, player.away_since));
            }
        }
        saved
    }

    pub fn players(&self) -> &[Player] {
        &self.players
    }

    pub fn peers(&self) -> &[Peer] {
        &self.peers
    }

    pub fn player(&self, id: PlayerId) -> Option<&Player> {
        self.players.iter().find(|it| it.seat.player_id == id)
    }

    pub fn peer(&self, id: PlayerId) -> Option<&Peer> {
        self.peers.iter().find(|it| it.role == Role::Player(id))
    }

    /// Takes the lowest free slot. `None` if all `count` are taken.
    pub fn take(
        &mut self,
        player_id: PlayerId,
        name: Option<String>,
        count: u16,
        now: Timestamp,
    ) -> Option<Seat> {
        let is_free = |slot: &u16| self.players.iter().all(|it| it.seat.slot != *slot);
        let slot = (0..count).find(is_free)?;
        let seat = Seat {
            player_id,
            name: name.unwrap_or_else(|| format!("Player {}", slot + 1)),
            slot,
            arrival: self.players.last().map_or(0, |it| it.seat.arrival + 1),
        };
        let presence = Presence::Away;
        self.players.push(Player {
            seat: seat.clone(),
            presence,
            away_since: now,
            has_dropped: false,
        });
        Some(seat)
    }

    pub fn free(&mut self, id: PlayerId) {
        self.players.retain(|it| it.seat.player_id != id);
    }

    pub fn attach(&mut self, peer: Peer) {
        self.peers.push(peer);
    }

    pub fn detach(&mut self, id: PlayerId) -> Option<Peer> {
        let index = self.peers.iter().position(|it| it.role == Role::Player(id))?;
        Some(self.peers.swap_remove(index))
    }

    pub fn set_presence(&mut self, id: PlayerId, presence: Presence, now: Timestamp) {
        if let Some(player) = self.players.iter_mut().find(|it| it.seat.player_id == id) {
            player.presence = presence;
            if presence == Presence::Away {
                (player.away_since, player.has_dropped) = (now, true);
            }
        }
    }

    /// Of the players who `count`, the one who has been away longest, if that is over `grace`.
    pub fn overdue(
        &self,
        grace: Duration,
        now: Timestamp,
        counts: impl Fn(&Player) -> bool,
    ) -> Option<PlayerId> {
        let away = self.players.iter().filter(|it| it.presence == Presence::Away && counts(it));
        let longest = away.min_by_key(|it| it.away_since)?;
        (now.since(longest.away_since) >= grace).then_some(longest.seat.player_id)
    }
}
