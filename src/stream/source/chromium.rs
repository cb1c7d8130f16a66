//! A page in Chromium, as a source.
//!
//! Chromium encodes once for each connection, so it gets few: one player's, and the feeds
//! into the hub, for everyone else.

use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, Fuse, FusedFuture};
use serde_json::value::RawValue;
use serde_json::{Value, json};

use super::direct::Direct;
use super::feeds::Feeds;
use super::traits::{DirectPath, Figures, Source, SourceEvent};
use crate::config::Settings;
use crate::ids::PeerId;
use crate::input::{Controls, Input, Pads, Sender};
use crate::media::{Codec, Hub, Port};
use crate::renderer::{
    Event, Measures, Page, Permit, Picture, PlayerInput, Pool, Renderer, Report,
};
use crate::stream::model::Effective;

const LAST_MEASURE_TIMEOUT: Duration = Duration::from_secs(2);

/// All that it takes to start one.
pub struct PageSpec {
    pub page: Page,
    pub controls: Option<Controls>,
    pub permit: Permit,
    pub pool: Arc<Pool>,
    pub port: Arc<Port>,
    pub hub: Arc<Hub>,
    pub settings: Arc<Settings>,
}

pub struct ChromiumSource {
    renderer: Renderer,
    spec: PageSpec,
    /// When it was asked for, and whether a renderer was warm then.
    asked: (Instant, bool),
    picture: Picture,
    pads: Option<Pads>,
    direct: Direct,
    /// What it can forward, best first.
    codecs: Vec<Codec>,
    feeds: Feeds,
    measuring: Fuse<BoxFuture<'static, Option<(Measures, Value)>>>,
    /// The width that each connection is sent.
    widths: Vec<(PeerId, u32)>,
}

impl ChromiumSource {
    /// Takes a warm renderer, or starts one.
    pub async fn acquire(mut spec: PageSpec) -> anyhow::Result<Self> {
        let asked = (Instant::now(), spec.pool.has_warm());
        let renderer = spec.pool.take(&spec.permit).await?;
        let mut codecs = vec![Codec::Vp8, Codec::H264_BASELINE];
        codecs.retain(|codec| renderer.codecs().iter().any(|name| name == codec.name()));
        codecs.sort_by_key(|codec| *codec != spec.settings.media.forward_codec.into());
        Ok(Self {
            codecs,
            direct: Direct::new(renderer.capture.clone(), spec.port.clone(), spec.settings.clone()),
            feeds: Feeds::new(renderer.capture.clone(), spec.port.clone(), spec.hub.clone()),
            pads: spec.controls.take().map(Pads::new),
            renderer,
            spec,
            asked,
            picture: Picture::USUAL,
            measuring: Fuse::terminated(),
            widths: Vec::new(),
        })
    }

    fn handle_event(&mut self, event: Event) -> Option<SourceEvent> {
        Some(match event {
            Event::PointerLock(locked) => SourceEvent::PointerLock(locked),
            Event::Lobby(lobby) => SourceEvent::Lobby(lobby),
            Event::PlayerInput(input) => {
                self.handle_player_input(input);
                return None;
            }
            Event::Capture(Report::Signal { peer, frame })
                if self.direct.viewer() == Some(peer) =>
            {
                self.direct.handle_signal(&frame);
                SourceEvent::Signal(peer, vec![frame])
            }
            Event::Capture(Report::Signal { peer, frame }) => {
                if let Some(offer) = frame["sdp"]["sdp"].as_str() {
                    self.feeds.handle_offer(peer, offer);
                }
                return None;
            }
            Event::Capture(Report::Connection { peer, connected })
                if self.direct.viewer() == Some(peer) =>
            {
                self.direct.handle_connection(connected);
                SourceEvent::Connection(peer, connected)
            }
            Event::Capture(Report::Input { peer, text }) => SourceEvent::Input(peer, text),
            Event::Capture(Report::Refused { peer, message }) => {
                SourceEvent::Refused(peer, message)
            }
            Event::Capture(_) => return None,
        })
    }

    fn handle_player_input(
        &mut self,
        PlayerInput { from, slot, input_type, input_data }: PlayerInput,
    ) {
        let pads = self.pads.as_mut().zip(slot);
        let mapped = pads.and_then(|(pads, slot)| pads.translate(slot, &input_type, &input_data));
        let whole = || json!({ "type": input_type, "data": input_data, "from": from });
        for input in mapped.unwrap_or_else(|| vec![Input::custom(&whole())]) {
            self.renderer.handle_input(slot.map_or(Sender::Rest, Sender::Slot), input, 1.0);
        }
    }

    /// A viewer's positions are in the picture that it gets, which the encoder may have shrunk.
    fn scale(&self, viewer: PeerId) -> f64 {
        let encoder = self
            .direct
            .viewer()
            .filter(|it| *it == viewer)
            .or_else(|| self.feeds.peer_for(*self.codecs.first()?));
        let sent = self.widths.iter().find(|&&(id, width)| Some(id) == encoder && width > 0);
        sent.filter(|_| self.picture.may_shrink)
            .map_or(1.0, |(_, width)| f64::from(self.picture.width) / f64::from(*width))
    }

    fn note(&mut self, (measures, processes): (Measures, Value)) -> Figures {
        if measures.widths.len() != self.widths.len() {
            tracing::debug!("a renderer now runs {} encoders", measures.widths.len());
        }
        self.widths = measures.widths;
        Figures {
            cpu: self.renderer.total_cpu(&processes),
            bytes_sent: measures.bytes_sent,
            effective: Effective::new(measures.fps, measures.bitrate),
        }
    }
}

impl Source for ChromiumSource {
    async fn start(&mut self, picture: Picture) -> anyhow::Result<()> {
        self.picture = picture;
        self.renderer.show(&self.spec.page, picture).await?;
        let (asked_at, was_warm) = self.asked;
        self.spec.pool.note_start(was_warm, asked_at.elapsed());
        Ok(())
    }

    async fn next_event(&mut self) -> anyhow::Result<SourceEvent> {
        loop {
            let event = tokio::select! {
                event = self.renderer.next_event() => self.handle_event(event?),
                figures = &mut self.measuring => figures.map(|it| SourceEvent::Measured(self.note(it))),
                (peer, frames) = self.direct.open_detour() => Some(SourceEvent::Signal(peer, frames)),
            };
            if let Some(event) = event {
                return Ok(event);
            }
        }
    }

    fn handle_tick(&mut self) -> anyhow::Result<()> {
        if self.measuring.is_terminated() {
            self.measuring = self.renderer.measure().boxed().fuse();
        }
        self.renderer.check_memory(self.spec.settings.streaming.renderer_memory)?;
        self.renderer.handle_tick(Instant::now())
    }

    fn handle_input(&mut self, from: Sender, input: Input) -> bool {
        let scale = if let Sender::Viewer(peer) = from { self.scale(peer) } else { 1.0 };
        self.renderer.handle_input(from, input, scale);
        true
    }

    async fn update(
        &mut self,
        picture: Picture,
        scene: Option<Box<RawValue>>,
    ) -> anyhow::Result<()> {
        self.picture = picture;
        self.renderer.set_picture(picture).await?;
        scene.into_iter().for_each(|scene| self.renderer.set_scene(&scene));
        Ok(())
    }

    fn codecs(&self) -> Vec<Codec> {
        self.codecs.clone()
    }

    fn set_watched(&mut self, codecs: &[Codec]) {
        self.feeds.set_wanted(codecs);
    }

    async fn stop(mut self) -> Option<Figures> {
        let last = tokio::time::timeout(LAST_MEASURE_TIMEOUT, self.renderer.measure()).await;
        let figures = last.ok().flatten().map(|it| self.note(it));
        self.renderer.stop().await;
        figures
    }

    fn direct_path(&mut self) -> Option<&mut dyn DirectPath> {
        (!self.spec.settings.media.forward_all).then_some(&mut self.direct)
    }
}
