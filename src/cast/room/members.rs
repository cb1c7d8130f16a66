//! Everyone in a room, and how the room describes them to each other.

use std::sync::Arc;

use super::audience::Audience;
use super::followers::Followers;
use super::screens::Screens;
use super::seats::{Player, Seats};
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
}

impl Members {
    pub fn everyone(&self) -> impl Iterator<Item = Endpoint> {
        self.screens.endpoints().chain(self.phones())
    }

    /// The endpoints of the players, the owner and the audience.
    pub fn phones(&self) -> impl Iterator<Item = Endpoint> {
        self.seats.peers().iter().map(|peer| peer.endpoint).chain(self.audience.endpoints())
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
        self.session.host(self.seats.players().iter().map(|it| it.seat.player_id))
    }

    /// Other players are not told the code, or renewing it would keep out none of their friends.
    pub fn code_keepers(&self) -> impl Iterator<Item = Endpoint> {
        let hosts = [Some(PlayerId::host()), self.host()].into_iter().flatten();
        self.screens.endpoints().chain(hosts.filter_map(|id| Some(self.seats.peer(id)?.endpoint)))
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
        self.seats.players().iter().map(|it| self.view(it)).collect()
    }

    pub fn announce(&self, frame: &BrokerFrame, wire: &mut impl Wire) {
        wire.broadcast(self.everyone(), frame);
        self.followers.tell(frame);
    }

    /// The owner has no seat, and is not announced.
    pub fn announce_player(&self, id: PlayerId, wire: &mut impl Wire) {
        if let Some(player) = self.seats.player(id) {
            self.announce(&BrokerFrame::Player(self.view(player)), wire);
        }
    }

    pub fn announce_screen(&self, screen: &ScreenView, status: Presence, wire: &mut impl Wire) {
        let reliable = self.seats.peers().iter().filter(|it| it.reliable);
        let frame = BrokerFrame::Screen { screen, status };
        wire.broadcast(reliable.map(|it| it.endpoint), &frame);
        self.followers.tell(&frame);
    }

    pub fn announce_room(&self, wire: &mut impl Wire) {
        let keepers: Vec<_> = self.code_keepers().collect();
        let others = self.phones().filter(|endpoint| !keepers.contains(endpoint));
        wire.broadcast(others, &BrokerFrame::Room(self.room_view(false)));
        let whole = BrokerFrame::Room(self.room_view(true));
        wire.broadcast(keepers, &whole);
        self.followers.tell(&whole);
    }

    pub fn announce_host(&self, former: Option<PlayerId>, wire: &mut impl Wire) {
        let host = self.host();
        if host == former {
            return;
        }
        for id in [former, host].into_iter().flatten() {
            self.announce_player(id, wire);
        }
        if let Some(peer) = host.and_then(|id| self.seats.peer(id)) {
            wire.send(peer.endpoint, &BrokerFrame::Room(self.room_view(true)));
        }
    }

    fn view(&self, player: &Player) -> PlayerView {
        let player_id = player.seat.player_id;
        PlayerView {
            player_id,
            name: player.seat.name.clone(),
            status: player.presence,
            slot: player.seat.slot,
            host: self.host() == Some(player_id),
            reliable: self.seats.peer(player_id).is_some_and(|peer| peer.reliable),
        }
    }
}
