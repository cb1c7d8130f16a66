//! Who else is in the cluster. Each machine sends a heartbeat, and one that falls silent is asked directly.

use std::sync::Arc;
use std::time::{Duration, Instant};

use dashmap::DashMap;
use futures_util::StreamExt;
use serde::{Deserialize, Serialize};
use tokio::sync::{Notify, broadcast, watch};

use super::bus::{ALL, Bus, Unreachable};
use super::node::NodeId;
use crate::store::as_json;
use crate::supervise;

const HEARTBEAT_INTERVAL: Duration = Duration::from_millis(500);
const SUSPECT_AFTER: Duration = Duration::from_millis(1200);
const PROBE_TIMEOUT: Duration = Duration::from_secs(4);
/// After NATS comes back, the others get this long to come back too before they count as gone.
const SETTLING: Duration = Duration::from_secs(2);
/// A machine that has not heard its own heartbeat for this long takes it that nobody has.
const ECHO_TIMEOUT: Duration = Duration::from_secs(2);
/// With [`SUSPECT_AFTER`], this is longer than [`ECHO_TIMEOUT`].
const TIME_TO_NOTICE: Duration = Duration::from_millis(1500);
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
    /// When each of those that fell silent of late was given up.
    left: DashMap<NodeId, Instant>,
    echoed_at: watch::Sender<Instant>,
    /// A node that is cut off keeps silent, so that the others take its rooms.
    is_cut_off: watch::Sender<bool>,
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
        let (heard, gone, left, newcomer, is_cut_off) = Default::default();
        let (echoed_at, losses) = (watch::Sender::new(Instant::now()), broadcast::Sender::new(64));
        let peers =
            Arc::new(Self { bus, heard, gone, left, echoed_at, is_cut_off, newcomer, losses });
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
            if *peers.is_cut_off.borrow() {
                return;
            }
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
        supervise::spawn("sending heartbeats", async move {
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

    pub(super) fn hears_itself(&self) -> bool {
        self.bus.is_connected() && self.echoed_at.borrow().elapsed() < ECHO_TIMEOUT
    }

    pub(super) fn is_cut_off(&self) -> watch::Receiver<bool> {
        self.is_cut_off.subscribe()
    }

    pub(super) fn set_cut_off(&self, is_cut_off: bool) {
        if !self.is_cut_off.send_if_modified(|it| std::mem::replace(it, is_cut_off) != is_cut_off) {
            return;
        }
        if is_cut_off {
            tracing::warn!("this node has lost PostgreSQL and NATS, and lets its rooms go");
        } else {
            tracing::info!("this node has its lease again");
        }
    }

    /// Waits until a node that has fallen silent, if it lives, must know that it is not heard.
    pub(super) async fn let_it_notice(&self, node: NodeId) {
        if let Some(left_at) = self.left.get(&node).map(|at| *at) {
            tokio::time::sleep_until((left_at + TIME_TO_NOTICE).into()).await;
        }
    }

    /// Fails if this machine is in no position to say.
    pub(super) async fn is_silent(&self, node: NodeId) -> Result<bool, Unreachable> {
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
            self.left.insert(node, Instant::now());
            tracing::info!("{node} has left the cluster");
            let _ = self.losses.send(Loss::Of(node));
        }
    }

    async fn probe(&self, node: NodeId) -> Result<(), Unreachable> {
        let answer = self.bus.request(node, "alive", "null".into(), PROBE_TIMEOUT).await?;
        if answer == "false" { Err(Unreachable::NoAnswer) } else { Ok(()) }
    }

    async fn watch(self: &Arc<Self>) {
        let is_cut_off = self.is_cut_off();
        self.bus
            .answer(self.bus.id, "alive", move |()| std::future::ready(!*is_cut_off.borrow()))
            .await;
        let mut heartbeats = self.bus.listen(ALL, "heartbeat").await;
        let (peers, mut state) = (self.clone(), self.bus.link.state.clone());
        let mut checks = tokio::time::interval(HEARTBEAT_INTERVAL);
        supervise::spawn("hearing heartbeats", async move {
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
            self.echoed_at.send_replace(Instant::now());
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
        self.left.retain(|_, since| since.elapsed() < TIME_TO_NOTICE);
        for mut peer in self.heard.iter_mut().filter(|peer| peer.0.elapsed() > SUSPECT_AFTER) {
            peer.0 = Instant::now();
            let (peers, node) = (self.clone(), *peer.key());
            tokio::spawn(async move { peers.suspect(node).await });
        }
    }
}
