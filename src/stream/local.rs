//! The streams that run on this machine.

use std::net::SocketAddr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use tracing::Instrument;
use url::Url;

use super::model::{Content, Ending, Error, Launch, Launched, NewStream, Result};
use super::runtime::{Limits, Stream, Task};
use super::source::{ChromiumSource, ExternalSource, PageSpec, Source};
use super::usage::UsageRecorder;
use crate::cluster::Capacity;
use crate::config::Settings;
use crate::http::{Endpoint, Guard, Refusal};
use crate::ids::SessionId;
use crate::media::{Hub, Port, WebRtcSinks};
use crate::renderer::{Page, Pool};

pub struct LocalStreams {
    settings: Arc<Settings>,
    port: Arc<Port>,
    pool: Arc<Pool>,
    usage: UsageRecorder,
    running: DashMap<SessionId, Arc<Stream>>,
    /// Where this machine's renderers find the cast socket.
    cast_sockets: SocketAddr,
    exempt: OnceLock<Endpoint>,
    is_draining: AtomicBool,
}

impl LocalStreams {
    pub fn start(
        settings: Arc<Settings>,
        port: Arc<Port>,
        usage: UsageRecorder,
        cast_sockets: SocketAddr,
    ) -> Arc<Self> {
        let pool = Pool::start(&settings.streaming, &settings.storage.data_dir);
        let (running, exempt, is_draining) = Default::default();
        Arc::new(Self { settings, port, pool, usage, running, cast_sockets, exempt, is_draining })
    }

    pub(super) fn get(&self, id: SessionId) -> Option<Arc<Stream>> {
        self.running.get(&id).map(|stream| stream.clone())
    }

    pub(super) fn of_cast(&self, cast: SessionId) -> Option<Arc<Stream>> {
        self.running.iter().find(|it| it.cast == Some(cast)).map(|stream| stream.clone())
    }

    pub fn is_idle(&self) -> bool {
        self.running.is_empty()
    }

    /// Lets pages on this one private origin be rendered, and reach it.
    pub fn exempt(&self, url: &Url) {
        if let Some(endpoint) = Endpoint::of(url) {
            self.exempt.get_or_init(|| endpoint);
        }
    }

    /// What this machine tells the others that it can take on.
    pub fn capacity(&self) -> Capacity {
        let is_open = !self.is_draining.load(Ordering::Relaxed);
        let free = self.pool.free_count().filter(|_| is_open);
        Capacity {
            region: self.settings.streaming.region.clone(),
            renders: free.is_some(),
            free_renderers: free.unwrap_or(0),
            takes_sockets: is_open && matches!(self.usage, UsageRecorder::Node(..)),
        }
    }

    pub(super) async fn launch(
        self: Arc<Self>,
        Launch { placed, origins, new }: Launch,
    ) -> Result<Launched> {
        let (streaming, hub) = (&self.settings.streaming, Hub::new());
        let limits = Limits {
            max_viewers: self.settings.media.max_viewers as usize,
            pixel_rate: streaming.pixel_rate(),
            abandon: streaming.stream_abandon,
            lifetime: streaming.stream_lifetime,
        };
        let (stream, inbox) = Stream::new(placed, new.owner(), new.cast(), limits.max_viewers);
        let (stream, NewStream { options, initial_data, content, .. }) = (Arc::new(stream), new);
        let task = Task::new(stream.clone(), inbox, options, limits, hub.clone());
        let (region, expected_start_ms) = (streaming.region.clone(), self.pool.expected_start_ms());
        let launched = Launched { placed, region, expected_start_ms, applied: task.applied() };
        let (url, screen, controls) = match content {
            Content::Page(url) => (url, None, None),
            Content::Cast { url, screen, controls, .. } => {
                (url, Some((screen, self.cast_sockets)), controls)
            }
            Content::Engine => {
                let source = ExternalSource::new(initial_data, self.port.clone(), hub.clone());
                self.spawn(stream, task, hub, async { Ok(source) });
                return Ok(launched);
            }
        };
        let spec = PageSpec {
            page: Page { guard: self.guard_for(&url).await?, url, origins, initial_data, screen },
            controls,
            permit: self.pool.reserve()?,
            pool: self.pool.clone(),
            port: self.port.clone(),
            hub: hub.clone(),
            settings: self.settings.clone(),
        };
        self.spawn(stream, task, hub, ChromiumSource::acquire(spec));
        Ok(launched)
    }

    pub(super) async fn terminate(self: Arc<Self>, id: SessionId) {
        if let Some(stream) = self.get(id) {
            stream.end(Ending::Terminated).await;
        }
    }

    /// From now on, this machine is offered no more streams.
    pub fn begin_draining(&self) {
        self.is_draining.store(true, Ordering::Relaxed);
    }

    pub async fn shut_down(&self) {
        let streams: Vec<_> = self.running.iter().map(|stream| stream.clone()).collect();
        futures_util::future::join_all(streams.iter().map(|it| it.end(Ending::Interrupted))).await;
        self.pool.shut_down().await;
    }

    fn spawn<S: Source + 'static>(
        self: Arc<Self>,
        stream: Arc<Stream>,
        task: Task,
        hub: Arc<Hub>,
        acquire: impl Future<Output = anyhow::Result<S>> + Send + 'static,
    ) {
        let id = stream.placed.id;
        self.running.insert(id, stream.clone());
        let life = async move {
            tracing::debug!("a stream is starting");
            let sinks = WebRtcSinks::new(self.port.clone(), hub);
            let (usage, ending) = task.run(acquire, sinks, &self.usage).await;
            self.usage.record_end(id, usage, ending.clone()).await;
            let (game, reason) = (&stream.owner.tenant.game_id, ending.reason());
            tracing::info!(stream = %id, game, reason, cause = ending.failure(), "a stream ended");
            self.running.remove(&id);
            stream.announce_end(usage, ending);
        };
        tokio::spawn(life.instrument(tracing::debug_span!(parent: None, "stream", %id)));
    }

    /// Refuses early what the renderer's proxy would refuse anyway.
    async fn guard_for(&self, url: &Url) -> Result<Guard> {
        let endpoint = Endpoint::of(url).ok_or(Error::PrivateAddress("is missing".into()))?;
        let guard = Guard {
            allows_private: self.settings.streaming.allow_private_urls,
            exempt: self.exempt.get().filter(|exempt| **exempt == endpoint).cloned(),
        };
        match guard.resolve(&endpoint).await {
            Err(Refusal::Forbidden(cause)) => Err(Error::PrivateAddress(cause.to_string())),
            _ => Ok(guard),
        }
    }
}
