//! Stands in for the source, the sinks and the database. Each writes what it is asked into one log.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde_json::value::RawValue;
pub use serde_json::{Value, json};
use tokio::sync::mpsc;

use crate::clock::Timestamp;
use crate::games::{Environment, Tenant};
use crate::ids::{PeerId, SessionId};
use crate::input::{Input, Sender};
pub use crate::media::SinkEvent;
use crate::media::{Codec, Hub, Sink, Sinks};
use crate::renderer::Picture;
use crate::stream::model::frames::{self, Incoming, Outgoing};
pub use crate::stream::model::{Ending, Error};
use crate::stream::model::{Owner, Placed, RenderOptions, Result, Status, Usage};
pub use crate::stream::runtime::Command;
use crate::stream::runtime::{Limits, Stream, Task, UsageSink, Viewer};
pub use crate::stream::source::SourceEvent;
use crate::stream::source::{DirectPath, Figures, Source};

pub const ABANDON: u64 = 30;
pub const LIFETIME: u64 = 3600;

#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<String>>>);

impl Log {
    fn add(&self, line: impl Into<String>) {
        self.0.lock().unwrap().push(line.into());
    }
}

/// A viewer whose sink fails to open.
pub const UNREACHABLE: PeerId = 404;

#[derive(Clone, Copy, Default)]
pub struct Setup {
    pub has_direct_path: bool,
    /// It has no codec until it publishes.
    pub is_external: bool,
    pub panics: bool,
    pub start_seconds: u64,
    pub budget_seconds: Option<i64>,
}

struct FakeSource {
    setup: Setup,
    log: Log,
    events: mpsc::UnboundedReceiver<anyhow::Result<SourceEvent>>,
    direct: Option<PeerId>,
    publisher: Option<PeerId>,
    is_watched: bool,
}

impl Source for FakeSource {
    async fn start(&mut self, _: Picture) -> anyhow::Result<()> {
        tokio::time::sleep(Duration::from_secs(self.setup.start_seconds)).await;
        Ok(())
    }

    async fn next_event(&mut self) -> anyhow::Result<SourceEvent> {
        self.events.recv().await.unwrap()
    }

    fn handle_tick(&mut self) -> anyhow::Result<()> {
        assert!(!self.setup.panics, "the source was set up to panic");
        Ok(())
    }

    fn handle_input(&mut self, from: Sender, input: Input) -> bool {
        let input: Value = serde_json::from_str(&input.json).unwrap();
        self.log.add(format!("{} from {from:?}", input["type"].as_str().unwrap()));
        !self.codecs().is_empty()
    }

    async fn update(&mut self, picture: Picture, _: Option<Box<RawValue>>) -> anyhow::Result<()> {
        self.log.add(format!("{}x{} at {}", picture.width, picture.height, picture.fps));
        Ok(())
    }

    fn codecs(&self) -> Vec<Codec> {
        (!self.setup.is_external || self.publisher.is_some())
            .then_some(Codec::Vp8)
            .into_iter()
            .collect()
    }

    fn set_watched(&mut self, codecs: &[Codec]) {
        let is_watched = !codecs.is_empty();
        if std::mem::replace(&mut self.is_watched, is_watched) != is_watched {
            self.log.add(if is_watched { "hub on" } else { "hub off" });
        }
    }

    async fn stop(self) -> Option<Figures> {
        self.log.add("stop");
        Some(Figures { cpu: Duration::from_secs(7), ..Figures::default() })
    }

    fn direct_path(&mut self) -> Option<&mut dyn DirectPath> {
        if self.setup.has_direct_path { Some(self) } else { None }
    }

    fn publish(&mut self, peer: PeerId, _: &str) -> Result<String> {
        self.publisher = Some(peer);
        Ok("answer".into())
    }
}

impl DirectPath for FakeSource {
    fn viewer(&self) -> Option<PeerId> {
        self.direct
    }

    fn connect(&mut self, peer: PeerId) {
        self.direct = Some(peer);
        self.log.add(format!("direct {peer}"));
    }

    fn disconnect(&mut self) {
        self.direct = None;
        self.log.add("direct closed");
    }

    fn handle_answer(&mut self, _: &str) -> anyhow::Result<()> {
        self.log.add("direct answered");
        Ok(())
    }

    fn handle_candidate(&mut self, _: &str) {
        self.log.add("direct candidate");
    }

    fn set_visible(&mut self, visible: bool) {
        self.log.add(format!("direct visible: {visible}"));
    }
}

struct FakeSink(PeerId, Log);

impl Sink for FakeSink {
    fn codec(&self) -> Codec {
        Codec::Vp8
    }

    fn accept(&self, _: String) {
        self.1.add(format!("sink {} answered", self.0));
    }

    fn set_paused(&self, is_paused: bool) {
        self.1.add(format!("sink {} paused: {is_paused}", self.0));
    }
}

impl Drop for FakeSink {
    fn drop(&mut self) {
        self.1.add(format!("sink {} closed", self.0));
    }
}

struct FakeSinks(Log, mpsc::UnboundedReceiver<(PeerId, SinkEvent)>);

impl Sinks for FakeSinks {
    type Sink = FakeSink;

    fn offer(&mut self, peer: PeerId, _: Codec) -> anyhow::Result<(FakeSink, String)> {
        anyhow::ensure!(peer != UNREACHABLE, "no sink opens for this viewer");
        self.0.add(format!("sink {peer}"));
        Ok((FakeSink(peer, self.0.clone()), "sdp".into()))
    }

    fn answer(
        &mut self,
        peer: PeerId,
        codecs: &[Codec],
        _: &str,
    ) -> anyhow::Result<(FakeSink, String)> {
        self.offer(peer, codecs[0])
    }

    async fn next_event(&mut self) -> (PeerId, SinkEvent) {
        self.1.recv().await.unwrap()
    }
}

impl UsageSink for Setup {
    async fn record(&self, _: SessionId, usage: Usage) -> Option<Ending> {
        (usage.render_ms >= self.budget_seconds? * 1000).then_some(Ending::OverBudget)
    }
}

pub struct Rig {
    pub stream: Arc<Stream>,
    pub source: mpsc::UnboundedSender<anyhow::Result<SourceEvent>>,
    pub sinks: mpsc::UnboundedSender<(PeerId, SinkEvent)>,
    log: Log,
}

pub struct Socket(mpsc::Receiver<Outgoing>);

/// On paused time, this returns once every task has done all that it can.
pub async fn pass(seconds: u64) {
    tokio::time::sleep(Duration::from_secs(seconds) + Duration::from_millis(1)).await;
}

impl Rig {
    pub fn start(setup: Setup) -> Self {
        let limits = Limits {
            max_viewers: 3,
            pixel_rate: 1920 * 1080 * 30,
            abandon: Duration::from_secs(ABANDON),
            lifetime: Duration::from_secs(LIFETIME),
        };
        let placed = Placed { id: SessionId::random(), created_at: Timestamp(0) };
        let tenant = Tenant { game_id: "quiz".into(), environment: Environment::Test };
        let (stream, inbox) =
            Stream::new(placed, Owner { tenant, creator: None }, None, limits.max_viewers);
        let (stream, log) = (Arc::new(stream), Log::default());
        let ((source, events), (sinks, reports)) =
            (mpsc::unbounded_channel(), mpsc::unbounded_channel());
        let fake = FakeSource {
            setup,
            log: log.clone(),
            events,
            direct: None,
            publisher: None,
            is_watched: false,
        };
        let task = Task::new(stream.clone(), inbox, RenderOptions::default(), limits, Hub::new());
        let (handle, fake_sinks) = (stream.clone(), FakeSinks(log.clone(), reports));
        tokio::spawn(async move {
            let (usage, ending) = task.run(async { Ok(fake) }, fake_sinks, &setup).await;
            handle.announce_end(usage, ending);
        });
        Self { stream, source, sinks, log }
    }

    pub async fn command(&self, command: Command) {
        self.stream.command(command).await.unwrap();
        pass(0).await;
    }

    pub async fn join(&self, peer: PeerId, name: Option<&str>) -> Socket {
        let (outbox, socket) = mpsc::channel(16);
        self.command(Command::Join(peer, Viewer::player(name.map(String::from), outbox))).await;
        Socket(socket)
    }

    pub async fn watch(&self, peer: PeerId) -> Result<String> {
        self.stream.ask(|answer| Command::Watch { peer, offer: String::new(), answer }).await?
    }

    pub async fn send(&self, peer: PeerId, frame: Value) {
        let Ok(Incoming::Frame(frame)) = frames::parse(&frame.to_string()) else {
            panic!("{frame}")
        };
        self.command(Command::Frame(peer, frame)).await;
    }

    pub async fn hear_sink(&self, peer: PeerId, event: SinkEvent) {
        self.sinks.send((peer, event)).unwrap();
        pass(0).await;
    }

    pub async fn hear_source(&self, event: SourceEvent) {
        self.source.send(Ok(event)).unwrap();
        pass(0).await;
    }

    /// What has been asked of the source and the sinks since the last call.
    pub fn log(&self) -> Vec<String> {
        std::mem::take(&mut self.log.0.lock().unwrap())
    }

    pub fn status(&self) -> Status {
        self.stream.status.borrow().clone()
    }
}

impl Socket {
    /// The types of the frames since the last call.
    pub fn read(&mut self) -> Vec<String> {
        let name = |outgoing| match outgoing {
            Outgoing::Frame(text) => {
                serde_json::from_str::<Value>(&text).unwrap()["type"].as_str().unwrap().into()
            }
            Outgoing::Replaced => "replaced".into(),
            Outgoing::NoRoom => "no room".into(),
            Outgoing::MediaLost => "media lost".into(),
        };
        std::iter::from_fn(|| self.0.try_recv().ok()).map(name).collect()
    }
}
