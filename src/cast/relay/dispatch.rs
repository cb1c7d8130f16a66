//! From a client's bytes to its room, and from another node's messages to theirs.

use super::cluster::{self, Batch, Body, Channel, Edge, Home, ToEdge, offer_shortcuts};
use super::endpoints::Endpoints;
use super::hello::authenticate;
use super::member::Destination;
use super::metrics::ThreadMetrics;
use super::table::RoomTable;
use super::tcp::{Reading, SocketEvent, Stage};
use crate::auth::Signer;
use crate::cast::endpoint::{Endpoint, SocketId};
use crate::cast::frames::{ClientFrame, Close, MAX_PLAYER_FRAME_BYTES};
use crate::cast::room::{Role, Wire};
use crate::cluster::Loss;
use crate::games::tallies::Tally;
use crate::rate::Rate;
use crate::websocket::{Message, Opcode};

/// Large frames count against the rate as one frame for each of these.
const BYTES_PER_FRAME: usize = 256;
/// A screen answers every player, so it may send this many times what one of them may.
const SCREEN_RATE_FACTOR: u32 = 20;

pub struct Dispatcher {
    pub endpoints: Endpoints,
    pub rooms: RoomTable,
    pub metrics: ThreadMetrics,
    edge: Edge,
    player_rate: Rate,
    screen_rate: Rate,
    signer: Signer,
}

impl Dispatcher {
    pub fn new(
        endpoints: Endpoints,
        rooms: RoomTable,
        metrics: ThreadMetrics,
        signer: Signer,
        inputs_per_second: u32,
    ) -> Self {
        Self {
            endpoints,
            rooms,
            metrics,
            edge: Edge::default(),
            player_rate: Rate::per_second(inputs_per_second),
            screen_rate: Rate::per_second(inputs_per_second * SCREEN_RATE_FACTOR),
            signer,
        }
    }

    /// Writes what is waiting, and tells rooms of the sockets that have gone.
    pub fn settle(&mut self) {
        let endpoints = &mut self.endpoints;
        endpoints.flush();
        while let Some(event) = endpoints.tcp.poll_event() {
            match event {
                SocketEvent::Gone { stage: Stage::Attached(member), stalled, .. } => {
                    if let Some(room) = self.rooms.leave(member, stalled, endpoints) {
                        offer_shortcuts(room, endpoints);
                    }
                }
                SocketEvent::Gone { id, stalled, .. } => {
                    self.edge.handle_gone(id, stalled, endpoints)
                }
                SocketEvent::Flushed(id) => self.edge.report_congestion(id, endpoints),
            }
            endpoints.flush();
        }
    }

    pub fn handle_batch(&mut self, Batch { from, session, messages }: Batch) {
        let mut last_text = String::new();
        for cluster::Message { socket, number, body } in messages {
            match body {
                Body::ToEdge(mut message) => {
                    if let ToEdge::Write { text, .. } = &mut message {
                        last_text = text.take().unwrap_or(last_text);
                    }
                    self.edge.handle_message(
                        (socket, number),
                        (message, &last_text),
                        &mut self.endpoints,
                    );
                }
                Body::ToHome(message) => {
                    self.home().handle_message(Channel::new(from, session, socket), number, message)
                }
            }
        }
    }

    pub fn handle_loss(&mut self, loss: Loss) {
        self.edge.handle_loss(loss, &mut self.endpoints);
        self.home().handle_loss(loss);
    }

    fn home(&mut self) -> Home<'_> {
        Home { rooms: &mut self.rooms, endpoints: &mut self.endpoints }
    }

    pub fn handle_bytes(&mut self, id: SocketId, mut bytes: &mut [u8]) {
        let least_cost = bytes.len() / BYTES_PER_FRAME;
        let mut frames = 0;
        while !bytes.is_empty()
            && let Some(socket) = self.endpoints.tcp.get(id)
        {
            let stage = socket.stage;
            let max_bytes = match stage {
                Stage::Attached(member) => member.peer.role.max_frame_bytes(),
                Stage::Tethered(role) => role.max_frame_bytes(),
                Stage::AwaitingHello(_) => MAX_PLAYER_FRAME_BYTES,
                Stage::Closing => return,
            };
            match socket.decoder.decode(&mut bytes, max_bytes) {
                Ok(Some(message)) => self.handle_message(id, stage, message, max_bytes),
                Ok(None) => break,
                Err(breach) => self.endpoints.tcp.expel(id, Close::new(breach.code, breach.reason)),
            }
            frames += 1;
        }
        self.metrics.frames.inc_by(frames as u64);
        self.charge(id, least_cost.max(frames) as u32);
    }

    fn handle_message(&mut self, id: SocketId, stage: Stage, message: Message, max_bytes: usize) {
        let frame = match &message {
            Message::Text(text) => ClientFrame::parse(text).map_err(|why| ("invalid_frame", why)),
            Message::Binary => Err(("invalid_frame", "frames are JSON text, not binary".into())),
            Message::TooLarge => {
                Err(("frame_too_large", format!("the frame is over {max_bytes} bytes; send less")))
            }
            Message::Ping(data) => {
                return self.endpoints.tcp.push(id, Opcode::Pong, &[data], || None);
            }
            Message::Pong => return self.time_round_trip(id, stage),
            Message::Close(code) => {
                return self.endpoints.tcp.expel(id, Close::new(code.unwrap_or(1000), ""));
            }
        };
        match (stage, frame) {
            (Stage::Attached(member), Ok(frame)) => {
                self.metrics.local_inputs.inc_by(matches!(frame, ClientFrame::Input { .. }).into());
                self.rooms.handle_frame(&member, frame, &mut self.endpoints);
            }
            (Stage::Tethered(role), Ok(frame)) => {
                if let Message::Text(text) = &message {
                    self.edge.handle_frame(
                        (id, role),
                        (frame, text),
                        &mut self.endpoints,
                        &self.metrics,
                    );
                }
            }
            (Stage::Attached(_) | Stage::Tethered(_), Err((code, message))) => {
                self.endpoints.error(id.into(), code, &message)
            }
            (Stage::AwaitingHello(destination), frame) => {
                self.handle_hello(id, destination, frame.map_err(|(_, message)| message));
            }
            (Stage::Closing, _) => {}
        }
    }

    /// A socket's first frame settles who it is, and where its frames go.
    fn handle_hello(
        &mut self,
        id: SocketId,
        destination: Destination,
        frame: Result<ClientFrame, String>,
    ) {
        let (endpoint, endpoints) = (Endpoint::Tcp(id), &mut self.endpoints);
        let (Destination::Room(session)
        | Destination::Away(session, _)
        | Destination::Ended(session, _)) = destination
        else {
            endpoints.error(endpoint, "session_not_found", "no session has the id in this URL");
            return endpoints.close(endpoint, Close::NOT_FOUND);
        };
        match (authenticate(&self.signer, session, frame), destination) {
            (Err((code, message)), _) => {
                endpoints.error(endpoint, code, &message);
                endpoints.close(endpoint, Close::UNAUTHORIZED);
            }
            (Ok(_), Destination::Ended(_, reason)) => {
                endpoints.dismiss(endpoint, reason.as_str(), Close::ENDED)
            }
            (Ok(applicant), Destination::Away(_, home)) => {
                self.edge.attach(Channel::new(home, session, id), applicant, endpoints)
            }
            (Ok(applicant), _) => {
                if let Some(room) = self.rooms.enter(endpoint, session, applicant, endpoints) {
                    offer_shortcuts(room, endpoints);
                }
            }
        }
    }

    fn time_round_trip(&mut self, id: SocketId, stage: Stage) {
        let pinged_at = self.endpoints.tcp.get(id).and_then(|socket| socket.pinged_at.take());
        if let (Stage::Attached(member), Some(pinged_at)) = (stage, pinged_at)
            && let Some(room) = self.rooms.get(member.room)
        {
            Tally::round_trip(self.endpoints.tcp.now - pinged_at)
                .add(&room.members.session.tenant, 1);
        }
    }

    /// A client over its rate is read more slowly, so TCP holds it back and nothing is dropped.
    fn charge(&mut self, id: SocketId, frames: u32) {
        let now = self.endpoints.tcp.now;
        let Some(socket) = self.endpoints.tcp.get(id) else {
            return;
        };
        socket.heard_at = now;
        let rate = match socket.stage {
            Stage::Attached(member) if member.peer.role == Role::Screen => self.screen_rate,
            Stage::Tethered(Role::Screen) => self.screen_rate,
            _ => self.player_rate,
        };
        if let Some(wait) = socket.allowance.charge(rate, frames, now) {
            if std::mem::replace(&mut socket.reading, Reading::Paused) == Reading::Freely {
                let message = "this client sends faster than its limit, so it is being slowed";
                self.endpoints.error(id.into(), "rate_limited", message);
            }
            self.endpoints.tcp.pause(id, wait);
        }
    }
}
