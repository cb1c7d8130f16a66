//! The endpoints whose sockets other nodes hold, so that a room need not know where a socket is.

use std::collections::HashMap;

use super::batcher::Batcher;
use super::messages::{Body, Channel, Shortcut, ToEdge};
use crate::cast::endpoint::{RemoteId, SocketId};
use crate::cast::frames::Close;
use crate::cast::queue::Series;
use crate::cast::relay::member::Member;
use crate::cluster::{Loss, NodeId};
use crate::ids::SessionId;

pub struct Remote {
    pub channel: Channel,
    pub member: Option<Member>,
    pub is_congested: bool,
    /// What its edge is thought to have.
    pub shortcut: Shortcut,
}

#[derive(Default)]
pub struct Remotes {
    all: HashMap<RemoteId, Remote>,
    by_edge: HashMap<(NodeId, SessionId, SocketId), RemoteId>,
    last_id: u64,
}

impl Remotes {
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn find_or_add(&mut self, channel: Channel) -> (RemoteId, &mut Remote) {
        let id = *self.by_edge.entry(channel.name()).or_insert_with(|| {
            self.last_id += 1;
            RemoteId(self.last_id)
        });
        let new =
            || Remote { channel, member: None, is_congested: false, shortcut: Shortcut::default() };
        (id, self.all.entry(id).or_insert_with(new))
    }

    pub fn get(&self, id: RemoteId) -> Option<&Remote> {
        self.all.get(&id)
    }

    pub fn get_mut(&mut self, id: RemoteId) -> Option<&mut Remote> {
        self.all.get_mut(&id)
    }

    pub fn attach(&mut self, id: RemoteId, member: Member) {
        if let Some(remote) = self.all.get_mut(&id) {
            remote.member = Some(member);
        }
    }

    pub fn remove(&mut self, id: RemoteId) -> Option<Remote> {
        let remote = self.all.remove(&id)?;
        self.by_edge.remove(&remote.channel.name());
        Some(remote)
    }

    pub fn lost_in(&self, loss: Loss) -> Vec<RemoteId> {
        let lost = self.all.iter().filter(|(_, remote)| loss.covers(remote.channel.node));
        lost.map(|(id, _)| *id).collect()
    }

    #[cold]
    pub fn write(
        &mut self,
        id: RemoteId,
        parts: &[&str],
        series: Option<Series>,
        batcher: &mut Batcher,
    ) {
        self.send(id, ToEdge::Write { text: Some(parts.concat()), series }, batcher);
    }

    pub fn close(&mut self, id: RemoteId, Close { code, reason }: Close, batcher: &mut Batcher) {
        self.send(id, ToEdge::Close { code, reason: reason.into() }, batcher);
        self.remove(id);
    }

    pub fn send(&mut self, id: RemoteId, message: ToEdge, batcher: &mut Batcher) {
        if let Some(remote) = self.all.get_mut(&id) {
            batcher.send(&mut remote.channel, Body::ToEdge(message));
        }
    }
}
