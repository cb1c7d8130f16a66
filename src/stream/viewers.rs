//! Who is watching a stream, and what each newcomer must be told.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use serde::Serialize;
use serde_json::json;
use tokio::sync::mpsc;

use super::frames::{Outgoing, ToViewer};
use crate::renderer::PeerId;

/// Chromium encodes once for each.
pub const MAX_VIEWERS: usize = 4;

pub struct Viewer {
    /// A newer socket with the same name takes this one's place.
    pub name: Option<String>,
    pub outbox: mpsc::Sender<Outgoing>,
    pub is_connected: bool,
}

pub struct Viewers {
    all: HashMap<PeerId, Viewer>,
    last_seen_at: Instant,
    is_pointer_locked: bool,
    lobby: Option<serde_json::Value>,
}

impl Viewers {
    pub fn new() -> Self {
        Self {
            all: HashMap::new(),
            last_seen_at: Instant::now(),
            is_pointer_locked: false,
            lobby: None,
        }
    }

    /// Closes the socket whose place `newer` takes, and returns its peer.
    pub fn replace(&self, newer: &Viewer) -> Option<PeerId> {
        let (&peer, older) =
            self.all.iter().find(|(_, it)| it.name.is_some() && it.name == newer.name)?;
        let _ = older.outbox.try_send(Outgoing::Replaced);
        Some(peer)
    }

    /// False if there is no room, which the viewer is told.
    pub fn add(&mut self, peer: PeerId, viewer: Viewer) -> bool {
        if self.all.len() == MAX_VIEWERS {
            let _ = viewer.outbox.try_send(Outgoing::NoRoom);
            return false;
        }
        self.all.insert(peer, viewer);
        if self.is_pointer_locked {
            self.send(peer, &ToViewer::PointerLock { locked: true });
        }
        if let Some(lobby) = &self.lobby {
            self.send(peer, lobby);
        }
        true
    }

    pub fn remove(&mut self, peer: PeerId) -> bool {
        self.all.remove(&peer).inspect(|_| self.last_seen_at = Instant::now()).is_some()
    }

    pub fn has(&self, peer: PeerId) -> bool {
        self.all.contains_key(&peer)
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn absent_for(&self) -> Duration {
        if self.all.is_empty() { self.last_seen_at.elapsed() } else { Duration::ZERO }
    }

    pub fn is_any_connected(&self) -> bool {
        self.all.values().any(|viewer| viewer.is_connected)
    }

    /// Whether that is a change.
    pub fn set_connected(&mut self, peer: PeerId, is_connected: bool) -> bool {
        let viewer = self.all.get_mut(&peer);
        viewer
            .is_some_and(|it| std::mem::replace(&mut it.is_connected, is_connected) != is_connected)
    }

    pub fn set_pointer_lock(&mut self, locked: bool) {
        if std::mem::replace(&mut self.is_pointer_locked, locked) != locked {
            self.broadcast(&ToViewer::PointerLock { locked });
        }
    }

    pub fn set_lobby(&mut self, lobby: &ToViewer) {
        self.lobby = Some(json!(lobby));
        self.broadcast(lobby);
    }

    /// A viewer whose outbox is full has stopped reading, and its socket is about to time out.
    pub fn send(&self, to: PeerId, frame: &impl Serialize) {
        if let Some(viewer) = self.all.get(&to) {
            let _ = viewer.outbox.try_send(Outgoing::Frame(json!(frame).to_string()));
        }
    }

    fn broadcast(&self, frame: &ToViewer) {
        self.all.keys().for_each(|&peer| self.send(peer, frame));
    }
}
