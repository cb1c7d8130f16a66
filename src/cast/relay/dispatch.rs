//! From a client's bytes to its room, and from another node's messages to theirs.

use std::collections::HashMap;
use std::time::Duration;

use tokio::sync::mpsc;

use super::cluster::{self, Batch, Body, Channel, Edge, Home, LastWrite, offer_shortcuts};
use super::endpoints::Endpoints;
use super::hello::{Unverified, authenticate};
use super::member::{Applicant, Destination, Member};
use super::metrics::ThreadMetrics;
use super::table::RoomTable;
use super::tcp::{Reading, SocketEvent, Stage};
use crate::auth::{SIGNED_OUT, Signer};
use crate::cast::endpoint::{Endpoint, SocketId};
use crate::cast::frames::{ClientFrame, Close, MAX_PLAYER_FRAME_BYTES};
use crate::cast::room::{Peer, Role, Wire};
use crate::cluster::Loss;
use crate::games::tallies::Tally;
use crate::rate::Rate;
use crate::store::StoreError;
use crate::websocket::{Message, Opcode};

/// Large frames count against the rate as one frame for each of these.
const PLAYER_BYTES_PER_FRAME: usize = 256;
const SCREEN_BYTES_PER_FRAME: usize = 1024;
/// A broadcast counts as one frame for each of these, so that one crowd cannot fill the thread.
const COPIES_PER_FRAME: usize = 4;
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
    /// It has one entry at most for each socket.
    to_verify: mpsc::UnboundedSender<Unverified>,
    /// What the sockets that are being verified sent right behind their `hello`.
    early: HashMap<SocketId, Vec<u8>>,
}

impl Dispatcher {
    pub fn new(
        endpoints: Endpoints,
        rooms: RoomTable,
        metrics: ThreadMetrics,
        (signer, to_verify): (Signer, mpsc::UnboundedSender<Unverified>),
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
            to_verify,
            early: HashMap::new(),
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
        let mut last = LastWrite::default();
        for cluster::Message { socket, number, body } in messages {
            match body {
                Body::ToEdge(message) => self.edge.handle_message(
                    (socket, number),
                    message,
                    &mut last,
                    &mut self.endpoints,
                ),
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
        let (length, mut frames) = (bytes.len(), 0);
        self.endpoints.copies = 0;
        while !bytes.is_empty()
            && let Some(socket) = self.endpoints.tcp.get(id)
        {
            let stage = socket.stage;
            let max_bytes = match stage {
                Stage::Attached(member) => member.peer.role.max_frame_bytes(),
                Stage::Tethered(role) => role.max_frame_bytes(),
                Stage::AwaitingHello(_) => MAX_PLAYER_FRAME_BYTES,
                Stage::Verifying => return self.early.entry(id).or_default().extend(&*bytes),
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
        self.charge(id, frames.max(self.endpoints.copies / COPIES_PER_FRAME), length);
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
            (Stage::Verifying | Stage::Closing, _) => {}
        }
    }

    /// A socket's first frame settles who it is, and where its frames go.
    fn handle_hello(
        &mut self,
        id: SocketId,
        destination: Destination,
        frame: Result<ClientFrame, String>,
    ) {
        let Some(session) = destination.session() else {
            self.endpoints.error(
                id.into(),
                "session_not_found",
                "no session has the id in this URL",
            );
            return self.endpoints.close(id.into(), Close::NOT_FOUND);
        };
        match authenticate(&self.signer, session, frame) {
            Err((code, message)) => self.refuse(id, code, &message),
            Ok((applicant, None)) => self.let_in(id, destination, applicant),
            Ok((applicant, Some(sign_in_id))) => {
                if let Some(socket) = self.endpoints.tcp.get(id) {
                    socket.stage = Stage::Verifying;
                }
                let _ = self.to_verify.send(Unverified {
                    socket: id,
                    destination,
                    applicant,
                    sign_in_id,
                });
            }
        }
    }

    pub fn handle_verdict(&mut self, client: Unverified, is_signed_in: Result<bool, StoreError>) {
        let Unverified { socket: id, destination, applicant, .. } = client;
        let mut early = self.early.remove(&id).unwrap_or_default();
        if !self.endpoints.tcp.get(id).is_some_and(|it| matches!(it.stage, Stage::Verifying)) {
            return;
        }
        match is_signed_in {
            Ok(true) => self.let_in(id, destination, applicant),
            Ok(false) => self.refuse(id, "invalid_auth", SIGNED_OUT),
            Err(_) => self.endpoints.close(id.into(), Close::RESTARTING),
        }
        // More may have arrived while it was not read.
        self.endpoints.tcp.pause(id, Duration::ZERO);
        self.handle_bytes(id, &mut early);
    }

    fn refuse(&mut self, id: SocketId, code: &str, message: &str) {
        self.endpoints.error(id.into(), code, message);
        self.endpoints.close(id.into(), Close::UNAUTHORIZED);
    }

    fn let_in(&mut self, id: SocketId, destination: Destination, applicant: Applicant) {
        let (endpoint, endpoints) = (Endpoint::Tcp(id), &mut self.endpoints);
        match destination {
            Destination::Room(session) => {
                if let Some(room) = self.rooms.enter(endpoint, session, applicant, endpoints) {
                    offer_shortcuts(room, endpoints);
                }
            }
            Destination::Away(session, home) => {
                self.edge.attach(Channel::new(home, session, id), applicant, endpoints)
            }
            Destination::Ended(_, reason) => {
                endpoints.dismiss(endpoint, reason.as_str(), Close::ENDED)
            }
            Destination::Unknown => endpoints.close(endpoint, Close::NOT_FOUND),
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
    fn charge(&mut self, id: SocketId, frames: usize, bytes: usize) {
        let now = self.endpoints.tcp.now;
        let Some(socket) = self.endpoints.tcp.get(id) else {
            return;
        };
        socket.heard_at = now;
        let (rate, bytes_per_frame) = match socket.stage {
            Stage::Attached(Member { peer: Peer { role: Role::Screen, .. }, .. })
            | Stage::Tethered(Role::Screen) => (self.screen_rate, SCREEN_BYTES_PER_FRAME),
            _ => (self.player_rate, PLAYER_BYTES_PER_FRAME),
        };
        let cost = frames.max(bytes / bytes_per_frame) as u32;
        if let Some(wait) = socket.allowance.charge(rate, cost, now) {
            if std::mem::replace(&mut socket.reading, Reading::Paused) == Reading::Freely {
                let message = "this client sends faster than its limit, so it is being slowed";
                self.endpoints.error(id.into(), "rate_limited", message);
            }
            self.endpoints.tcp.pause(id, wait);
        }
    }
}
