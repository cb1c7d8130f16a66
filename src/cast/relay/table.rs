//! One thread's rooms, and the time that they are told.

use std::collections::HashMap;

use slab::Slab;
use tokio::sync::mpsc;

use super::endpoints::Endpoints;
use super::member::{Applicant, Member};
use crate::cast::endpoint::Endpoint;
use crate::cast::frames::{ClientFrame, Close};
use crate::cast::room::{Peer, Role, Room, Wire};
use crate::cast::session::{Activity, EndReason};
use crate::clock::Timestamp;
use crate::ids::SessionId;

pub struct RoomTable {
    pub now: Timestamp,
    rooms: Slab<Room>,
    slots: HashMap<SessionId, usize>,
    ask_to_save: mpsc::UnboundedSender<SessionId>,
}

impl RoomTable {
    pub fn new(ask_to_save: mpsc::UnboundedSender<SessionId>) -> Self {
        Self { now: Timestamp::now(), rooms: Slab::new(), slots: HashMap::new(), ask_to_save }
    }

    pub fn get(&mut self, slot: usize) -> Option<&mut Room> {
        self.rooms.get_mut(slot)
    }

    pub fn find(&mut self, id: SessionId) -> Option<&mut Room> {
        self.rooms.get_mut(*self.slots.get(&id)?)
    }

    /// Does nothing if the session's room is open already.
    pub fn open(&mut self, id: SessionId, room: Room) {
        tracing::debug!(session = %id, "a room has opened");
        self.slots.entry(id).or_insert_with(|| self.rooms.insert(room));
    }

    pub fn end(&mut self, id: SessionId, reason: EndReason, endpoints: &mut Endpoints) {
        if let Some(slot) = self.slots.remove(&id) {
            tracing::debug!(session = %id, reason = reason.as_str(), "a room has ended");
            self.rooms.remove(slot).end(reason, endpoints);
        }
    }

    /// Takes a room out, if it `may_go`, and tells its clients to reconnect.
    pub fn take(
        &mut self,
        id: SessionId,
        may_go: impl FnOnce(&mut Room, Timestamp) -> bool,
        endpoints: &mut Endpoints,
    ) -> Option<Room> {
        let slot = *self.slots.get(&id)?;
        may_go(&mut self.rooms[slot], self.now).then_some(())?;
        tracing::debug!(session = %id, "a room has closed, to open elsewhere");
        self.slots.remove(&id);
        let mut room = self.rooms.remove(slot);
        room.vacate(endpoints);
        Some(room)
    }

    /// Lets a client in and returns its room, or refuses and closes it.
    pub fn enter(
        &mut self,
        endpoint: Endpoint,
        session: SessionId,
        Applicant { role, is_user, reliable, screen_id }: Applicant,
        endpoints: &mut Endpoints,
    ) -> Option<&Room> {
        // If it ended or moved while this socket was opening, the next socket finds that out.
        let Some(&slot) = self.slots.get(&session) else {
            endpoints.close(endpoint, Close::RESTARTING);
            return None;
        };
        let room = &mut self.rooms[slot];
        if let (Role::Player(player), true) = (role, is_user)
            && let Err(refusal) = room.admit_user(player, self.now, endpoints)
        {
            endpoints.error(endpoint, refusal.code(), &refusal.to_string());
            endpoints.close(endpoint, Close::SEAT_GONE);
            return None;
        }
        let peer = Peer { endpoint, role: room.settle(role), reliable };
        tracing::debug!(%session, ?endpoint, role = ?peer.role, "a client has entered its room");
        endpoints.attach(Member { room: slot, peer });
        room.handle_hello(peer, screen_id, self.now, endpoints);
        save_if_asked(room, &self.ask_to_save);
        Some(room)
    }

    /// Tells a room that a client has gone, and returns the room.
    pub fn leave(
        &mut self,
        member: Member,
        stalled: bool,
        endpoints: &mut Endpoints,
    ) -> Option<&Room> {
        let room = self.rooms.get_mut(member.room)?;
        let (session, role) = (room.members.session.id, member.peer.role);
        tracing::debug!(%session, ?role, stalled, "a client has dropped out of its room");
        room.handle_disconnect(member.peer, stalled, self.now, endpoints);
        Some(room)
    }

    pub fn handle_frame(&mut self, from: &Member, frame: ClientFrame, endpoints: &mut Endpoints) {
        let room = &mut self.rooms[from.room];
        room.handle_frame(&from.peer, frame, self.now, endpoints);
        save_if_asked(room, &self.ask_to_save);
    }

    /// Tells each room the time, and returns those that have been active since the last call.
    pub fn tick(&mut self, endpoints: &mut Endpoints) -> Vec<(SessionId, Activity)> {
        let mut active = Vec::new();
        for (_, room) in &mut self.rooms {
            room.handle_time(self.now, endpoints);
            active.extend(room.poll_activity().map(|activity| (room.members.session.id, activity)));
            save_if_asked(room, &self.ask_to_save);
        }
        active
    }
}

fn save_if_asked(room: &mut Room, ask_to_save: &mpsc::UnboundedSender<SessionId>) {
    if room.poll_saving() {
        let _ = ask_to_save.send(room.members.session.id);
    }
}
