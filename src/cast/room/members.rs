//! Everyone in a room, and how the room describes them to each other.

use std::collections::HashSet;
use std::sync::Arc;

use super::audience::Audience;
use super::followers::Followers;
use super::peer::Peer;
use super::screens::Screens;
use super::seats::{Player, Seats};
use super::updates::{Change, Updates};
use super::wire::Wire;
use crate::cast::endpoint::Endpoint;
use crate::cast::frames::{BrokerFrame, PlayerView, Presence, RoomView, ScreenView};
use crate::cast::places::Place;
use crate::cast::session::Session;
use crate::ids::PlayerId;

pub struct Members {
    pub screens: Screens,
    pub seats: Seats,
    pub audience: Audience,
    pub followers: Followers,
    /// Its rules say who hosts.
    pub session: Arc<Session>,
    pub(super) updates: Updates,
    /// The most phones that are told of a change at once.
    pub(super) phones_a_turn: usize,
}

impl Members {
    pub fn everyone(&self) -> impl Iterator<Item = Endpoint> {
        self.screens.endpoints().chain(self.phones())
    }

    /// The endpoints of the players, the owner and the audience.
    pub fn phones(&self) -> impl Iterator<Item = Endpoint> {
        self.seats.peers().map(|peer| peer.endpoint).chain(self.audience.endpoints())
    }

    /// `None` for a stranger, and `Some(None)` for someone who is away.
    pub fn endpoint_of(&self, id: PlayerId) -> Option<Option<Endpoint>> {
        if id == PlayerId::host() || self.seats.player(id).is_some() {
            return Some(self.seats.peer(id).map(|peer| peer.endpoint));
        }
        self.audience.get(id).map(|waiting| waiting.endpoint)
    }

    pub fn place_of(&self, id: PlayerId) -> Option<Place> {
        let seat = self.seats.player(id).map(|it| Place::Seat(it.seat.clone()));
        seat.or_else(|| self.audience.get(id).map(|it| Place::Audience(it.guest.clone())))
    }

    pub fn host(&self) -> Option<PlayerId> {
        self.session.host(self.seats.players().iter().map(Player::id))
    }

    /// Other players are not told the code, or renewing it would keep out none of their friends.
    pub fn code_keepers(&self) -> impl Iterator<Item = Endpoint> {
        self.screens.endpoints().chain(self.hosts())
    }

    pub fn room_view(&self, shows_code: bool) -> RoomView {
        let rules = &self.session.rules;
        RoomView {
            locked: rules.locked,
            has_password: rules.password.is_some(),
            code_hidden: rules.code_hidden,
            max_players: self.session.options.max_players,
            audience: self.audience.len(),
            join_code: self.session.join_code().ok().filter(|_| shows_code).cloned(),
        }
    }

    pub fn player_views(&self) -> Vec<PlayerView> {
        let host = self.host();
        self.seats.players().iter().map(|it| view(it, host)).collect()
    }

    pub fn announce(&self, frame: &BrokerFrame, wire: &mut impl Wire) {
        wire.broadcast(self.everyone(), frame);
        self.followers.tell(frame);
    }

    /// The owner has no seat, and is not announced.
    pub fn announce_player(&mut self, id: PlayerId, wire: &mut impl Wire) {
        if let Some(player) = self.seats.player(id) {
            let frame = BrokerFrame::Player(view(player, self.host()));
            let json = frame.to_json();
            wire.write_to_all(self.screens.endpoints(), &json, None);
            self.followers.tell(&frame);
            self.record(Change::Player(id, json), wire);
        }
    }

    pub fn announce_screen(&self, screen: &ScreenView, status: Presence, wire: &mut impl Wire) {
        let players = self.seats.peers().filter(|it| it.reliable).map(|it| it.endpoint);
        let frame = BrokerFrame::Screen { screen, status };
        wire.broadcast(players.chain(self.audience.reliable_endpoints()), &frame);
        self.followers.tell(&frame);
    }

    pub fn announce_room(&mut self, wire: &mut impl Wire) {
        let frame = BrokerFrame::Room(self.room_view(true));
        wire.broadcast(self.screens.endpoints(), &frame);
        self.followers.tell(&frame);
        self.record(Change::Room, wire);
    }

    /// Some of the audience have gone, so those behind them have moved up.
    pub fn announce_shorter_line(&mut self, wire: &mut impl Wire) {
        self.record(Change::Line, wire);
        self.announce_room(wire);
    }

    pub fn announce_host(&mut self, former: Option<PlayerId>, wire: &mut impl Wire) {
        let host = self.host();
        if host == former {
            return;
        }
        for id in [former, host].into_iter().flatten() {
            self.announce_player(id, wire);
        }
        if let Some(peer) = host.and_then(|id| self.seats.peer(id)) {
            // It may not have heard of those who have never connected.
            let away = self.seats.players().iter().filter(|it| it.presence == Presence::Away);
            for player in away.filter(|it| peer.reliable && Some(it.id()) != former) {
                wire.send(peer.endpoint, &BrokerFrame::Player(view(player, host)));
            }
            wire.send(peer.endpoint, &BrokerFrame::Room(self.room_view(true)));
        }
    }

    /// A host can count a seat, and free it, though its player never connects.
    pub fn tell_hosts_of_seat(&self, id: PlayerId, wire: &mut impl Wire) {
        let reliable = self.host_peers().filter(|it| it.reliable).map(|it| it.endpoint);
        if let Some(player) = self.seats.player(id) {
            wire.broadcast(reliable, &BrokerFrame::Player(view(player, self.host())));
        }
    }

    /// Brings one turn's worth of phones up to date.
    pub(super) fn send_updates(&mut self, wire: &mut impl Wire) {
        if !self.updates.is_empty() {
            self.update(self.updates.next_turn(self.phones(), self.phones_a_turn), wire);
            let phones: Vec<_> = self.phones().collect();
            self.updates.prune(phones.into_iter());
        }
    }

    fn hosts(&self) -> impl Iterator<Item = Endpoint> {
        self.host_peers().map(|peer| peer.endpoint)
    }

    /// The connections of the owner and of the player who hosts.
    fn host_peers(&self) -> impl Iterator<Item = Peer> {
        let hosts = [Some(PlayerId::host()), self.host()].into_iter().flatten();
        hosts.filter_map(|id| self.seats.peer(id))
    }

    fn record(&mut self, change: Change, wire: &mut impl Wire) {
        self.updates.record(change);
        let is_crowd = self.phones().nth(self.phones_a_turn).is_some();
        match is_crowd {
            false => self.send_updates(wire),
            true => self.update(self.hosts().collect(), wire),
        }
    }

    fn update(&mut self, phones: Vec<Endpoint>, wire: &mut impl Wire) {
        let told: Vec<_> = phones.into_iter().map(|it| (it, self.updates.mark_told(it))).collect();
        let hosts: Vec<_> = self.hosts().collect();
        for (version, change) in self.updates.changes() {
            let behind = || told.iter().filter(|(_, told)| told < version).map(|(phone, _)| *phone);
            match change {
                _ if behind().next().is_none() => {}
                Change::Player(_, frame) => wire.write_to_all(behind(), frame, None),
                Change::Room => {
                    for shows_code in [false, true] {
                        let phones = behind().filter(|it| hosts.contains(it) == shows_code);
                        wire.broadcast(phones, &BrokerFrame::Room(self.room_view(shows_code)));
                    }
                }
                Change::Line => {
                    for (phone, view) in self.audience.take_moves(&HashSet::from_iter(behind())) {
                        wire.send(phone, &BrokerFrame::Audience(view));
                    }
                }
            }
        }
    }
}

fn view(player: &Player, host: Option<PlayerId>) -> PlayerView {
    PlayerView {
        player_id: player.id(),
        name: player.seat.name.clone(),
        status: player.presence,
        slot: player.seat.slot,
        host: host == Some(player.id()),
        reliable: player.peer.is_some_and(|peer| peer.reliable),
    }
}
