//! A room's seats, and the connections of those who sit in them.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::peer::Peer;
use crate::cast::frames::Presence;
use crate::cast::places::Seat;
use crate::clock::Timestamp;
use crate::ids::PlayerId;

pub struct Player {
    /// As it was last handed over to be stored.
    pub seat: Seat,
    pub peer: Option<Peer>,
    /// Kept apart from the connection, because a player who sends by REST is present without one.
    pub presence: Presence,
    /// Their last sign of life. It means nothing while they are connected.
    pub seen_at: Timestamp,
    /// They have joined, and have yet to connect or send input.
    pub is_new: bool,
}

impl Player {
    pub fn id(&self) -> PlayerId {
        self.seat.player_id
    }

    /// Zero while they are connected.
    pub fn silence(&self, now: Timestamp) -> Duration {
        self.peer.map_or(now.since(self.seen_at), |_| Duration::ZERO)
    }
}

/// The players who had no connection when their room closed.
#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SavedPresence {
    /// Those who play by REST.
    present: Vec<PlayerId>,
    /// Those who have yet to connect or send input.
    new: Vec<PlayerId>,
    /// Release 0.1 kept these times here, and not with the seats.
    #[serde(skip_serializing)]
    dropped: Vec<(PlayerId, Timestamp)>,
}

pub struct Seats {
    /// Oldest first.
    players: Vec<Player>,
    /// The owner has a connection like a player's, but no seat.
    owner: Option<Peer>,
}

impl Seats {
    /// Those who were connected have been free to come back since `reachable_since`.
    pub fn restore(seats: Vec<Seat>, saved: &SavedPresence, reachable_since: Timestamp) -> Self {
        let restore = |seat: Seat| {
            let dropped = saved.dropped.iter().find(|(id, _)| *id == seat.player_id);
            let is_present = saved.present.contains(&seat.player_id);
            Player {
                peer: None,
                is_new: saved.new.contains(&seat.player_id),
                presence: if is_present { Presence::Joined } else { Presence::Away },
                seen_at: seat.seen_at.or(dropped.map(|it| it.1)).unwrap_or(reachable_since),
                seat,
            }
        };
        Self { players: seats.into_iter().map(restore).collect(), owner: None }
    }

    pub fn save(&self) -> SavedPresence {
        let present = self.playing_by_rest().map(Player::id).collect();
        let new = self.players.iter().filter(|it| it.is_new).map(Player::id).collect();
        SavedPresence { present, new, dropped: Vec::new() }
    }

    pub fn players(&self) -> &[Player] {
        &self.players
    }

    pub fn playing_by_rest(&self) -> impl Iterator<Item = &Player> {
        self.players.iter().filter(|it| it.peer.is_none() && it.presence == Presence::Joined)
    }

    /// The players' connections, and the owner's.
    pub fn peers(&self) -> impl Iterator<Item = &Peer> {
        self.players.iter().filter_map(|it| it.peer.as_ref()).chain(&self.owner)
    }

    pub fn player(&self, id: PlayerId) -> Option<&Player> {
        self.players.iter().find(|it| it.id() == id)
    }

    pub fn player_mut(&mut self, id: PlayerId) -> Option<&mut Player> {
        self.players.iter_mut().find(|it| it.id() == id)
    }

    pub fn peer(&self, id: PlayerId) -> Option<Peer> {
        if id == PlayerId::host() { self.owner } else { self.player(id)?.peer }
    }

    /// The oldest of those who are connected, or else of those who are present, or else of all.
    pub fn most_present(&self) -> Option<&Player> {
        self.players.iter().min_by_key(|it| (it.peer.is_none(), it.presence != Presence::Joined))
    }

    /// Takes the lowest free slot. `None` if all `count` are taken.
    pub fn take(
        &mut self,
        player_id: PlayerId,
        name: Option<String>,
        count: u16,
        now: Timestamp,
    ) -> Option<Seat> {
        if self.players.len() >= count.into() {
            return None;
        }
        let mut taken: Vec<_> = self.players.iter().map(|it| it.seat.slot).collect();
        taken.sort_unstable();
        let slot = (0..count).find(|slot| taken.get(usize::from(*slot)) != Some(slot))?;
        let seat = Seat {
            player_id,
            name: name.unwrap_or_else(|| Seat::default_name(slot)),
            slot,
            arrival: self.players.last().map_or(0, |it| it.seat.arrival + 1),
            seen_at: Some(now),
        };
        let presence = Presence::Away;
        self.players.push(Player {
            seat: seat.clone(),
            peer: None,
            presence,
            seen_at: now,
            is_new: true,
        });
        Some(seat)
    }

    pub fn free(&mut self, id: PlayerId) {
        self.players.retain(|it| it.id() != id);
    }

    /// Connects or disconnects a player or the owner, and returns the connection that they had.
    pub fn replace_peer(
        &mut self,
        id: PlayerId,
        peer: Option<Peer>,
        now: Timestamp,
    ) -> Option<Peer> {
        if id == PlayerId::host() {
            return std::mem::replace(&mut self.owner, peer);
        }
        let player = self.player_mut(id)?;
        (player.seen_at, player.is_new) = (now, false);
        player.presence = if peer.is_some() { Presence::Joined } else { Presence::Away };
        std::mem::replace(&mut player.peer, peer)
    }

    /// The player who has been silent longest, if that is `grace` or more.
    pub fn overdue(&self, grace: Duration, now: Timestamp) -> Option<PlayerId> {
        let longest = self.players.iter().rev().max_by_key(|it| it.silence(now))?;
        (longest.silence(now) >= grace).then_some(longest.id())
    }

    /// Copies the signs of life into the seats, and returns the players whose seat that changes.
    pub fn update_seats(&mut self) -> Vec<PlayerId> {
        let update = |player: &mut Player| {
            let seen_at = player.peer.is_none().then_some(player.seen_at);
            (std::mem::replace(&mut player.seat.seen_at, seen_at) != seen_at).then_some(player.id())
        };
        self.players.iter_mut().filter_map(update).collect()
    }

    pub fn skip_time(&mut self, millis: i64) {
        self.players.iter_mut().for_each(|it| it.seen_at.0 += millis);
    }
}
