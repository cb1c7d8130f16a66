//! Who else is in the cluster. Each machine sends a heartbeat, and one that falls silent is asked directly.

use std::sync::Arc;
use std::time::{Duration, Instant};

use dashmap::DashMap;
use futures_util::StreamExt;
use serde::{Deserialize, Serialize};
use tokio::sync::{Notify, broadcast};

use super::bus::{ALL, Bus, Unreachable};
use super::node::NodeId;
use crate::store::as_json;

const HEARTBEAT_INTERVAL: Duration = Duration::from_millis(500);
const SUSPECT_AFTER: Duration = Duration::from_millis(1200);
const PROBE_TIMEOUT: Duration = Duration::from_secs(4);
/// After NATS comes back, the others get this long to come back too before they count as gone.
const SETTLING: Duration = Duration::from_secs(2);
const VERDICT_KEPT: Duration = Duration::from_secs(10);

/// What a machine can take on.
#[derive(Clone, Serialize, Deserialize)]
pub struct Capacity {
    pub region: String,
    pub renders: bool,
    pub free_renderers: usize,
    pub takes_sockets: bool,
}

#[derive(Serialize, Deserialize)]
struct Heartbeat {
    from: NodeId,
    epoch: u64,
    capacity: Capacity,
}

/// Messages to or from a machine may have been lost, so all that was under way with it is over.
#[derive(Clone, Copy)]
pub enum Loss {
    Of(NodeId),
    OfAll,
}

impl Loss {
    pub fn covers(self, node: NodeId) -> bool {
        !matches!(self, Self::Of(lost) if lost != node)
    }
}

pub struct Peers {
    bus: Arc<Bus>,
    heard: DashMap<NodeId, (Instant, Heartbeat)>,
    gone: DashMap<NodeId, Instant>,
    losses: broadcast::Sender<Loss>,
    newcomer: Notify,
}

pub struct Losses(broadcast::Receiver<Loss>);

impl Losses {
    pub async fn next(&mut self) -> Loss {
        self.0.recv().await.unwrap_or(Loss::OfAll)
    }
}

impl Peers {
    pub(super) async fn start(bus: Arc<Bus>) -> Arc<Self> {
        let (heard, gone, newcomer) = Default::default();
        let peers =
            Arc::new(Self { bus, heard, gone, newcomer, losses: broadcast::Sender::new(64) });
        peers.watch().await;
        peers
    }

    /// Makes this machine known, once it is ready for what the others may ask.
    pub async fn start_heartbeat(
        self: &Arc<Self>,
        capacity: impl Fn() -> Capacity + Send + Sync + 'static,
    ) {
        let peers = self.clone();
        let beat = async move || {
            let heartbeat = Heartbeat {
                from: peers.bus.id,
                epoch: peers.bus.link.state.borrow().epoch,
                capacity: capacity(),
            };
            peers.bus.send(ALL, "heartbeat", as_json(&heartbeat).into()).await;
        };
        beat().await;
        self.flush().await;
        let (peers, mut state) = (self.clone(), self.bus.link.state.clone());
        tokio::spawn(async move {
            loop {
                tokio::select! {
                    () = tokio::time::sleep(HEARTBEAT_INTERVAL) => {}
                    () = peers.newcomer.notified() => {}
                    Ok(()) = state.changed() => {}
                }
                beat().await;
            }
        });
    }

    /// Waits until NATS has what was sent, or is plainly not there.
    pub async fn flush(&self) {
        let _ = self.probe(self.bus.id).await;
    }

    pub fn capacities(&self) -> Vec<(NodeId, Capacity)> {
        self.heard.iter().map(|peer| (*peer.key(), peer.1.capacity.clone())).collect()
    }

    /// Only the death of such a machine is noticed as a [`Loss`].
    pub fn is_heard(&self, node: NodeId) -> bool {
        self.heard.contains_key(&node)
    }

    pub fn losses(&self) -> Losses {
        Losses(self.losses.subscribe())
    }

    /// Whether what the node had may be taken from it. Fails if this machine is in no position to say.
    pub async fn is_gone(&self, node: NodeId) -> Result<bool, Unreachable> {
        if node == self.bus.id || self.is_heard(node) {
            return Ok(false);
        }
        if self.gone.contains_key(&node) {
            return Ok(true);
        }
        while self.probe(node).await.is_err() {
            self.probe(self.bus.id).await.or(Err(Unreachable::NatsIsDown))?;
            match SETTLING.checked_sub(self.bus.link.steady_for().ok_or(Unreachable::NatsIsDown)?) {
                Some(rest) => tokio::time::sleep(rest).await,
                None => {
                    self.gone.insert(node, Instant::now());
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Forgets a node that did not answer, unless it answers now.
    pub async fn suspect(&self, node: NodeId) {
        if self.probe(node).await.is_err() && self.heard.remove(&node).is_some() {
            tracing::info!("{node} has left the cluster");
            let _ = self.losses.send(Loss::Of(node));
        }
    }

    async fn probe(&self, node: NodeId) -> Result<(), Unreachable> {
        self.bus.request(node, "alive", "null".into(), PROBE_TIMEOUT).await.map(drop)
    }

    async fn watch(self: &Arc<Self>) {
        self.bus.answer(self.bus.id, "alive", async |()| ()).await;
        let mut heartbeats = self.bus.listen(ALL, "heartbeat").await;
        let (peers, mut state) = (self.clone(), self.bus.link.state.clone());
        let mut checks = tokio::time::interval(HEARTBEAT_INTERVAL);
        tokio::spawn(async move {
            loop {
                tokio::select! {
                    Some(heartbeat) = heartbeats.next() => serde_json::from_slice(&heartbeat).into_iter().for_each(|it| peers.hear(it)),
                    _ = checks.tick() => peers.check_on_the_silent(),
                    Ok(()) = state.changed() => {
                        peers.heard.clear();
                        peers.gone.clear();
                        let _ = peers.losses.send(Loss::OfAll);
                    }
                }
            }
        });
    }

    fn hear(&self, heartbeat: Heartbeat) {
        let (node, epoch) = (heartbeat.from, heartbeat.epoch);
        if node == self.bus.id {
            return;
        }
        self.gone.remove(&node);
        match self.heard.insert(node, (Instant::now(), heartbeat)) {
            Some((_, last)) if last.epoch == epoch => {}
            Some(_) => drop(self.losses.send(Loss::Of(node))),
            None => {
                tracing::info!("{node} is in the cluster");
                self.newcomer.notify_one();
            }
        }
    }

    fn check_on_the_silent(self: &Arc<Self>) {
        self.gone.retain(|_, since| since.elapsed() < VERDICT_KEPT);
        for mut peer in self.heard.iter_mut().filter(|peer| peer.0.elapsed() > SUSPECT_AFTER) {
            peer.0 = Instant::now();
            let (peers, node) = (self.clone(), *peer.key());
            tokio::spawn(async move { peers.suspect(node).await });
        }
    }
}
