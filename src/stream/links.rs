//! How the picture gets to each viewer and watcher.
//!
//! Chromium encodes once for each connection, so it gets at most two: one player's, and the feed that
//! the broker forwards to everyone else.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::http::StatusCode;
use serde_json::{Value, json};
use tokio::sync::mpsc;

use super::source::Source;
use crate::config::Settings;
use crate::http::{ApiError, ApiResult, Guard};
use crate::media::{Codec, Detour, Feed, Hub, Outlet, OutletEvent, Port};
use crate::renderer::{Order, PeerId, new_peer_id};

/// How long a direct connection has to itself before the viewer is offered the detour too.
const HEAD_START: Duration = Duration::from_millis(900);
const MAX_HALF_OPEN: usize = 64;
const MAX_WAITING_EVENTS: usize = 256;

struct Direct {
    peer: PeerId,
    offer: String,
    candidates: Vec<String>,
    /// Since when it has had an answer and no connection.
    trying_since: Option<Instant>,
    detour: Option<Detour>,
}

struct Forwarded {
    outlet: Outlet,
    is_visible: bool,
    has_connected: bool,
}

pub struct Links {
    pub hub: Arc<Hub>,
    port: Arc<Port>,
    settings: Arc<Settings>,
    events: mpsc::Sender<(PeerId, OutletEvent)>,
    /// An engine's is not known until it publishes.
    codec: Option<Codec>,
    direct: Option<Direct>,
    forwarded: HashMap<PeerId, Forwarded>,
    /// A page's has an id from being ordered, and a connection from being offered.
    feed: Option<(PeerId, Option<Feed>)>,
}

fn offer_frame(sdp: &str) -> Value {
    json!({ "type": "offer", "sdp": { "type": "offer", "sdp": sdp } })
}

fn unusable(error: &anyhow::Error) -> ApiError {
    ApiError::new(
        StatusCode::UNPROCESSABLE_ENTITY,
        "invalid_sdp",
        format!("the offer cannot be used: {error:#}"),
    )
}

impl Links {
    pub fn new(
        port: Arc<Port>,
        settings: Arc<Settings>,
        is_page: bool,
    ) -> (Self, mpsc::Receiver<(PeerId, OutletEvent)>) {
        let (events, inbox) = mpsc::channel(MAX_WAITING_EVENTS);
        let codec = is_page.then_some(settings.media.forward_codec);
        let (hub, forwarded) = (Hub::new(), HashMap::new());
        (Self { hub, port, settings, events, codec, direct: None, forwarded, feed: None }, inbox)
    }

    /// Starts a player's connection, or starts it again. Returns a frame for the player, if one is ready.
    pub fn connect(&mut self, source: &Source, peer: PeerId) -> anyhow::Result<Option<Value>> {
        if self.is_direct(peer) {
            source.order(&Order::Restart { peer });
            return Ok(None);
        }
        let may_be_direct = matches!(source, Source::Page(_)) && !self.settings.media.forward_all;
        if may_be_direct && self.direct.is_none() && !self.forwarded.contains_key(&peer) {
            source.order(&Order::Connect {
                peer,
                ice_servers: &self.settings.ice_servers,
                is_feed: false,
            });
            let (offer, candidates) = Default::default();
            self.direct =
                Some(Direct { peer, offer, candidates, trying_since: None, detour: None });
            return Ok(None);
        }
        let Some(codec) = self.codec else {
            return Ok(None);
        };
        let (outlet, offer) =
            Outlet::offer(&self.port, &self.hub, codec, (self.events.clone(), peer))?;
        self.add(source, peer, outlet);
        Ok(Some(offer_frame(&offer)))
    }

    /// Answers a watcher's offer.
    pub fn watch(&mut self, source: &Source, peer: PeerId, offer: &str) -> ApiResult<String> {
        let codec = self
            .codec
            .ok_or_else(|| ApiError::not_yet("the stream's engine has not published yet"))?;
        if self.forwarded.values().filter(|it| !it.has_connected).count() >= MAX_HALF_OPEN {
            let message =
                format!("{MAX_HALF_OPEN} viewers are still connecting; try again shortly");
            return Err(ApiError::unavailable("too_many_viewers", message, Duration::from_secs(2)));
        }
        let answering =
            Outlet::answer(&self.port, &self.hub, codec, offer, (self.events.clone(), peer));
        let (outlet, answer) = answering.map_err(|error| unusable(&error))?;
        self.add(source, peer, outlet);
        Ok(answer)
    }

    /// Answers an engine's offer. It takes the place of any earlier one, and must keep its codec.
    pub fn publish(&mut self, peer: PeerId, offer: &str) -> ApiResult<String> {
        let codec =
            self.codec.unwrap_or(if Codec::Vp8.is_in(offer) { Codec::Vp8 } else { Codec::H264 });
        let accepting = Feed::accept(&self.port, &self.hub, codec, offer, &self.port.candidates());
        let (feed, answer) = accepting.map_err(|error| unusable(&error))?;
        (self.codec, self.feed) = (Some(codec), Some((peer, Some(feed))));
        Ok(answer)
    }

    pub fn disconnect(&mut self, source: &Source, peer: PeerId) {
        if self.direct.take_if(|direct| direct.peer == peer).is_some() {
            source.order(&Order::Disconnect { peer });
        }
        self.forwarded.remove(&peer);
        self.feed.take_if(|(id, _)| *id == peer);
        self.adjust_feed(source);
    }

    pub fn has(&self, peer: PeerId) -> bool {
        self.is_direct(peer) || self.forwarded.contains_key(&peer) || self.feed_id() == Some(peer)
    }

    /// The renderer's connection whose picture this viewer gets.
    pub fn encoder_of(&self, peer: PeerId) -> Option<PeerId> {
        if self.is_direct(peer) { Some(peer) } else { self.feed_id() }
    }

    pub fn handle_answer(&mut self, source: &Source, peer: PeerId, sdp: String) {
        if let Some(direct) = self.direct_mut(peer) {
            direct.trying_since = Some(Instant::now());
            let lines =
                sdp.lines().filter(|it| !it.starts_with("a=candidate") || self.may_probe(it));
            let sdp: String = lines.flat_map(|line| [line, "\r\n"]).collect();
            source.order(&Order::Answer { peer, sdp: &sdp });
        } else if let Some(forwarded) = self.forwarded.get(&peer) {
            forwarded.outlet.accept(sdp);
        }
    }

    pub fn handle_candidate(&self, source: &Source, peer: PeerId, candidate: &str) {
        if self.is_direct(peer) && self.may_probe(candidate) {
            source.order(&Order::Candidate { peer, candidate });
        }
    }

    pub fn handle_connection(&mut self, peer: PeerId, is_connected: bool) {
        if let Some(direct) = self.direct_mut(peer) {
            direct.trying_since =
                (!is_connected).then(|| direct.trying_since.unwrap_or_else(Instant::now));
        } else if let Some(forwarded) = self.forwarded.get_mut(&peer) {
            forwarded.has_connected |= is_connected;
        }
    }

    pub fn set_visible(&mut self, source: &Source, peer: PeerId, visible: bool) {
        if self.is_direct(peer) {
            source.order(&Order::SetVisible { peer, visible });
        } else if let Some(forwarded) = self.forwarded.get_mut(&peer) {
            forwarded.is_visible = visible;
            forwarded.outlet.set_paused(!visible);
            self.adjust_feed(source);
        }
    }

    /// Takes note of one of the renderer's signaling frames.
    pub fn handle_signal(
        &mut self,
        source: &Source,
        peer: PeerId,
        frame: &Value,
    ) -> anyhow::Result<()> {
        let offer = frame["sdp"]["sdp"].as_str();
        if let Some(direct) = self.direct_mut(peer) {
            if let Some(offer) = offer {
                *direct = Direct {
                    peer,
                    offer: offer.into(),
                    candidates: Vec::new(),
                    trying_since: None,
                    detour: None,
                };
            }
            direct.candidates.extend(frame["candidate"]["candidate"].as_str().map(String::from));
        } else if let Some((offer, codec)) =
            offer.zip(self.codec).filter(|_| self.feed_id() == Some(peer))
        {
            let (feed, answer) =
                Feed::accept(&self.port, &self.hub, codec, offer, &self.port.local_candidates())?;
            source.order(&Order::Answer { peer, sdp: &answer });
            self.feed = Some((peer, Some(feed)));
        }
        Ok(())
    }

    /// When the direct connection's head start is over.
    pub fn detour_due_at(&self) -> Option<Instant> {
        Some(self.direct.as_ref().filter(|it| it.detour.is_none())?.trying_since? + HEAD_START)
    }

    /// Returns the player, and the frames that tell them of the detour.
    pub fn open_detour(&mut self) -> Option<(PeerId, Vec<Value>)> {
        let direct = self.direct.as_mut()?;
        direct.detour = Detour::open(&self.port, &direct.offer, &direct.candidates);
        if direct.detour.is_none() {
            direct.trying_since = Some(Instant::now());
            return None;
        }
        let frame = |candidate| {
            json!({
                "type": "ice-candidate",
                "candidate": { "candidate": candidate, "sdpMid": "0", "sdpMLineIndex": 0 },
            })
        };
        Some((direct.peer, self.port.candidates().into_iter().map(frame).collect()))
    }

    /// A page is fed to the broker only while someone watches that way.
    pub fn adjust_feed(&mut self, source: &Source) {
        let is_wanted =
            self.forwarded.values().any(|it| it.is_visible) || matches!(source, Source::Engine(_));
        let is_spent = |(_, feed): &mut (PeerId, Option<Feed>)| {
            !is_wanted || feed.as_ref().is_some_and(Feed::is_over)
        };
        if let Some((peer, _)) = self.feed.take_if(is_spent) {
            source.order(&Order::Disconnect { peer });
        }
        if is_wanted && self.feed.is_none() && matches!(source, Source::Page(_)) {
            let peer = new_peer_id();
            source.order(&Order::Connect { peer, ice_servers: &[], is_feed: true });
            self.feed = Some((peer, None));
        }
    }

    /// A viewer must not aim the renderer at private addresses. One who is really there still
    /// connects, by reaching the renderer first.
    fn may_probe(&self, candidate: &str) -> bool {
        let guard =
            Guard { allows_private: self.settings.streaming.allow_private_urls, exempt: None };
        let address = candidate.split(' ').nth(4).and_then(|host| host.parse().ok());
        address.is_some_and(|address| guard.permits(address))
    }

    fn add(&mut self, source: &Source, peer: PeerId, outlet: Outlet) {
        self.forwarded.insert(peer, Forwarded { outlet, is_visible: true, has_connected: false });
        self.adjust_feed(source);
    }

    fn feed_id(&self) -> Option<PeerId> {
        self.feed.as_ref().map(|(peer, _)| *peer)
    }

    fn is_direct(&self, peer: PeerId) -> bool {
        self.direct.as_ref().is_some_and(|direct| direct.peer == peer)
    }

    fn direct_mut(&mut self, peer: PeerId) -> Option<&mut Direct> {
        self.direct.as_mut().filter(|direct| direct.peer == peer)
    }
}
