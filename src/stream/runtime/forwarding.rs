//! The viewers who get the picture through the hub, each by a sink of their own.

use std::collections::HashMap;

use crate::ids::PeerId;
use crate::media::{Codec, Sink, SinkEvent, Sinks};
use crate::stream::model::{Error, Result};

const MAX_CONNECTING: usize = 64;

struct Forwarded<K> {
    sink: K,
    is_visible: bool,
    has_connected: bool,
}

pub struct Forwarding<K: Sinks> {
    sinks: K,
    open: HashMap<PeerId, Forwarded<K::Sink>>,
}

impl<K: Sinks> Forwarding<K> {
    pub fn new(sinks: K) -> Self {
        Self { sinks, open: HashMap::new() }
    }

    pub fn has(&self, peer: PeerId) -> bool {
        self.open.contains_key(&peer)
    }

    /// The codecs that visible viewers are sent.
    pub fn watched(&self) -> Vec<Codec> {
        let mut codecs = Vec::new();
        for codec in self.open.values().filter(|it| it.is_visible).map(|it| it.sink.codec()) {
            if !codecs.contains(&codec) {
                codecs.push(codec);
            }
        }
        codecs
    }

    /// Opens a player's sink, in place of any that they have. Returns the offer.
    pub fn offer(&mut self, peer: PeerId, codec: Codec) -> anyhow::Result<String> {
        let opened = self.sinks.offer(peer, codec)?;
        Ok(self.add(peer, opened))
    }

    /// Opens a watcher's sink. Returns the answer.
    pub fn answer(&mut self, peer: PeerId, codecs: &[Codec], offer: &str) -> Result<String> {
        if self.open.values().filter(|it| !it.has_connected).count() >= MAX_CONNECTING {
            return Err(Error::TooManyConnecting(MAX_CONNECTING));
        }
        let opened = self.sinks.answer(peer, codecs, offer).map_err(Error::bad_offer)?;
        Ok(self.add(peer, opened))
    }

    pub fn accept(&self, peer: PeerId, answer: String) {
        if let Some(forwarded) = self.open.get(&peer) {
            forwarded.sink.accept(answer);
        }
    }

    pub fn set_visible(&mut self, peer: PeerId, is_visible: bool) {
        if let Some(forwarded) = self.open.get_mut(&peer) {
            forwarded.is_visible = is_visible;
            forwarded.sink.set_paused(!is_visible);
        }
    }

    pub fn close(&mut self, peer: PeerId) {
        self.open.remove(&peer);
    }

    /// Safe to cancel.
    pub async fn next_event(&mut self) -> (PeerId, SinkEvent) {
        let (peer, event) = self.sinks.next_event().await;
        if let (Some(forwarded), SinkEvent::Connected(true)) = (self.open.get_mut(&peer), &event) {
            forwarded.has_connected = true;
        }
        (peer, event)
    }

    fn add(&mut self, peer: PeerId, (sink, sdp): (K::Sink, String)) -> String {
        self.open.insert(peer, Forwarded { sink, is_visible: true, has_connected: false });
        sdp
    }
}
