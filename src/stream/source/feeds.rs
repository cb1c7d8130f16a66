//! A renderer's connections into the hub: one for each codec that someone watches.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::ids::{PeerId, new_peer_id};
use crate::media::sdp::Description;
use crate::media::{Codec, Hub, Ingest, Port};
use crate::renderer::{Capture, Order};

/// A feed that has not come about by then is ordered again.
const OFFER_TIMEOUT: Duration = Duration::from_secs(10);

struct Feed {
    peer: PeerId,
    codec: Codec,
    ordered_at: Instant,
    ingest: Option<Ingest>,
}

impl Feed {
    fn is_over(&self) -> bool {
        self.ingest.as_ref().map_or(self.ordered_at.elapsed() > OFFER_TIMEOUT, Ingest::is_over)
    }
}

pub struct Feeds {
    capture: Capture,
    port: Arc<Port>,
    hub: Arc<Hub>,
    open: Vec<Feed>,
}

impl Feeds {
    pub fn new(capture: Capture, port: Arc<Port>, hub: Arc<Hub>) -> Self {
        Self { capture, port, hub, open: Vec::new() }
    }

    pub fn peer_for(&self, codec: Codec) -> Option<PeerId> {
        self.open.iter().find(|feed| feed.codec == codec).map(|feed| feed.peer)
    }

    pub fn set_wanted(&mut self, codecs: &[Codec]) {
        let is_spent = |feed: &mut Feed| !codecs.contains(&feed.codec) || feed.is_over();
        for Feed { peer, .. } in self.open.extract_if(.., is_spent) {
            tracing::debug!(peer, "a renderer stops encoding for the hub");
            self.capture.order(&Order::Disconnect { peer });
        }
        for &codec in codecs {
            if self.peer_for(codec).is_none() {
                let peer = new_peer_id();
                tracing::debug!(peer, "a renderer starts encoding for the hub");
                self.capture.order(&Order::Connect { peer, ice_servers: &[], is_feed: true });
                self.open.push(Feed { peer, codec, ordered_at: Instant::now(), ingest: None });
            }
        }
    }

    /// A failure is the spectators' alone, so the stream goes on.
    pub fn handle_offer(&mut self, peer: PeerId, offer: &str) {
        let Some(feed) = self.open.iter_mut().find(|feed| feed.peer == peer) else {
            return;
        };
        let accept = |offer| {
            Ingest::accept(&self.port, &self.hub, feed.codec, offer, &self.port.local_candidates())
        };
        match Description::parse(offer).and_then(accept) {
            Ok((ingest, answer)) => {
                self.capture.order(&Order::Answer { peer, sdp: &answer });
                feed.ingest = Some(ingest);
            }
            Err(error) => tracing::warn!(peer, "a renderer's feed was refused: {error:#}"),
        }
    }
}
