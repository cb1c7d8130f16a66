//! One thread's rooms, and the time that they are told.

use std::collections::{HashMap, HashSet};

use slab::Slab;
use tokio::sync::mpsc;

use super::endpoints::Endpoints;
use super::member::{Applicant, Member};
use crate::cast::endpoint::Endpoint;
use crate::cast::frames::{ClientFrame, Close};
use crate::cast::room::{LINK_REVOKED, Peer, Role, Room, Wire};
use crate::cast::session::{Activity, EndReason};
use crate::clock::Timestamp;
use crate::ids::SessionId;

pub struct RoomTable {
    pub now: Timestamp,
    rooms: Slab<Room>,
    slots: HashMap<SessionId, usize>,
    /// The rooms that wait for a turn.
    busy: HashSet<usize>,
    ask_to_save: mpsc::UnboundedSender<SessionId>,
}

impl RoomTable {
    pub fn new(ask_to_save: mpsc::UnboundedSender<SessionId>) -> Self {
        let (rooms, slots, busy) = Default::default();
        Self { now: Timestamp::now(), rooms, slots, busy, ask_to_save }
    }

    pub fn get(&mut self, slot: usize) -> Option<&mut Room> {
        self.rooms.get_mut(slot)
    }

    /// `None` if the room is not open.
    pub fn visit<T>(
        &mut self,
        id: SessionId,
        visit: impl FnOnce(&mut Room, Timestamp) -> T,
    ) -> Option<T> {
        let slot = *self.slots.get(&id)?;
        let answer = visit(&mut self.rooms[slot], self.now);
        self.follow_up(slot);
        Some(answer)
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
        Applicant { role, is_user, reliable, screen_id, screen_epoch }: Applicant,
        endpoints: &mut Endpoints,
    ) -> Option<&Room> {
        // If it ended or moved while this socket was opening, the next socket finds that out.
        let Some(&slot) = self.slots.get(&session) else {
            endpoints.close(endpoint, Close::RESTARTING);
            return None;
        };
        let room = &mut self.rooms[slot];
        if role == Role::Screen && !room.is_current_link(screen_epoch) {
            endpoints.error(endpoint, "invalid_auth", LINK_REVOKED);
            endpoints.close(endpoint, Close::REVOKED);
            return None;
        }
        if let (Role::Player(player), true) = (role, is_user)
            && let Err(refusal) = room.admit_user(player, self.now, endpoints)
        {
            endpoints.error(endpoint, refusal.code(), &refusal.to_string());
            endpoints.close(endpoint, Close::SEAT_GONE);
            self.follow_up(slot);
            return None;
        }
        let peer = Peer { endpoint, role: room.settle(role), reliable };
        tracing::debug!(%session, ?endpoint, role = ?peer.role, "a client has entered its room");
        endpoints.attach(Member { room: slot, peer });
        room.handle_hello(peer, screen_id, self.now, endpoints);
        Some(self.follow_up(slot))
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
        Some(self.follow_up(member.room))
    }

    pub fn handle_frame(&mut self, from: &Member, frame: ClientFrame, endpoints: &mut Endpoints) {
        self.rooms[from.room].handle_frame(&from.peer, frame, self.now, endpoints);
        self.follow_up(from.room);
    }

    /// Tells each room the time, and returns those that have been active since the last call.
    pub fn tick(&mut self, endpoints: &mut Endpoints) -> Vec<(SessionId, Activity)> {
        let mut active = Vec::new();
        for slot in self.slots.values().copied().collect::<Vec<_>>() {
            let room = &mut self.rooms[slot];
            room.handle_time(self.now, endpoints);
            active.extend(room.poll_activity().map(|activity| (room.members.session.id, activity)));
            self.follow_up(slot);
        }
        active
    }

    pub fn are_busy(&self) -> bool {
        !self.busy.is_empty()
    }

    pub fn take_turns(&mut self, endpoints: &mut Endpoints) {
        self.busy.retain(|slot| {
            self.rooms.get_mut(*slot).is_some_and(|room| {
                room.handle_turn(self.now, endpoints);
                room.is_busy()
            })
        });
    }

    pub fn skip_time(&mut self, millis: i64) {
        self.rooms.iter_mut().for_each(|(_, room)| room.skip_time(millis));
    }

    /// Sees to what a room has asked for while it handled something.
    fn follow_up(&mut self, slot: usize) -> &Room {
        let room = &mut self.rooms[slot];
        if room.unsaved.poll() {
            let _ = self.ask_to_save.send(room.members.session.id);
        }
        if room.is_busy() {
            self.busy.insert(slot);
        }
        room
    }
}
