//! One task for each stream, which runs it from its renderer's start to its end.

use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, Fuse};
use serde_json::value::RawValue;
use serde_json::{Value, json};
use tokio::sync::{mpsc, oneshot};

use super::frames::{ToViewer, ViewerFrame};
use super::options::{Applied, RenderOptions};
use super::status::{Effective, Ending, Usage};
use super::store;
use super::streams::{Stream, Streams};
use super::viewers::{Viewer, Viewers};
use crate::games::Game;
use crate::renderer::{
    Controls, Event, Input, Measures, Order, Pads, Page, PeerId, Picture, Place, Renderer, Report,
    Sender,
};

const TICK: Duration = Duration::from_secs(1);
/// The most usage that a killed broker fails to record.
const METER_INTERVAL: Duration = Duration::from_secs(5);
const LAST_MEASURE_TIMEOUT: Duration = Duration::from_secs(2);

pub struct Script {
    pub page: Page,
    pub options: RenderOptions,
    pub controls: Option<Controls>,
}

pub enum Command {
    Input(Input),
    Update { options: RenderOptions, scene: Option<Box<RawValue>>, done: oneshot::Sender<()> },
    Join(PeerId, Viewer),
    Frame(PeerId, ViewerFrame),
    Leave(PeerId),
}

struct Director {
    streams: Arc<Streams>,
    stream: Arc<Stream>,
    options: RenderOptions,
    pads: Option<Pads>,
    viewers: Viewers,
    started_at: Instant,
    measures: Measures,
    cpu: Duration,
    metered: Usage,
}

pub async fn run(
    streams: Arc<Streams>,
    stream: Arc<Stream>,
    Script { page, options, controls }: Script,
    mut inbox: mpsc::Receiver<Command>,
    place: Place,
) {
    let mut asked_to_end = stream.asked_to_end.subscribe();
    let lifetime = streams.settings.streaming.stream_lifetime;
    let mut director = Director {
        streams,
        stream,
        options,
        pads: controls.map(Pads::new),
        viewers: Viewers::new(),
        started_at: Instant::now(),
        measures: Measures::default(),
        cpu: Duration::ZERO,
        metered: Usage::default(),
    };
    let mut renderer = None;
    let performance = async {
        let was_warm = director.streams.pool.has_warm();
        let renderer = renderer.insert(director.streams.pool.take(&place).await?);
        renderer.show(&page, director.picture()).await?;
        director.streams.note_start(was_warm, director.started_at.elapsed());
        director.direct(renderer, &mut inbox).await
    };
    let ending = tokio::select! {
        outcome = performance => outcome.unwrap_or_else(|error| Ending::Failed(format!("{error:#}"))),
        () = tokio::time::sleep(lifetime) => Ending::Expired,
        Ok(asked) = asked_to_end.wait_for(Option::is_some) => asked.clone().unwrap_or(Ending::Terminated),
    };
    if let Some(mut renderer) = renderer {
        let last = tokio::time::timeout(LAST_MEASURE_TIMEOUT, renderer.measure()).await;
        director.note(&mut renderer, last.ok().flatten());
        renderer.stop().await;
    }
    drop(place);
    director.finish(ending).await;
}

impl Director {
    fn picture(&self) -> Picture {
        self.options.picture(self.streams.settings.streaming.pixel_rate())
    }

    async fn direct(
        &mut self,
        renderer: &mut Renderer,
        inbox: &mut mpsc::Receiver<Command>,
    ) -> anyhow::Result<Ending> {
        self.viewers = Viewers::new();
        self.stream.status.send_modify(|status| status.is_ready = true);
        let mut ticks = tokio::time::interval(TICK);
        ticks.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        let mut measuring: Fuse<BoxFuture<_>> = Fuse::terminated();
        loop {
            tokio::select! {
                event = renderer.next_event() => self.handle_event(renderer, event?),
                Some(command) = inbox.recv() => self.handle_command(renderer, command).await?,
                figures = &mut measuring => self.note(renderer, figures),
                _ = ticks.tick() => {
                    renderer.handle_tick(Instant::now())?;
                    if let Some(ending) = self.handle_tick().await {
                        return Ok(ending);
                    }
                    if futures_util::future::FusedFuture::is_terminated(&measuring) {
                        measuring = renderer.measure().boxed().fuse();
                    }
                }
            }
        }
    }

    async fn handle_command(
        &mut self,
        renderer: &mut Renderer,
        command: Command,
    ) -> anyhow::Result<()> {
        match command {
            Command::Input(input) => renderer.handle_input(Sender::Rest, input, 1.0),
            Command::Update { options, scene, done } => {
                self.options = self.options.with(&options);
                renderer.set_picture(self.picture()).await?;
                if let Some(scene) = scene {
                    renderer.set_scene(&scene);
                }
                self.publish();
                let _ = done.send(());
            }
            Command::Join(peer, viewer) => {
                if let Some(older) = self.viewers.replace(&viewer) {
                    self.leave(renderer, older);
                }
                if self.viewers.add(peer, viewer) {
                    renderer.order(&Order::Connect {
                        peer,
                        ice_servers: &self.streams.settings.ice_servers,
                    });
                }
                self.publish();
            }
            Command::Frame(peer, frame) if self.viewers.has(peer) => {
                self.handle_frame(renderer, peer, frame)
            }
            Command::Frame(..) => {}
            Command::Leave(peer) => self.leave(renderer, peer),
        }
        Ok(())
    }

    fn handle_frame(&mut self, renderer: &mut Renderer, peer: PeerId, frame: ViewerFrame) {
        match frame {
            ViewerFrame::Answer(sdp) => renderer.order(&Order::Answer { peer, sdp: &sdp }),
            ViewerFrame::Candidate(candidate) => {
                renderer.order(&Order::Candidate { peer, candidate: &candidate })
            }
            ViewerFrame::Restart => renderer.order(&Order::Restart { peer }),
            ViewerFrame::Visibility(visible) => {
                renderer.order(&Order::SetVisible { peer, visible })
            }
            ViewerFrame::Input(input) => {
                renderer.handle_input(Sender::Viewer(peer), input, self.scale(peer))
            }
        }
    }

    fn handle_event(&mut self, renderer: &mut Renderer, event: Event) {
        let report = match event {
            Event::PointerLock(locked) => return self.viewers.set_pointer_lock(locked),
            Event::Capture(report) => report,
        };
        match report {
            Report::Signal { peer, frame } => self.viewers.send(peer, &frame),
            Report::Refused { peer, message } => {
                self.viewers.send(peer, &ToViewer::Warning { message: &message })
            }
            Report::Input { peer, text } if self.viewers.has(peer) => match Input::parse(&text) {
                Ok(input) => renderer.handle_input(Sender::Viewer(peer), input, self.scale(peer)),
                Err(error) => {
                    self.viewers.send(peer, &ToViewer::Warning { message: &error.message })
                }
            },
            Report::Connection { peer, connected } => {
                if self.viewers.set_connected(peer, connected) && !connected {
                    renderer.handle_input(Sender::Viewer(peer), Input::RELEASE, 1.0);
                }
                self.publish();
            }
            Report::PlayerInput { from, slot, input_type, input_data } => {
                let pads = self.pads.as_mut().zip(slot);
                let mapped =
                    pads.and_then(|(pads, slot)| pads.translate(slot, &input_type, &input_data));
                let as_event = || {
                    vec![Input::custom(
                        &json!({ "type": input_type, "data": input_data, "from": from }),
                    )]
                };
                for input in mapped.unwrap_or_else(as_event) {
                    renderer.handle_input(slot.map_or(Sender::Rest, Sender::Slot), input, 1.0);
                }
            }
            Report::Lobby { players, visible } => {
                self.viewers.set_lobby(&ToViewer::Lobby { players, visible })
            }
            _ => {}
        }
    }

    fn leave(&mut self, renderer: &mut Renderer, peer: PeerId) {
        if self.viewers.remove(peer) {
            renderer.handle_input(Sender::Viewer(peer), Input::RELEASE, 1.0);
            renderer.order(&Order::Disconnect { peer });
            self.publish();
        }
    }

    /// A viewer's positions are in the picture that it gets, which the encoder may have shrunk.
    fn scale(&self, peer: PeerId) -> f64 {
        let picture = self.picture();
        let sent = self.measures.widths.iter().find(|&&(id, width)| id == peer && width > 0);
        sent.filter(|_| picture.may_shrink)
            .map_or(1.0, |&(_, width)| f64::from(picture.width) / f64::from(width))
    }

    async fn handle_tick(&mut self) -> Option<Ending> {
        if self.viewers.absent_for() >= self.streams.settings.streaming.stream_abandon {
            return Some(Ending::Abandoned);
        }
        if self.usage().since(self.metered).render_ms < METER_INTERVAL.as_millis() as i64 {
            return None;
        }
        self.meter(None).await;
        let tenant = &self.stream.owner.tenant;
        let game = Game::load(&self.streams.db, &tenant.game_id).await.ok()?;
        self.streams.is_over_budget(&game, tenant).await.ok()?.then_some(Ending::OverBudget)
    }

    fn note(&mut self, renderer: &mut Renderer, figures: Option<(Measures, Value)>) {
        if let Some((measures, processes)) = figures {
            self.measures = measures;
            self.cpu = renderer.total_cpu(&processes);
        }
        self.publish();
    }

    fn usage(&self) -> Usage {
        Usage::new(self.started_at.elapsed(), self.cpu, self.measures.bytes_sent)
    }

    fn publish(&self) {
        self.stream.status.send_modify(|status| {
            status.viewers = self.viewers.count();
            status.is_streaming = self.viewers.is_any_connected();
            status.usage = self.usage();
            status.applied = Some(Applied::new(&self.options, self.picture()));
            status.effective = Effective {
                actual_fps: (self.measures.fps * 10.0).round() / 10.0,
                actual_bitrate: self.measures.bitrate,
            };
        });
    }

    /// What cannot be stored now is added the next time.
    async fn meter(&mut self, ending: Option<&Ending>) {
        let (usage, Stream { id, owner, .. }) = (self.usage(), &*self.stream);
        match store::meter(&self.streams.db, *id, &owner.tenant, usage.since(self.metered), ending)
            .await
        {
            Ok(()) => self.metered = usage,
            Err(error) => tracing::warn!(%error, stream = %id, "usage was not recorded"),
        }
    }

    async fn finish(mut self, ending: Ending) {
        self.meter(Some(&ending)).await;
        let Stream { id, owner, status, .. } = &*self.stream;
        let (game, reason) = (&owner.tenant.game_id, ending.reason());
        tracing::info!(stream = %id, game, reason, cause = ending.failure(), "a stream ended");
        self.streams.running.remove(id);
        status.send_replace(super::status::Status {
            usage: self.metered,
            ending: Some(ending),
            ..Default::default()
        });
    }
}
