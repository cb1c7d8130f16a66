//! An open room: people take places in it, connect, drop out and leave.

use std::sync::Arc;
use std::time::Duration;

use super::audience::Audience;
use super::claims::Claims;
use super::followers::{Followers, Following};
use super::held::Held;
use super::hosting::{may_take_over, mended_rules};
use super::members::Members;
use super::peer::{Peer, Role};
use super::rules::JoinRefusal;
use super::saved::{SavedRoom, StoredRoom};
use super::screens::Screens;
use super::seats::Seats;
use super::settings::RoomSettings;
use super::unsaved::{Changeset, Unsaved};
use super::updates::Updates;
use super::wire::Wire;
use crate::cast::endpoint::Endpoint;
use crate::cast::frames::{
    BrokerFrame, Close, Limits, PlayerView, Presence, RoomView, ScreenView, Welcome, WelcomedAs,
};
use crate::cast::places::{Place, Seat};
use crate::cast::run::Run;
use crate::cast::session::{Activity, EndReason, Session};
use crate::clock::Timestamp;
use crate::games::tallies::Tally;
use crate::ids::PlayerId;
use crate::random;

/// A sign of life is stored with the next lot, unless the one in the database is this old.
const STALE_SIGN: Duration = Duration::from_secs(10);
/// As long as a socket has to say `hello`.
const ARRIVAL_TIME: Duration = Duration::from_secs(10);

pub struct Snapshot {
    pub activity: Activity,
    pub players: Vec<PlayerView>,
    pub screens: Vec<ScreenView>,
    pub room: Option<RoomView>,
}

pub struct Room {
    pub members: Members,
    pub activity: Activity,
    pub claims: Claims,
    pub unsaved: Unsaved,
    pub(super) run: Run,
    pub(super) held: Option<Held>,
    reported_activity: Activity,
    /// A socket is on its way here, so the room must not move.
    expects_until: Timestamp,
    settings: Arc<RoomSettings>,
}

impl Room {
    pub fn open(
        session: Arc<Session>,
        StoredRoom { places, pushed_state, saved }: StoredRoom,
        settings: Arc<RoomSettings>,
        now: Timestamp,
    ) -> Self {
        let reachable_since = settings.reachable_since.map_or(now, |since| since.min(now));
        Self {
            activity: session.activity,
            reported_activity: session.activity,
            run: Run::new(session.run.clone(), pushed_state, saved.run),
            members: Members {
                screens: Screens::default(),
                seats: Seats::restore(places.seats, &saved.presence, reachable_since),
                audience: Audience::restore(places.audience, reachable_since),
                followers: Followers::default(),
                session,
                updates: Updates::default(),
                phones_a_turn: settings.phones_a_turn,
            },
            claims: Claims::default(),
            unsaved: Unsaved::default(),
            held: None,
            expects_until: Timestamp(0),
            settings,
        }
    }

    /// Tells everyone to reconnect, as the room is about to open somewhere else.
    pub fn vacate(&mut self, wire: &mut impl Wire) {
        self.release_held(wire);
        self.unsaved.add_players(self.members.seats.update_seats());
        for endpoint in self.members.everyone() {
            wire.close(endpoint, Close::RESTARTING);
        }
    }

    pub fn save(&self) -> SavedRoom {
        SavedRoom { run: self.run.save(), presence: self.members.seats.save() }
    }

    pub fn end(mut self, reason: EndReason, wire: &mut impl Wire) {
        self.release_held(wire);
        for endpoint in self.members.everyone() {
            wire.dismiss(endpoint, reason.as_str(), Close::ENDED);
        }
        self.members.followers.tell(&BrokerFrame::Ended { reason: reason.as_str() });
    }

    pub fn expect_socket(&mut self, now: Timestamp) {
        self.expects_until = now + ARRIVAL_TIME;
    }

    /// Whether it could move without anyone noticing.
    pub fn is_deserted(&self, now: Timestamp) -> bool {
        let is_watched =
            self.members.everyone().next().is_some() || self.members.followers.are_any();
        !is_watched && now >= self.expects_until
    }

    pub fn snapshot(&self, shows_code: bool) -> Snapshot {
        Snapshot {
            activity: self.activity,
            players: self.members.player_views(),
            screens: self.members.screens.views(),
            room: Some(self.members.room_view(shows_code)),
        }
    }

    /// The snapshot frame, and all frames after it. `None` if there are too many followers.
    pub fn follow(&mut self, player: Option<PlayerId>) -> Option<(String, Arc<Following>)> {
        let following = self.members.followers.add(player)?;
        self.members.followers.follow_host(self.members.host());
        let snapshot = BrokerFrame::Snapshot {
            room: self.members.room_view(true),
            players: self.members.player_views(),
            screens: self.members.screens.views(),
            state: self.run.state(),
        };
        Some((snapshot.to_json(), following))
    }

    /// The room's activity, if it has changed since it was last asked for.
    pub fn poll_activity(&mut self) -> Option<Activity> {
        let reported = std::mem::replace(&mut self.reported_activity, self.activity);
        (reported != self.activity).then_some(self.activity)
    }

    pub fn take_changes(&mut self) -> Changeset {
        let Unsaved { players, rules, .. } = std::mem::take(&mut self.unsaved);
        Changeset {
            session: self.members.session.clone(),
            places: players.into_iter().map(|id| (id, self.members.place_of(id))).collect(),
            has_new_rules: rules,
            drops_pushed_state: self.held.is_some() || self.run.is_stored_state_stale(),
        }
    }

    /// Whether it has frames to send that wait for [`Self::handle_turn`].
    pub fn is_busy(&self) -> bool {
        self.held.is_some() || !self.members.updates.is_empty()
    }

    pub fn handle_turn(&mut self, now: Timestamp, wire: &mut impl Wire) {
        if self.held.as_ref().is_some_and(|held| held.is_due(now)) {
            self.release_held(wire);
        }
        self.members.send_updates(wire);
    }

    /// The clock has moved by this much while nobody could reach the room, or has been set.
    pub fn skip_time(&mut self, millis: i64) {
        self.activity.last_at.0 += millis;
        self.expects_until.0 += millis;
        self.members.seats.skip_time(millis);
        self.members.audience.skip_time(millis);
    }

    pub fn note_sign_of_life(&mut self, id: PlayerId, now: Timestamp) {
        if let Some(player) = self.members.seats.player_mut(id) {
            player.seen_at = now;
            if player.seat.seen_at.is_some_and(|stored| now.since(stored) > STALE_SIGN) {
                self.unsaved.add_players(self.members.seats.update_seats());
            }
        }
    }

    /// Only the hosts are told of a seat yet: a player has `joined` once they connect or send input.
    pub fn admit(
        &mut self,
        id: PlayerId,
        name: Option<String>,
        now: Timestamp,
        wire: &mut impl Wire,
    ) -> Result<Place, JoinRefusal> {
        if let Some(place) = self.members.place_of(id) {
            return Ok(place);
        }
        self.free_overdue_seats(now, wire);
        let place = match self.take_seat(id, name.clone(), now, wire) {
            Some(seat) => Place::Seat(seat),
            None => {
                let options = &self.members.session.options;
                let guest = options.audience.then(|| self.members.audience.join(id, name, now));
                let guest = guest.flatten().ok_or(JoinRefusal::Full(options.max_players))?;
                self.unsaved.add_players([id]);
                self.members.announce_room(wire);
                Place::Audience(guest)
            }
        };
        self.activity.last_at = now;
        Tally::Players.add(&self.members.session.tenant, 1);
        Ok(place)
    }

    /// A user's token takes a seat on first use.
    pub fn admit_user(
        &mut self,
        id: PlayerId,
        now: Timestamp,
        wire: &mut impl Wire,
    ) -> Result<(), JoinRefusal> {
        if self.members.place_of(id).is_none() {
            self.members.session.rules.check_open_to_users()?;
        }
        self.admit(id, None, now, wire).map(drop)
    }

    /// Takes a player out of their seat or the audience, and tells them the `reason`.
    pub fn remove(&mut self, id: PlayerId, reason: &str, now: Timestamp, wire: &mut impl Wire) {
        let Some(place) = self.members.place_of(id) else {
            return;
        };
        if let Some(endpoint) = self.members.endpoint_of(id).flatten() {
            wire.dismiss(endpoint, reason, Close::SEAT_GONE);
        }
        self.unsaved.add_players([id]);
        if matches!(place, Place::Audience(_)) {
            self.members.audience.remove(id);
            return self.members.announce_shorter_line(wire);
        }
        let host = self.members.host();
        self.members.seats.replace_peer(id, None, now);
        self.set_presence(id, Presence::Left, wire);
        self.members.seats.free(id);
        let mut session = self.members.session.clone();
        if host == Some(id) {
            // So that the role passes on, though this player had it only as the oldest.
            Arc::make_mut(&mut session).rules.host = Some(id);
        }
        self.take_up(session, host, now, wire);
        self.seat_audience(now, wire);
    }

    /// Frees the places whose grace has run out, and asks to have the signs of life stored.
    pub fn handle_time(&mut self, now: Timestamp, wire: &mut impl Wire) {
        let gone = self.members.audience.remove_overdue(self.grace(), now);
        if !gone.is_empty() {
            self.unsaved.add_players(gone);
            self.members.announce_shorter_line(wire);
        }
        self.free_overdue_seats(now, wire);
        let by_rest = self.members.seats.playing_by_rest();
        let silent = by_rest.filter(|it| it.silence(now) >= self.settings.socket_timeout);
        for id in silent.map(|it| it.id()).collect::<Vec<_>>() {
            self.set_presence(id, Presence::Away, wire);
        }
        self.claims.review(&self.members, now, wire);
        self.unsaved.add_players(self.members.seats.update_seats());
        if !self.unsaved.players.is_empty()
            || self.unsaved.rules
            || self.run.is_stored_state_stale()
        {
            self.unsaved.ask();
        }
    }

    /// Takes up the session's new rules or code.
    pub fn handle_amendment(
        &mut self,
        session: Arc<Session>,
        now: Timestamp,
        wire: &mut impl Wire,
    ) {
        if session.rules.screen_epoch != self.members.session.rules.screen_epoch {
            for screen in self.members.screens.dismiss_all("revoked", Close::REVOKED, wire) {
                self.members.announce_screen(&screen, Presence::Away, wire);
            }
        }
        self.take_up(session, self.members.host(), now, wire);
    }

    /// Mends any rule that would leave nobody to run the room, and announces what has changed.
    fn take_up(
        &mut self,
        mut session: Arc<Session>,
        former_host: Option<PlayerId>,
        now: Timestamp,
        wire: &mut impl Wire,
    ) {
        let members = &mut self.members;
        let rules = mended_rules(&session, &members.seats);
        if rules != session.rules {
            Arc::make_mut(&mut session).rules = rules;
            self.unsaved.add_rules();
        }
        let before = members.room_view(true);
        members.session = session;
        members.followers.follow_host(members.host());
        members.announce_host(former_host, wire);
        if members.room_view(true) != before {
            members.announce_room(wire);
        }
        self.claims.review(members, now, wire);
    }

    /// Whether a seated host may hand the role to this player. `None` if they have no seat.
    pub fn may_take_over(&self, id: PlayerId) -> Option<bool> {
        let seats = &self.members.seats;
        let host = self.members.host().and_then(|host| seats.player(host));
        seats.player(id).map(|next| may_take_over(next, host))
    }

    /// Whether a screen's token is of the TV link that is good now.
    pub fn is_current_link(&self, epoch: u32) -> bool {
        self.members.session.rules.screen_epoch == epoch
    }

    /// A token names a player. Whether they have a seat yet is for the room to say.
    pub fn settle(&self, role: Role) -> Role {
        match role {
            Role::Player(id) if self.members.audience.get(id).is_some() => Role::Audience(id),
            other => other,
        }
    }

    /// Attaches an endpoint, or refuses and closes it.
    pub fn handle_hello(
        &mut self,
        peer: Peer,
        screen_id: Option<String>,
        now: Timestamp,
        wire: &mut impl Wire,
    ) {
        match peer.role {
            Role::Player(id) => self.attach_player(peer, id, now, wire),
            Role::Audience(id) => {
                if let Some(older) = self.members.audience.attach(id, peer) {
                    wire.close(older, Close::REPLACED);
                }
                self.welcome(peer, None, wire);
                self.seat_audience(now, wire);
            }
            Role::Screen => {
                let screen_id = screen_id.unwrap_or_else(|| random::alphanumeric(12));
                self.attach_screen(peer, screen_id, now, wire);
            }
        }
        self.claims.review(&self.members, now, wire);
    }

    /// `stalled`: the endpoint stopped taking what was sent to it, so some of that is lost.
    pub fn handle_disconnect(
        &mut self,
        peer: Peer,
        stalled: bool,
        now: Timestamp,
        wire: &mut impl Wire,
    ) {
        match peer.role {
            Role::Player(id) if self.members.endpoint_of(id) == Some(Some(peer.endpoint)) => {
                self.members.seats.replace_peer(id, None, now);
                self.members.announce_player(id, wire);
                self.claims.review(&self.members, now, wire);
            }
            Role::Player(_) => {}
            Role::Audience(_) => self.members.audience.detach(peer.endpoint, now),
            Role::Screen => self.detach_screen(peer.endpoint, stalled, wire),
        }
    }

    pub(super) fn set_presence(&mut self, id: PlayerId, presence: Presence, wire: &mut impl Wire) {
        if let Some(player) = self.members.seats.player_mut(id) {
            (player.presence, player.is_new) = (presence, false);
            self.members.announce_player(id, wire);
        }
    }

    fn attach_player(&mut self, peer: Peer, id: PlayerId, now: Timestamp, wire: &mut impl Wire) {
        let seats = &mut self.members.seats;
        if seats.player(id).is_none() && id != PlayerId::host() {
            return wire.dismiss(peer.endpoint, "removed", Close::SEAT_GONE);
        }
        if let Some(older) = seats.replace_peer(id, Some(peer), now) {
            wire.close(older.endpoint, Close::REPLACED);
        }
        self.note_sign_of_life(id, now);
        self.welcome(peer, None, wire);
        self.members.announce_player(id, wire);
    }

    fn attach_screen(&mut self, peer: Peer, id: String, now: Timestamp, wire: &mut impl Wire) {
        let Some(view) = self.members.screens.attach(peer, id, wire) else {
            return;
        };
        if self.activity.first_screen_at.is_none() {
            self.activity = Activity { first_screen_at: Some(now), last_at: now };
        }
        self.welcome(peer, Some(&view.screen_id), wire);
        while let Some(frame) = self.run.backlog.pop(now) {
            wire.write(peer.endpoint, &[&frame], || None);
        }
        self.members.announce_screen(&view, Presence::Joined, wire);
    }

    fn detach_screen(&mut self, endpoint: Endpoint, stalled: bool, wire: &mut impl Wire) {
        let Some(screen) = self.members.screens.detach(endpoint) else {
            return;
        };
        self.members.announce_screen(&screen, Presence::Away, wire);
        if stalled {
            // Only a reliable player and a reliable screen repair the loss by themselves.
            let peers = self.members.seats.peers();
            let unrepaired = peers.filter(|it| !(it.reliable && screen.reliable));
            let error = BrokerFrame::Error {
                code: "screen_stalled",
                message: "a screen stopped reading and was dropped; it may have missed input",
            };
            wire.broadcast(unrepaired.map(|it| it.endpoint), &error);
        }
    }

    fn welcome(&mut self, peer: Peer, screen_id: Option<&str>, wire: &mut impl Wire) {
        let (role, player_id) = match peer.role {
            Role::Player(id) | Role::Audience(id) => (WelcomedAs::Player, Some(id)),
            Role::Screen => (WelcomedAs::Screen, None),
        };
        self.members.updates.mark_told(peer.endpoint);
        let Self { members, run, settings, .. } = self;
        let welcome = Welcome {
            role,
            player_id,
            screen_id,
            join_code: members.session.join_code().ok().filter(|_| peer.role == Role::Screen),
            audience: player_id.and_then(|id| members.audience.view(id)),
            room: members.room_view(members.code_keepers().any(|it| it == peer.endpoint)),
            players: members.player_views(),
            screens: members.screens.views(),
            session_data: &run.spec.data,
            state: run.state(),
            state_from: run.is_state_pushed().then(PlayerId::host),
            state_stamp: run.stamp(),
            direct_path: run.spec.options.direct_path,
            ice_servers: &settings.ice_servers,
            features: &["except"],
            limits: Limits {
                frame_bytes: peer.role.max_frame_bytes(),
                inputs_per_second: settings.inputs_per_second,
                idle_seconds: settings.session_idle.as_secs(),
            },
        };
        wire.send(peer.endpoint, &BrokerFrame::Welcome(Box::new(welcome)));
    }

    fn take_seat(
        &mut self,
        id: PlayerId,
        name: Option<String>,
        now: Timestamp,
        wire: &mut impl Wire,
    ) -> Option<Seat> {
        let seat =
            self.members.seats.take(id, name, self.members.session.options.max_players, now)?;
        self.unsaved.add_players([id]);
        self.members.tell_hosts_of_seat(id, wire);
        Some(seat)
    }

    /// Gives the free seats to the first in line who are there to take them.
    fn seat_audience(&mut self, now: Timestamp, wire: &mut impl Wire) {
        while let Some((guest, endpoint)) = self.members.audience.first_present()
            && self.take_seat(guest.player_id, Some(guest.name), now, wire).is_some()
        {
            // An endpoint's role is settled at `hello`, so that no input has to look it up.
            wire.close(endpoint, Close::SEATED);
            self.members.audience.remove(guest.player_id);
            self.members.announce_shorter_line(wire);
        }
    }

    fn free_overdue_seats(&mut self, now: Timestamp, wire: &mut impl Wire) {
        while let Some(id) = self.members.seats.overdue(self.grace(), now) {
            self.remove(id, "removed", now, wire);
        }
    }

    fn grace(&self) -> Duration {
        let own = self.members.session.options.seat_grace;
        own.map_or(self.settings.seat_grace, |seconds| Duration::from_secs(seconds.into()))
    }
}
