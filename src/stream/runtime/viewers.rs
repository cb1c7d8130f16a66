//! Who is watching a stream, and what each newcomer must be told.

use std::collections::HashMap;
use std::time::Duration;

use serde::Serialize;
use serde_json::json;
use tokio::sync::mpsc;
use tokio::time::Instant;

use crate::ids::PeerId;
use crate::stream::model::frames::{Outgoing, ToViewer};

pub struct Viewer {
    /// A newer socket with the same name takes this one's place.
    name: Option<String>,
    /// A watcher has no socket, and sends no input.
    outbox: Option<mpsc::Sender<Outgoing>>,
    is_connected: bool,
}

impl Viewer {
    pub fn player(name: Option<String>, outbox: mpsc::Sender<Outgoing>) -> Self {
        Self { name, outbox: Some(outbox), is_connected: false }
    }

    pub fn watcher() -> Self {
        Self { name: None, outbox: None, is_connected: false }
    }

    /// One whose outbox is full has stopped reading, and its socket is about to time out.
    fn tell(&self, outgoing: Outgoing) {
        if let Some(outbox) = &self.outbox {
            let _ = outbox.try_send(outgoing);
        }
    }
}

pub struct Viewers {
    limit: usize,
    all: HashMap<PeerId, Viewer>,
    last_seen_at: Instant,
    is_pointer_locked: bool,
    lobby: Option<serde_json::Value>,
}

impl Viewers {
    pub fn new(limit: usize) -> Self {
        Self {
            limit,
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
        older.tell(Outgoing::Replaced);
        Some(peer)
    }

    /// False if there is no room, which the viewer is told.
    pub fn add(&mut self, peer: PeerId, viewer: Viewer) -> bool {
        if self.is_full() {
            viewer.tell(Outgoing::NoRoom);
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

    pub fn remove(&mut self, peer: PeerId) {
        if self.all.remove(&peer).is_some() {
            self.last_seen_at = Instant::now();
        }
    }

    pub fn all(&self) -> impl Iterator<Item = PeerId> {
        self.all.keys().copied()
    }

    pub fn is_full(&self) -> bool {
        self.all.len() >= self.limit
    }

    pub fn is_player(&self, peer: PeerId) -> bool {
        self.all.get(&peer).is_some_and(|viewer| viewer.outbox.is_some())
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

    pub fn send(&self, to: PeerId, frame: &impl Serialize) {
        self.tell(to, Outgoing::Frame(json!(frame).to_string()));
    }

    pub fn warn(&self, to: PeerId, message: &str) {
        self.send(to, &ToViewer::Warning { message });
    }

    pub fn tell(&self, to: PeerId, outgoing: Outgoing) {
        if let Some(viewer) = self.all.get(&to) {
            viewer.tell(outgoing);
        }
    }

    fn broadcast(&self, frame: &ToViewer) {
        self.all.keys().for_each(|&peer| self.send(peer, frame));
    }
}
