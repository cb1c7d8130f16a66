//! Seats and sockets coming and going.

use super::{MAX_SCREENS, Peer, Player, Role, Room, Screen, Wire};
use crate::cast::frames::{BrokerFrame, Close, Limits, Presence, ScreenView, Welcome};
use crate::cast::session::Seat;
use crate::cast::{MAX_PLAYER_FRAME_BYTES, MAX_SCREEN_FRAME_BYTES};
use crate::clock::Timestamp;
use crate::ids::PlayerId;
use crate::random;

#[derive(Debug)]
pub struct SeatsFull {
    pub max_players: u16,
}

impl Role {
    pub fn max_frame_bytes(self) -> usize {
        match self {
            Self::Player(_) => MAX_PLAYER_FRAME_BYTES,
            Self::Screen => MAX_SCREEN_FRAME_BYTES,
        }
    }
}

impl Room {
    /// Nobody is told yet: a player has `joined` once they connect or send input.
    pub fn take_seat(&mut self, name: Option<String>, now: Timestamp) -> Result<Seat, SeatsFull> {
        let max_players = self.session.options.max_players;
        let is_free = |slot: &u16| self.players.iter().all(|it| it.seat.slot != *slot);
        let slot = (0..max_players).find(is_free);
        let slot = slot.ok_or(SeatsFull { max_players })?;
        let seat = Seat {
            player_id: PlayerId::random(),
            name: name.unwrap_or_else(|| format!("Player {}", slot + 1)),
            slot,
            arrival: self.players.last().map_or(0, |it| it.seat.arrival + 1),
        };
        self.players.push(Player { seat: seat.clone(), presence: Presence::Away, away_since: now });
        self.activity.last_at = now;
        Ok(seat)
    }

    /// If the room is full, frees the seat of whoever has been away longest, once their grace is over.
    pub fn make_room(&mut self, now: Timestamp, wire: &mut impl Wire) -> Option<PlayerId> {
        if self.players.len() < self.session.options.max_players.into() {
            return None;
        }
        let away = self.players.iter().filter(|it| it.presence == Presence::Away);
        let longest = away.min_by_key(|it| it.away_since)?;
        let id = (now.since(longest.away_since) >= self.settings.seat_grace)
            .then_some(longest.seat.player_id)?;
        self.free_seat(id, "removed", wire);
        Some(id)
    }

    /// Frees a seat, and tells its player the `reason`.
    pub fn free_seat(&mut self, id: PlayerId, reason: &str, wire: &mut impl Wire) {
        let Some(index) = self.players.iter().position(|it| it.seat.player_id == id) else {
            return;
        };
        if let Some(peer) = self.detach_player(id) {
            wire.dismiss(peer.socket, reason, Close::SEAT_GONE);
        }
        self.set_presence(id, Presence::Left, wire);
        self.players.remove(index);
        if let Some(heir) = self.host().filter(|_| index == 0) {
            wire.broadcast(self.everyone(), &BrokerFrame::Player(self.view(heir)));
        }
    }

    /// Attaches a socket, or refuses and closes it.
    pub fn handle_hello(
        &mut self,
        peer: Peer,
        screen_id: Option<String>,
        now: Timestamp,
        wire: &mut impl Wire,
    ) {
        match peer.role {
            Role::Player(id) => self.attach_player(peer, id, wire),
            Role::Screen => {
                let screen_id = screen_id.unwrap_or_else(|| random::alphanumeric(12));
                self.attach_screen(peer, screen_id, now, wire);
            }
        }
    }

    /// `stalled`: the socket stopped taking what was sent to it, so some of that is lost.
    pub fn handle_disconnect(
        &mut self,
        peer: Peer,
        stalled: bool,
        now: Timestamp,
        wire: &mut impl Wire,
    ) {
        if let Role::Player(id) = peer.role {
            if self.peer_of(id).is_some_and(|it| it.socket == peer.socket) {
                self.detach_player(id);
                self.set_presence(id, Presence::Away, wire);
                if let Some(player) = self.players.iter_mut().find(|it| it.seat.player_id == id) {
                    player.away_since = now;
                }
            }
        } else if let Some(index) = self.screens.iter().position(|it| it.socket == peer.socket) {
            let screen = self.screens.remove(index).view;
            self.announce_screen(&screen, Presence::Away, wire);
            if stalled {
                // Only a reliable player and a reliable screen repair the loss by themselves.
                let unrepaired = |it: &&Peer| !(it.reliable && screen.reliable);
                let players = self.player_peers.iter().filter(unrepaired);
                let error = BrokerFrame::Error {
                    code: "screen_stalled",
                    message: "a screen stopped reading and was dropped; it may have missed input",
                };
                wire.broadcast(players.map(|it| it.socket), &error);
            }
        }
    }

    fn attach_player(&mut self, peer: Peer, id: PlayerId, wire: &mut impl Wire) {
        if self.player(id).is_none() && id != PlayerId::host() {
            return wire.dismiss(peer.socket, "removed", Close::SEAT_GONE);
        }
        if let Some(older) = self.detach_player(id) {
            wire.close(older.socket, Close::REPLACED);
        }
        self.player_peers.push(peer);
        let announcement = self.note_presence(id, Presence::Joined);
        self.welcome(peer, None, wire);
        if let Some(announcement) = announcement {
            wire.broadcast(self.everyone(), &announcement);
        }
    }

    fn detach_player(&mut self, id: PlayerId) -> Option<Peer> {
        let role = Role::Player(id);
        let index = self.player_peers.iter().position(|it| it.role == role)?;
        Some(self.player_peers.swap_remove(index))
    }

    fn attach_screen(&mut self, peer: Peer, id: String, now: Timestamp, wire: &mut impl Wire) {
        for older in self.screens.extract_if(.., |it| it.view.screen_id == id) {
            wire.close(older.socket, Close::REPLACED);
        }
        if self.screens.len() == MAX_SCREENS {
            let message = format!("a session has at most {MAX_SCREENS} screens; close one");
            wire.error(peer.socket, "too_many_screens", &message);
            return wire.close(peer.socket, Close::TOO_MANY_SCREENS);
        }
        let view = ScreenView { screen_id: id, reliable: peer.reliable };
        self.screens.push(Screen { socket: peer.socket, view: view.clone() });
        if self.activity.first_screen_at.is_none() {
            self.activity.first_screen_at = Some(now);
            self.activity.last_at = now;
        }
        self.welcome(peer, Some(&view.screen_id), wire);
        self.deliver_backlog(peer.socket, now, wire);
        self.announce_screen(&view, Presence::Joined, wire);
    }

    fn welcome(&self, peer: Peer, screen_id: Option<&str>, wire: &mut impl Wire) {
        let (role, player_id, join_code) = match peer.role {
            Role::Player(id) => ("player", Some(id), None),
            Role::Screen => ("screen", None, Some(&self.join_code)),
        };
        let snapshot = self.snapshot();
        let welcome = Welcome {
            role,
            player_id,
            screen_id,
            join_code,
            players: snapshot.players,
            screens: snapshot.screens,
            session_data: &self.session.data,
            state: self.state.as_deref(),
            direct_path: self.session.options.direct_path,
            ice_servers: &self.ice_servers,
            limits: Limits {
                frame_bytes: peer.role.max_frame_bytes(),
                inputs_per_second: self.settings.inputs_per_second,
                idle_seconds: self.settings.session_idle.as_secs(),
            },
        };
        wire.send(peer.socket, &BrokerFrame::Welcome(welcome));
    }

    pub(super) fn set_presence(&mut self, id: PlayerId, presence: Presence, wire: &mut impl Wire) {
        if let Some(announcement) = self.note_presence(id, presence) {
            wire.broadcast(self.everyone(), &announcement);
        }
    }

    /// The frame that announces the change. `None` for the host, who has no seat.
    fn note_presence(&mut self, id: PlayerId, presence: Presence) -> Option<BrokerFrame<'static>> {
        let index = self.players.iter().position(|it| it.seat.player_id == id)?;
        self.players[index].presence = presence;
        Some(BrokerFrame::Player(self.view(&self.players[index])))
    }

    fn announce_screen(&self, screen: &ScreenView, status: Presence, wire: &mut impl Wire) {
        let reliable = self.player_peers.iter().filter(|it| it.reliable);
        let frame = BrokerFrame::Screen { screen, status };
        wire.broadcast(reliable.map(|it| it.socket), &frame);
    }
}
