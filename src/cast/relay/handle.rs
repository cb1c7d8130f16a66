//! How the rest of the broker reaches the relay's threads.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use futures_util::{StreamExt, stream};
use tokio::sync::{Semaphore, mpsc, oneshot};

use super::cluster::{Batch, Batcher, Remotes, TOPIC};
use super::dispatch::Dispatcher;
use super::endpoints::Endpoints;
use super::hello::Unverified;
use super::member::Destination;
use super::metrics::ThreadMetrics;
use super::shard::{Job, Shard};
use super::table::RoomTable;
use super::tcp::{Budget, Buffers, LINGER, SocketPermit, Sockets};
use crate::auth::{SignIn, Signer};
use crate::cast::error::{Error, Result};
use crate::cast::frames::Close;
use crate::cast::room::Room;
use crate::cast::session::{Activity, EndReason};
use crate::clock::Timestamp;
use crate::cluster::{Cluster, Loss};
use crate::config::Settings;
use crate::ids::SessionId;
use crate::store::{Db, StoreError};
use crate::supervise;
use crate::websocket::handshake::Upgraded;

/// Jobs that may wait for one thread. Beyond it, callers wait their turn.
const MAX_WAITING_JOBS: usize = 1024;
const VERIFIED_AT_ONCE: usize = 16;
const VERIFYING_TIMEOUT: Duration = Duration::from_secs(5);

/// Rooms that have changed with no request to store them. A room asks at a tick, or as someone
/// takes or leaves a place, so there are never many more of these than there are places.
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
    budget: Arc<Budget>,
}

impl Relay {
    pub async fn start(
        settings: &Arc<Settings>,
        db: &Db,
        signer: &Signer,
        cluster: &Option<Arc<Cluster>>,
    ) -> io::Result<(Self, Unsaved)> {
        let (ask_to_save, unsaved) = mpsc::unbounded_channel();
        let (to_verify, unverified) = mpsc::unbounded_channel();
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        let budget = Budget::new((settings.max_queue_memory as usize) << 20, threads);
        let start_shard = |number| {
            let (jobs, inbox) = mpsc::channel(MAX_WAITING_JOBS);
            let poll = mio::Poll::new()?;
            let endpoints = Endpoints {
                tcp: Sockets::new(
                    poll.registry().try_clone()?,
                    Buffers::new(budget.share()),
                    settings.clone(),
                ),
                remotes: Remotes::default(),
                batcher: Batcher::new(cluster.clone()),
                copies: 0,
            };
            let (rooms, metrics) =
                (RoomTable::new(ask_to_save.clone()), ThreadMetrics::new(number));
            let dispatcher = Dispatcher::new(
                endpoints,
                rooms,
                metrics,
                (signer.clone(), to_verify.clone()),
                settings.inputs_per_second,
            );
            let (shard, waker) =
                Shard::new(poll, dispatcher, settings.ping_interval.min(Duration::from_secs(1)))?;
            let thread = std::thread::Builder::new().name(format!("relay-{number}"));
            thread.spawn(move || supervise::run("relaying", || shard.run(inbox)))?;
            Ok(ShardHandle { jobs, waker })
        };
        let relay = Self {
            shards: (0..threads).map(start_shard).collect::<io::Result<_>>()?,
            permits: Arc::new(Semaphore::new(settings.max_sockets as usize)),
            max_sockets: settings.max_sockets,
            budget,
        };
        supervise::spawn("looking up sign-ins", relay.clone().verify(db.clone(), unverified));
        if let Some(cluster) = cluster {
            relay.clone().hear_from(cluster).await;
        }
        Ok((relay, unsaved))
    }

    async fn verify(self, db: Db, mut clients: mpsc::UnboundedReceiver<Unverified>) {
        let verify = async |client: Unverified| {
            let loading =
                tokio::time::timeout(VERIFYING_TIMEOUT, SignIn::load(&db, &client.sign_in_id));
            let is_signed_in = match loading.await {
                Ok(loaded) => loaded.map(|it| it.is_some()).map_err(StoreError::from),
                Err(_) => Err(StoreError::Unavailable),
            };
            let shard = self.shard_for(client.destination);
            shard.submit(move |it| it.handle_verdict(client, is_signed_in)).await;
        };
        let clients = stream::poll_fn(|context| clients.poll_recv(context));
        clients.for_each_concurrent(VERIFIED_AT_ONCE, verify).await;
    }

    async fn hear_from(self, cluster: &Cluster) {
        let (mut batches, mut losses) =
            (cluster.bus.listen(cluster.id, TOPIC).await, cluster.peers.losses());
        let relay = self.clone();
        supervise::spawn("relaying between nodes", async move {
            while let Some(json) = batches.next().await {
                if let Ok(batch) = serde_json::from_slice::<Batch>(&json) {
                    relay.shard_of(batch.session).submit(|it| it.handle_batch(batch)).await;
                }
            }
        });
        supervise::spawn("watching for lost nodes", async move {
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
            it.rooms.visit(id, |room, now| visit(room, now, &mut it.endpoints))
        };
        self.shard_of(id).run(job).await
    }

    pub fn reserve_socket(&self) -> Result<SocketPermit> {
        self.permits.clone().try_acquire_owned().or(Err(Error::TooManySockets(self.max_sockets)))
    }

    pub async fn adopt(&self, socket: Upgraded, destination: Destination, permit: SocketPermit) {
        let adopt = move |it: &mut Dispatcher| match it.endpoints.tcp.insert(
            socket.stream,
            destination,
            (permit, socket.copying),
        ) {
            Ok(id) => it.handle_bytes(id, &mut socket.early.to_vec()),
            Err(error) => tracing::debug!(%error, "a new socket could not be watched"),
        };
        self.shard_for(destination).run(adopt).await;
    }

    /// Tells each room the time, and returns those that have been active since the last call.
    pub async fn tick(&self) -> Vec<(SessionId, Activity)> {
        self.budget.return_freed_memory();
        let mut active = Vec::new();
        for shard in &self.shards {
            active.extend(shard.run(|it| it.rooms.tick(&mut it.endpoints)).await);
        }
        active
    }

    /// Tells every client to reconnect.
    pub async fn disconnect_all(&self, close: Close) {
        for shard in &self.shards {
            let disconnect = move |it: &mut Dispatcher| {
                it.endpoints.tcp.expel_all(close);
                it.handle_loss(Loss::OfAll);
            };
            shard.run(disconnect).await;
        }
    }

    /// Tells every client to reconnect, and waits until their sockets have closed.
    pub async fn shut_down(&self) {
        self.disconnect_all(Close::RESTARTING).await;
        let _ = tokio::time::timeout(LINGER, self.permits.acquire_many(self.max_sockets)).await;
    }

    fn shard_for(&self, destination: Destination) -> &ShardHandle {
        destination.session().map_or(&self.shards[0], |id| self.shard_of(id))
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
