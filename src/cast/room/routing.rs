//! Who gets which frame.

use std::collections::HashSet;

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::value::RawValue;

use super::held::{Held, HeldFrame};
use super::live::Room;
use super::peer::{Peer, Role};
use super::wire::Wire;
use crate::cast::endpoint::Endpoint;
use crate::cast::frames::{Addressees, BrokerFrame, ClientFrame, Input, Presence};
use crate::cast::run::ScreenState;
use crate::clock::Timestamp;
use crate::ids::PlayerId;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Delivery {
    Delivered,
    Queued,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum InputRefusal {
    BacklogFull,
    ScreenStalled,
}

#[derive(Clone, Copy)]
pub enum Recipients {
    Everyone,
    Players,
    Screens,
    One(PlayerId),
}

impl InputRefusal {
    pub fn code_and_message(self) -> (&'static str, &'static str) {
        match self {
            Self::BacklogFull => (
                "backlog_full",
                "the input was refused: no screen is attached and the backlog is full; open receiverUrl",
            ),
            Self::ScreenStalled => (
                "screen_stalled",
                "the input was refused: the screen has stopped reading; try again shortly",
            ),
        }
    }
}

impl Room {
    pub fn handle_frame(
        &mut self,
        from: &Peer,
        frame: ClientFrame,
        now: Timestamp,
        wire: &mut impl Wire,
    ) {
        match (frame, &from.role) {
            (ClientFrame::Input { input, to }, Role::Player(player)) => {
                self.activity.last_at = now;
                if !self.members.screens.is_empty() {
                    self.members.screens.forward(
                        player,
                        input,
                        |name| to.as_deref().is_none_or(|to| to == name),
                        wire,
                    );
                } else if !from.reliable && self.run.backlog.push(player, input, now).is_err() {
                    let (code, message) = InputRefusal::BacklogFull.code_and_message();
                    wire.error(from.endpoint, code, message);
                }
            }
            (ClientFrame::Input { .. }, Role::Audience(_)) => {
                wire.error(
                    from.endpoint,
                    "in_audience",
                    "the audience has no input; wait for a seat",
                );
            }
            (ClientFrame::Leave, &(Role::Player(player) | Role::Audience(player)))
                if player != PlayerId::host() =>
            {
                self.remove(player, "left", now, wire);
            }
            (ClientFrame::Message { to, data }, Role::Screen) => {
                self.activity.last_at = now;
                match &mut self.held {
                    Some(held) => {
                        let (screen, data) = (from.endpoint, data.to_owned());
                        held.frames.push(HeldFrame::Message { screen, to, data });
                    }
                    None => self.message(from.endpoint, &to, data, wire),
                }
            }
            (ClientFrame::State { data, stamp }, Role::Screen) => {
                self.activity.last_at = now;
                if self.held.is_none() && self.run.would_replace_stored_state(data) {
                    self.held = Some(Held::new(now));
                    self.unsaved.ask();
                }
                let state = ScreenState { data: data.to_owned(), stamp };
                match &mut self.held {
                    Some(held) => held.frames.push(HeldFrame::State(state)),
                    None => self.share_state(state, wire),
                }
            }
            (ClientFrame::Activity, Role::Screen) => self.activity.last_at = now,
            (ClientFrame::Link { to, data }, _) if from.reliable => {
                if let Some((to, from)) = self.link_ends(from, &to) {
                    wire.send(to, &BrokerFrame::Link { from, data });
                }
            }
            (ClientFrame::Ping { data }, _) => {
                wire.send(from.endpoint, &BrokerFrame::Pong { data })
            }
            (ClientFrame::Hello(_), _) => {
                wire.error(from.endpoint, "invalid_frame", "this socket has already said hello");
            }
            _ => {
                let message = "this role may not send this frame: players send input and leave, \
                               screens send message and state, and only reliable clients send link";
                wire.error(from.endpoint, "forbidden", message);
            }
        }
    }

    /// Input by REST. Its sender gets an answer, so a press that might be lost is refused instead.
    pub fn handle_rest_input(
        &mut self,
        from: PlayerId,
        input: Input,
        now: Timestamp,
        wire: &mut impl Wire,
    ) -> Result<Delivery, InputRefusal> {
        self.activity.last_at = now;
        self.note_sign_of_life(from, now);
        if self.members.seats.player(from).is_some_and(|it| it.presence == Presence::Away) {
            self.set_presence(from, Presence::Joined, wire);
            self.claims.review(&self.members, now, wire);
        }
        if self.members.screens.is_empty() {
            let held = self.run.backlog.push(&from, input, now);
            return held.map(|()| Delivery::Queued).or(Err(InputRefusal::BacklogFull));
        }
        if self.members.screens.iter().all(|it| wire.is_congested(it.endpoint)) {
            return Err(InputRefusal::ScreenStalled);
        }
        self.members.screens.forward(&from, input, |_| true, wire);
        Ok(Delivery::Delivered)
    }

    pub fn handle_pushed_state(
        &mut self,
        data: Box<RawValue>,
        now: Timestamp,
        wire: &mut impl Wire,
    ) {
        self.activity.last_at = now;
        self.release_held(wire);
        let frame = BrokerFrame::State { data: &data, from: Some(PlayerId::host()), stamp: None };
        self.members.announce(&frame, wire);
        self.run.set_pushed_state(data);
    }

    /// Returns how many endpoints it went to, or `None` if `to` names nobody here.
    pub fn handle_pushed_message(
        &mut self,
        to: Recipients,
        data: &RawValue,
        now: Timestamp,
        wire: &mut impl Wire,
    ) -> Option<usize> {
        self.activity.last_at = now;
        let from = Some(PlayerId::host());
        let (endpoints, name): (Vec<_>, _) = match &to {
            Recipients::Everyone => (self.members.everyone().collect(), None),
            Recipients::Players => (self.members.phones().collect(), Some("players")),
            Recipients::Screens => (self.members.screens.endpoints().collect(), Some("screens")),
            Recipients::One(id) => {
                (self.members.endpoint_of(*id)?.into_iter().collect(), Some(id.as_str()))
            }
        };
        wire.broadcast(endpoints.iter().copied(), &BrokerFrame::Message { data, from, to: None });
        self.members.followers.tell(&BrokerFrame::Message { data, from, to: name });
        Some(endpoints.len())
    }

    /// The database no longer has a state that a crash could bring back.
    pub fn handle_pushed_state_dropped(&mut self, wire: &mut impl Wire) {
        self.run.note_stored_state_dropped();
        self.release_held(wire);
    }

    pub(super) fn release_held(&mut self, wire: &mut impl Wire) {
        for frame in self.held.take().into_iter().flat_map(|held| held.frames) {
            match frame {
                HeldFrame::State(state) => self.share_state(state, wire),
                HeldFrame::Message { screen, to, data } => self.message(screen, &to, &data, wire),
            }
        }
    }

    fn share_state(&mut self, state: ScreenState, wire: &mut impl Wire) {
        let frame =
            BrokerFrame::State { data: &state.data, from: None, stamp: state.stamp.as_deref() };
        wire.broadcast(self.members.phones(), &frame);
        self.members.followers.tell(&frame);
        self.run.set_screen_state(state);
    }

    fn message(&self, screen: Endpoint, to: &Addressees, data: &RawValue, wire: &mut impl Wire) {
        let frame = BrokerFrame::Message { data, from: None, to: None };
        match &to.to {
            None => {
                let skipped = to.except.iter().filter_map(|id| self.members.endpoint_of(*id)?);
                let skipped: HashSet<_> = skipped.collect();
                wire.broadcast(self.members.phones().filter(|it| !skipped.contains(it)), &frame);
            }
            Some(id) => match PlayerId::parse(id).and_then(|id| self.members.endpoint_of(id)) {
                Some(endpoint) => wire.broadcast(endpoint, &frame),
                None => {
                    // A message that was held may have outlasted its screen.
                    if self.members.screens.endpoints().any(|it| it == screen) {
                        wire.error(
                            screen,
                            "player_not_found",
                            "to names no player of this session",
                        );
                    }
                    return;
                }
            },
        }
        self.members.followers.tell(&BrokerFrame::Message {
            data,
            from: None,
            to: to.to.as_deref(),
        });
    }

    /// The endpoint that a link frame goes to, and the name of its sender.
    fn link_ends<'a>(&'a self, from: &'a Peer, to: &str) -> Option<(Endpoint, &'a str)> {
        match &from.role {
            Role::Player(id) => {
                let screen = self.members.screens.iter().find(|it| it.view.screen_id == to)?;
                screen.view.reliable.then_some((screen.endpoint, id.as_str()))
            }
            Role::Audience(_) => None,
            Role::Screen => {
                let sender = self.members.screens.iter().find(|it| it.endpoint == from.endpoint)?;
                let player = self.members.seats.peer(PlayerId::parse(to)?)?;
                player.reliable.then_some((player.endpoint, &sender.view.screen_id))
            }
        }
    }
}
