//! How the rest of the broker reaches the relay's threads.

use std::io;
use std::sync::Arc;

use futures_util::StreamExt;
use tokio::sync::{Semaphore, mpsc, oneshot};

use super::cluster::{Batch, Batcher, Remotes, TOPIC};
use super::dispatch::Dispatcher;
use super::endpoints::Endpoints;
use super::member::Destination;
use super::metrics::ThreadMetrics;
use super::shard::{Job, Shard};
use super::table::RoomTable;
use super::tcp::{LINGER, SocketPermit, Sockets};
use crate::auth::Signer;
use crate::cast::error::{Error, Result};
use crate::cast::frames::Close;
use crate::cast::room::Room;
use crate::cast::session::{Activity, EndReason};
use crate::clock::Timestamp;
use crate::cluster::Cluster;
use crate::config::Settings;
use crate::ids::SessionId;
use crate::websocket::handshake::Upgraded;

/// Jobs that may wait for one thread. Beyond it, callers wait their turn.
const MAX_WAITING_JOBS: usize = 1024;

/// Rooms whose permits have changed with no request to store them. Each change is a place that
/// someone left or took, so there are never many more of these than there are permits.
pub type Unsaved = mpsc::UnboundedReceiver<SessionId>;

#[derive(Clone)]
struct ShardHandle {
    jobs: mpsc::Sender<Job>,
    waker: Arc<mio::Waker>,
}

#[derive(Clone)]
pub struct Relay {
    shards: Vec<ShardHandle>,
    permits: Arc<Semaphore>,
    max_sockets: u32,
}

impl Relay {
    pub async fn start(
        settings: &Arc<Settings>,
        signer: &Signer,
        cluster: &Option<Arc<Cluster>>,
    ) -> io::Result<(Self, Unsaved)> {
        let (ask_to_save, unsaved) = mpsc::unbounded_channel();
        let start_shard = |number| {
            let (jobs, inbox) = mpsc::channel(MAX_WAITING_JOBS);
            let poll = mio::Poll::new()?;
            let endpoints = Endpoints {
                tcp: Sockets::new(poll.registry().try_clone()?, settings.clone()),
                remotes: Remotes::default(),
                batcher: Batcher::new(cluster.clone()),
            };
            let (rooms, metrics) =
                (RoomTable::new(ask_to_save.clone()), ThreadMetrics::new(number));
            let dispatcher = Dispatcher::new(
                endpoints,
                rooms,
                metrics,
                signer.clone(),
                settings.inputs_per_second,
            );
            let (shard, waker) = Shard::new(poll, dispatcher)?;
            let thread = std::thread::Builder::new().name(format!("relay-{number}"));
            thread.spawn(move || shard.run(inbox))?;
            Ok(ShardHandle { jobs, waker })
        };
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        let relay = Self {
            shards: (0..threads).map(start_shard).collect::<io::Result<_>>()?,
            permits: Arc::new(Semaphore::new(settings.max_sockets as usize)),
            max_sockets: settings.max_sockets,
        };
        if let Some(cluster) = cluster {
            relay.clone().hear_from(cluster).await;
        }
        Ok((relay, unsaved))
    }

    async fn hear_from(self, cluster: &Cluster) {
        let (mut batches, mut losses) =
            (cluster.bus.listen(cluster.id, TOPIC).await, cluster.peers.losses());
        let relay = self.clone();
        tokio::spawn(async move {
            while let Some(json) = batches.next().await {
                if let Ok(batch) = serde_json::from_slice::<Batch>(&json) {
                    relay.shard_of(batch.session).submit(|it| it.handle_batch(batch)).await;
                }
            }
        });
        tokio::spawn(async move {
            loop {
                let loss = losses.next().await;
                for shard in &self.shards {
                    shard.submit(move |it| it.handle_loss(loss)).await;
                }
            }
        });
    }

    /// Takes an open room out, if it `may_go`, and tells its sockets to reconnect.
    pub async fn take(
        &self,
        id: SessionId,
        may_go: impl FnOnce(&mut Room, Timestamp) -> bool + Send + 'static,
    ) -> Option<Room> {
        self.shard_of(id).run(move |it| it.rooms.take(id, may_go, &mut it.endpoints)).await
    }

    /// Does nothing if the session's room is open already.
    pub async fn open(&self, id: SessionId, room: Room) {
        self.shard_of(id).run(move |it| it.rooms.open(id, room)).await;
    }

    pub async fn end(&self, id: SessionId, reason: EndReason) {
        self.shard_of(id).run(move |it| it.rooms.end(id, reason, &mut it.endpoints)).await;
    }

    /// Runs `visit` on the room's own thread. `None` if the room is not open.
    pub async fn visit<T: Send + 'static>(
        &self,
        id: SessionId,
        visit: impl FnOnce(&mut Room, Timestamp, &mut Endpoints) -> T + Send + 'static,
    ) -> Option<T> {
        let job = move |it: &mut Dispatcher| {
            let now = it.rooms.now;
            Some(visit(it.rooms.find(id)?, now, &mut it.endpoints))
        };
        self.shard_of(id).run(job).await
    }

    pub fn reserve_socket(&self) -> Result<SocketPermit> {
        self.permits.clone().try_acquire_owned().or(Err(Error::TooManySockets(self.max_sockets)))
    }

    pub async fn adopt(&self, socket: Upgraded, destination: Destination, permit: SocketPermit) {
        let shard = match destination {
            Destination::Room(id) | Destination::Away(id, _) => self.shard_of(id),
            Destination::Ended(..) | Destination::Unknown => &self.shards[0],
        };
        let adopt = move |it: &mut Dispatcher| match it.endpoints.tcp.insert(
            socket.stream,
            destination,
            (permit, socket.copying),
        ) {
            Ok(id) => it.handle_bytes(id, &mut socket.early.to_vec()),
            Err(error) => tracing::debug!(%error, "a new socket could not be watched"),
        };
        shard.run(adopt).await;
    }

    /// Tells each room the time, and returns those that have been active since the last call.
    pub async fn tick(&self) -> Vec<(SessionId, Activity)> {
        let mut active = Vec::new();
        for shard in &self.shards {
            active.extend(shard.run(|it| it.rooms.tick(&mut it.endpoints)).await);
        }
        active
    }

    /// Tells every client to reconnect, and waits until their sockets have closed.
    pub async fn shut_down(&self) {
        let all_closed = self.permits.acquire_many(self.max_sockets);
        for shard in &self.shards {
            let close_all = |Dispatcher { endpoints, .. }: &mut Dispatcher| {
                endpoints
                    .tcp
                    .ids()
                    .into_iter()
                    .for_each(|id| endpoints.tcp.expel(id, Close::RESTARTING));
            };
            shard.run(close_all).await;
        }
        let _ = tokio::time::timeout(LINGER, all_closed).await;
    }

    fn shard_of(&self, id: SessionId) -> &ShardHandle {
        &self.shards[id.spread(self.shards.len())]
    }
}

impl ShardHandle {
    async fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut Dispatcher) -> T + Send + 'static,
    ) -> T {
        let (reply, answer) = oneshot::channel();
        self.submit(move |it| drop(reply.send(job(it)))).await;
        answer.await.expect("a relay thread runs for as long as the process")
    }

    async fn submit(&self, job: impl FnOnce(&mut Dispatcher) + Send + 'static) {
        let _ = self.jobs.send(Box::new(job)).await;
        self.waker.wake().expect("a waker works while its poll is open");
    }
}
