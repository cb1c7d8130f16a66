//! A stream's task: it starts the source, runs it, and stops it however the stream ends.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use anyhow::anyhow;
use futures_util::FutureExt;
use tokio::sync::mpsc;
use tokio::time::{MissedTickBehavior, sleep};

use super::forwarding::Forwarding;
use super::handle::{Command, Stream};
use super::meter::Meter;
use super::runner::Runner;
use super::viewers::Viewers;
use crate::ids::SessionId;
use crate::media::{Hub, Sinks};
use crate::renderer::Picture;
use crate::stream::model::{Applied, Ending, RenderOptions, Usage};
use crate::stream::source::{Source, SourceEvent};

const TICK: Duration = Duration::from_secs(1);
/// The most usage that a killed machine fails to record.
const USAGE_INTERVAL: Duration = Duration::from_secs(5);

#[derive(Clone, Copy)]
pub struct Limits {
    pub max_viewers: usize,
    pub pixel_rate: u64,
    /// How long a stream runs with no viewer.
    pub abandon: Duration,
    pub lifetime: Duration,
}

/// Hears what a running stream has cost.
pub trait UsageSink: Sync {
    /// `usage` is the total. Returns an ending if the stream may not go on.
    fn record(&self, id: SessionId, usage: Usage) -> impl Future<Output = Option<Ending>> + Send;
}

pub struct Task {
    stream: Arc<Stream>,
    inbox: mpsc::Receiver<Command>,
    options: RenderOptions,
    limits: Limits,
    meter: Meter,
}

impl Task {
    pub fn new(
        stream: Arc<Stream>,
        inbox: mpsc::Receiver<Command>,
        options: RenderOptions,
        limits: Limits,
        hub: Arc<Hub>,
    ) -> Self {
        let task = Self { stream, inbox, options, limits, meter: Meter::start(hub) };
        task.stream.status.send_modify(|status| status.applied = Some(task.applied()));
        task
    }

    pub fn applied(&self) -> Applied {
        Applied::new(&self.options, self.picture())
    }

    /// Returns once the source has stopped, even after a panic. The caller then announces the end.
    pub async fn run<S: Source>(
        mut self,
        acquire: impl Future<Output = anyhow::Result<S>>,
        sinks: impl Sinks,
        usage: &impl UsageSink,
    ) -> (Usage, Ending) {
        let (stream, lifetime) = (self.stream.clone(), self.limits.lifetime);
        let mut asked_to_end = stream.asked_to_end.subscribe();
        // It is kept out here, so that it is stopped in good order even while it starts.
        let mut source = None;
        let playing = async { self.play(source.insert(acquire.await?), sinks).await };
        let playing = AssertUnwindSafe(playing).catch_unwind().map(|outcome| {
            outcome.unwrap_or_else(|_| Err(anyhow!("the broker failed; its log has the cause")))
        });
        let ending = tokio::select! {
            outcome = playing => outcome.unwrap_or_else(|error| Ending::Failed(format!("{error:#}"))),
            () = sleep(lifetime) => Ending::Expired,
            ending = record_usage(&stream, usage) => ending,
            Ok(asked) = asked_to_end.wait_for(Option::is_some) => asked.clone().unwrap_or(Ending::Terminated),
        };
        if let Some(source) = source {
            let last = AssertUnwindSafe(source.stop()).catch_unwind().await;
            self.meter.source = last.ok().flatten().or(self.meter.source);
        }
        (self.meter.usage(), ending)
    }

    async fn play<S: Source, K: Sinks>(
        &mut self,
        source: &mut S,
        sinks: K,
    ) -> anyhow::Result<Ending> {
        source.start(self.picture()).await?;
        tracing::debug!("a stream is ready");
        let (forwarding, viewers) = (Forwarding::new(sinks), Viewers::new(self.limits.max_viewers));
        let mut runner = Runner { source, forwarding, viewers };
        let mut ticks = tokio::time::interval(TICK);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            tokio::select! {
                event = runner.source.next_event() => match event? {
                    SourceEvent::Measured(figures) => self.meter.source = Some(figures),
                    event => runner.handle_source_event(event),
                },
                (peer, event) = runner.forwarding.next_event() => runner.handle_sink_event(peer, event),
                Some(command) = self.inbox.recv() => match command {
                    Command::Update { options, scene, done } => {
                        self.options = self.options.with(&options);
                        runner.source.update(self.picture(), scene).await?;
                        self.stream.status.send_modify(|status| status.applied = Some(self.applied()));
                        let _ = done.send(());
                    }
                    command => runner.handle_command(command),
                },
                _ = ticks.tick() => {
                    runner.handle_tick()?;
                    self.meter.read_hub();
                    if runner.viewers.absent_for() >= self.limits.abandon {
                        return Ok(Ending::Abandoned);
                    }
                }
            }
            self.publish_status(&runner.viewers);
        }
    }

    fn picture(&self) -> Picture {
        self.options.picture(self.limits.pixel_rate)
    }

    /// Only a stream's end is waited for, so this wakes nobody.
    fn publish_status(&self, viewers: &Viewers) {
        self.stream.status.send_if_modified(|status| {
            status.is_ready = true;
            status.viewers = viewers.count();
            status.is_streaming = viewers.is_any_connected();
            status.usage = self.meter.usage();
            status.effective = self.meter.effective();
            false
        });
    }
}

/// Returns only if the stream must end.
async fn record_usage(stream: &Stream, sink: &impl UsageSink) -> Ending {
    loop {
        sleep(USAGE_INTERVAL).await;
        let usage = stream.status.borrow().usage;
        if let Some(ending) = sink.record(stream.placed.id, usage).await {
            return ending;
        }
    }
}
