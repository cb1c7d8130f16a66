//! A live session's rules: who is in it, and who gets which frame.
//!
//! A room is handed the time and a [`Wire`] to write to. It touches no socket, clock or database.

mod members;
mod routing;
mod wire;

use std::sync::Arc;

use serde_json::value::RawValue;

pub use members::SeatsFull;
pub use wire::{SocketId, Wire};

use super::frames::{Close, PlayerView, Presence, ScreenView};
use super::join_code::JoinCode;
use super::queue::Queue;
use super::session::{Activity, EndReason, Seat, Session};
use crate::clock::Timestamp;
use crate::config::{IceServer, Settings};
use crate::ids::{PlayerId, SessionId};

const MAX_SCREENS: usize = 16;
const MAX_BACKLOG_BYTES: usize = 2 * 1024 * 1024;

/// Who a socket speaks for, as settled at `hello`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Player(PlayerId),
    Screen,
}

/// A socket that has said `hello`.
#[derive(Clone, Copy, Debug)]
pub struct Peer {
    pub socket: SocketId,
    pub role: Role,
    /// It speaks the end-to-end delivery protocol, so it keeps its own unacknowledged input.
    pub reliable: bool,
}

struct Player {
    seat: Seat,
    /// Kept apart from the sockets, because a player who sends by REST is present without one.
    presence: Presence,
    /// Or since the seat was taken or loaded. It means nothing while they are present.
    away_since: Timestamp,
}

struct Screen {
    socket: SocketId,
    view: ScreenView,
}

/// An input that waits for a screen.
struct Backlogged {
    frame: String,
    since: Timestamp,
}

pub struct Room {
    screens: Vec<Screen>,
    activity: Activity,
    reported_activity: Activity,
    /// Oldest first.
    players: Vec<Player>,
    /// The players' sockets, and the host's.
    player_peers: Vec<Peer>,
    state: Option<Box<RawValue>>,
    backlog: Queue<Backlogged>,
    vacated: Vec<PlayerId>,
    join_code: JoinCode,
    session: Arc<Session>,
    settings: Arc<Settings>,
    ice_servers: Arc<[IceServer]>,
}

pub struct Snapshot {
    pub activity: Activity,
    pub players: Vec<PlayerView>,
    pub screens: Vec<ScreenView>,
}

impl Room {
    pub fn new(
        session: Arc<Session>,
        code: JoinCode,
        seats: Vec<Seat>,
        settings: Arc<Settings>,
        ice_servers: Arc<[IceServer]>,
        now: Timestamp,
    ) -> Self {
        let away = |seat| Player { seat, presence: Presence::Away, away_since: now };
        Self {
            screens: Vec::new(),
            activity: session.activity,
            reported_activity: session.activity,
            players: seats.into_iter().map(away).collect(),
            player_peers: Vec::new(),
            state: None,
            backlog: Queue::new(MAX_BACKLOG_BYTES),
            vacated: Vec::new(),
            join_code: code,
            session,
            settings,
            ice_servers,
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            activity: self.activity,
            players: self.players.iter().map(|it| self.view(it)).collect(),
            screens: self.screens.iter().map(|it| it.view.clone()).collect(),
        }
    }

    /// `None` if the player has no seat.
    pub fn is_host(&self, id: PlayerId) -> Option<bool> {
        self.player(id).map(|_| self.host().is_some_and(|it| it.seat.player_id == id))
    }

    /// The room's activity, if it has changed since it was last asked for.
    pub fn poll_activity(&mut self) -> Option<Activity> {
        let reported = std::mem::replace(&mut self.reported_activity, self.activity);
        (reported != self.activity).then_some(self.activity)
    }

    /// A player who has left by a frame, and whose seat is still stored.
    pub fn poll_vacated(&mut self) -> Option<(SessionId, PlayerId)> {
        Some((self.session.id, self.vacated.pop()?))
    }

    pub fn end(self, reason: EndReason, wire: &mut impl Wire) {
        for socket in self.everyone() {
            wire.dismiss(socket, reason.as_str(), Close::ENDED);
        }
    }

    fn everyone(&self) -> impl Iterator<Item = SocketId> {
        let screens = self.screens.iter().map(|screen| screen.socket);
        screens.chain(self.player_peers.iter().map(|peer| peer.socket))
    }

    fn player(&self, id: PlayerId) -> Option<&Player> {
        self.players.iter().find(|it| it.seat.player_id == id)
    }

    fn peer_of(&self, id: PlayerId) -> Option<&Peer> {
        self.player_peers.iter().find(|it| it.role == Role::Player(id))
    }

    fn host(&self) -> Option<&Player> {
        let first = self.players.first();
        first.filter(|_| self.session.options.first_player_hosts)
    }

    fn view(&self, player: &Player) -> PlayerView {
        let player_id = player.seat.player_id;
        PlayerView {
            player_id,
            name: player.seat.name.clone(),
            status: player.presence,
            slot: player.seat.slot,
            host: self.is_host(player_id) == Some(true),
            reliable: self.peer_of(player_id).is_some_and(|peer| peer.reliable),
        }
    }
}
