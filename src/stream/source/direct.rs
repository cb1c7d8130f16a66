//! Chromium's own peer connection to one player, and the detour for when it finds no way.

use std::sync::Arc;
use std::time::Duration;

use serde_json::{Value, json};
use tokio::time::Instant;

use super::traits::DirectPath;
use crate::config::Settings;
use crate::http::Guard;
use crate::ids::PeerId;
use crate::media::sdp::{Candidate, Description};
use crate::media::{Detour, Port};
use crate::renderer::{Capture, Order};

/// How long a direct connection has to itself before the viewer is offered the detour too.
const HEAD_START: Duration = Duration::from_millis(900);

pub struct Direct {
    capture: Capture,
    port: Arc<Port>,
    settings: Arc<Settings>,
    peer: Option<PeerId>,
    attempt: Attempt,
}

/// One offer, and what has come of it.
#[derive(Default)]
struct Attempt {
    offer: String,
    candidates: Vec<String>,
    /// Since when it has had an answer and no connection.
    trying_since: Option<Instant>,
    detour: Option<Detour>,
}

impl Direct {
    pub fn new(capture: Capture, port: Arc<Port>, settings: Arc<Settings>) -> Self {
        Self { capture, port, settings, peer: None, attempt: Attempt::default() }
    }

    /// Takes note of one of the renderer's signaling frames.
    pub fn handle_signal(&mut self, frame: &Value) {
        if let Some(offer) = frame["sdp"]["sdp"].as_str() {
            self.attempt = Attempt { offer: offer.into(), ..Attempt::default() };
        }
        self.attempt.candidates.extend(frame["candidate"]["candidate"].as_str().map(String::from));
    }

    pub fn handle_connection(&mut self, is_connected: bool) {
        let since = &mut self.attempt.trying_since;
        *since = (!is_connected).then(|| since.unwrap_or_else(Instant::now));
    }

    /// Waits until the head start is over. Returns the player, and the frames that tell them of the detour.
    pub async fn open_detour(&mut self) -> (PeerId, Vec<Value>) {
        let attempt = &mut self.attempt;
        while let (Some(peer), Some(since), None) =
            (self.peer, attempt.trying_since, &attempt.detour)
        {
            tokio::time::sleep_until(since + HEAD_START).await;
            attempt.detour = Detour::open(&self.port, &attempt.offer, &attempt.candidates);
            if attempt.detour.is_some() {
                return (
                    peer,
                    self.port.candidates().iter().map(|it| candidate_frame(it)).collect(),
                );
            }
            attempt.trying_since = Some(Instant::now());
        }
        std::future::pending().await
    }

    /// A viewer must not aim the renderer at private addresses. One who is really there still
    /// connects, by reaching the renderer first.
    fn may_probe(&self, candidate: &str) -> bool {
        let guard =
            Guard { allows_private: self.settings.streaming.allow_private_urls, exempt: None };
        Candidate::parse(candidate).is_some_and(|it| guard.permits(it.address.ip()))
    }

    fn order<'a>(&self, order: impl FnOnce(PeerId) -> Order<'a>) {
        if let Some(peer) = self.peer {
            self.capture.order(&order(peer));
        }
    }
}

fn candidate_frame(candidate: &str) -> Value {
    json!({
        "type": "ice-candidate",
        "candidate": { "candidate": candidate, "sdpMid": "0", "sdpMLineIndex": 0 },
    })
}

impl DirectPath for Direct {
    fn viewer(&self) -> Option<PeerId> {
        self.peer
    }

    fn connect(&mut self, peer: PeerId) {
        let ice_servers = &self.settings.ice_servers;
        self.capture.order(&match self.peer.replace(peer) {
            Some(_) => Order::Restart { peer },
            None => Order::Connect { peer, ice_servers, is_feed: false },
        });
    }

    fn disconnect(&mut self) {
        self.order(|peer| Order::Disconnect { peer });
        (self.peer, self.attempt) = Default::default();
    }

    fn handle_answer(&mut self, sdp: &str) -> anyhow::Result<()> {
        let mut answer = Description::parse(sdp)?;
        answer.retain_candidates(|candidate| self.may_probe(candidate));
        self.attempt.trying_since = Some(Instant::now());
        let sdp = &answer.to_sdp();
        self.order(|peer| Order::Answer { peer, sdp });
        Ok(())
    }

    fn handle_candidate(&mut self, candidate: &str) {
        if self.may_probe(candidate) {
            self.order(|peer| Order::Candidate { peer, candidate });
        }
    }

    fn set_visible(&mut self, visible: bool) {
        self.order(|peer| Order::SetVisible { peer, visible });
    }
}
