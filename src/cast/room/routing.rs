//! Who gets which frame.

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::value::RawValue;

use super::live::Room;
use super::peer::{Peer, Role};
use super::wire::Wire;
use crate::cast::endpoint::Endpoint;
use crate::cast::frames::{BrokerFrame, ClientFrame, Input, Presence};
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
                self.message(from.endpoint, to.as_deref(), data, wire);
            }
            (ClientFrame::State { data }, Role::Screen) => {
                self.activity.last_at = now;
                self.run.set_screen_state(data.to_owned());
                let frame = BrokerFrame::State { data, from: None };
                wire.broadcast(self.members.phones(), &frame);
                self.members.followers.tell(&frame);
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
        if self.members.seats.player(from).is_some_and(|it| it.presence == Presence::Away) {
            self.set_presence(from, Presence::Joined, now, wire);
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
        self.members
            .announce(&BrokerFrame::State { data: &data, from: Some(PlayerId::host()) }, wire);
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

    fn message(&self, screen: Endpoint, to: Option<&str>, data: &RawValue, wire: &mut impl Wire) {
        let frame = BrokerFrame::Message { data, from: None, to: None };
        match to.map(|id| self.members.endpoint_of(PlayerId::parse(id)?)) {
            None => wire.broadcast(self.members.phones(), &frame),
            Some(Some(endpoint)) => wire.broadcast(endpoint, &frame),
            Some(None) => {
                return wire.error(
                    screen,
                    "player_not_found",
                    "to names no player of this session",
                );
            }
        }
        self.members.followers.tell(&BrokerFrame::Message { data, from: None, to });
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
