//! Rooms on this node that have sockets on others.

use super::messages::{Channel, Shortcut, ToEdge, ToHome};
use crate::cast::endpoint::{Endpoint, RemoteId};
use crate::cast::frames::{ClientFrame, Close};
use crate::cast::relay::endpoints::Endpoints;
use crate::cast::relay::member::Member;
use crate::cast::relay::table::RoomTable;
use crate::cast::room::{Role, Room, Wire};
use crate::cluster::Loss;

pub struct Home<'a> {
    pub rooms: &'a mut RoomTable,
    pub endpoints: &'a mut Endpoints,
}

impl Home<'_> {
    pub fn handle_message(&mut self, channel: Channel, number: u64, message: ToHome) {
        let session = channel.session;
        let (id, remote) = self.endpoints.remotes.find_or_add(channel);
        match (remote.channel.receive(number), message, remote.member) {
            (_, ToHome::Gone { stalled }, member) => {
                self.endpoints.remotes.remove(id);
                self.leave(member, stalled);
            }
            (true, ToHome::Hello(applicant), None) => {
                let endpoint = Endpoint::Remote(id);
                if let Some(room) = self.rooms.enter(endpoint, session, applicant, self.endpoints) {
                    offer_shortcuts(room, self.endpoints);
                }
            }
            (true, ToHome::Congested(is_congested), Some(_)) => remote.is_congested = is_congested,
            (true, ToHome::Active, Some(member)) => self.note_activity(member),
            (true, ToHome::Frame(text), Some(member)) => self.handle_frame(id, member, &text),
            (true, ToHome::PartlyServed { text, served }, Some(member)) => {
                self.serve_the_rest(member, &text, &served)
            }
            _ => self.expel(id),
        }
    }

    pub fn handle_loss(&mut self, loss: Loss) {
        let lost = self.endpoints.remotes.lost_in(loss);
        lost.into_iter().for_each(|id| self.expel(id));
    }

    fn expel(&mut self, id: RemoteId) {
        let member = self.endpoints.remotes.get(id).and_then(|remote| remote.member);
        self.endpoints.close(Endpoint::Remote(id), Close::RESTARTING);
        self.leave(member, false);
    }

    fn leave(&mut self, member: Option<Member>, stalled: bool) {
        if let Some(room) = member.and_then(|it| self.rooms.leave(it, stalled, self.endpoints)) {
            offer_shortcuts(room, self.endpoints);
        }
    }

    fn note_activity(&mut self, member: Member) {
        let now = self.rooms.now;
        if let Some(room) = self.rooms.get(member.room) {
            room.activity.last_at = now;
        }
    }

    fn handle_frame(&mut self, id: RemoteId, member: Member, text: &str) {
        let Ok(frame) = ClientFrame::parse(text) else {
            return;
        };
        let is_input =
            matches!((&frame, member.peer.role), (ClientFrame::Input { .. }, Role::Player(_)));
        self.rooms.handle_frame(&member, frame, self.endpoints);
        // It came the long way, so its edge has no shortcut.
        if is_input
            && let Some(remote) = self.endpoints.remotes.get_mut(id)
            && let Some(room) = self.rooms.get(member.room)
        {
            remote.shortcut = Shortcut::default();
            offer_shortcut(room, id, self.endpoints);
        }
    }

    fn serve_the_rest(&mut self, member: Member, text: &str, served: &[String]) {
        self.note_activity(member);
        if let (Ok(ClientFrame::Input { input, to }), Role::Player(from), Some(room)) =
            (ClientFrame::parse(text), member.peer.role, self.rooms.get(member.room))
        {
            let is_for = |name: &str| {
                to.as_deref().is_none_or(|to| to == name) && !served.iter().any(|it| it == name)
            };
            room.members.screens.forward(&from, input, is_for, self.endpoints);
        }
    }
}

/// Tells each edge which screens its players can reach there, after a room's endpoints have changed.
pub fn offer_shortcuts(room: &Room, endpoints: &mut Endpoints) {
    if !endpoints.remotes.is_empty() {
        for peer in room.members.seats.peers() {
            if let Endpoint::Remote(player) = peer.endpoint {
                offer_shortcut(room, player, endpoints);
            }
        }
    }
}

fn offer_shortcut(room: &Room, player: RemoteId, endpoints: &mut Endpoints) {
    let Endpoints { remotes, batcher, .. } = endpoints;
    let Some(node) = remotes.get(player).map(|it| it.channel.node) else {
        return;
    };
    let beside = room.members.screens.iter().filter_map(|screen| {
        let Endpoint::Remote(id) = screen.endpoint else {
            return None;
        };
        let channel = &remotes.get(id)?.channel;
        (channel.node == node).then(|| (channel.socket, screen.view.screen_id.clone()))
    });
    let screens: Vec<_> = beside.collect();
    let has_others = !screens.is_empty() && screens.len() < room.members.screens.iter().len();
    let shortcut = Shortcut { screens, has_others };
    if let Some(remote) = remotes.get_mut(player).filter(|it| it.shortcut != shortcut) {
        remote.shortcut = shortcut.clone();
        let seen = remote.channel.received;
        remotes.send(player, ToEdge::Shortcut { shortcut, seen }, batcher);
    }
}
