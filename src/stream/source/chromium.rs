//! A page in Chromium, as a source.
//!
//! Chromium encodes once for each connection, so it gets at most two: one player's, and the feed
//! into the hub, for everyone else.

use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, Fuse, FusedFuture};
use serde_json::value::RawValue;
use serde_json::{Value, json};

use super::direct::Direct;
use super::traits::{DirectPath, Figures, Source, SourceEvent};
use crate::config::Settings;
use crate::ids::{PeerId, new_peer_id};
use crate::input::{Controls, Input, Pads, Sender};
use crate::media::sdp::Description;
use crate::media::{Codec, Hub, Ingest, Port};
use crate::renderer::{
    Event, Measures, Order, Page, Permit, Picture, PlayerInput, Pool, Renderer, Report,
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
    /// It has an id from being ordered, and a connection from being offered.
    feed: Option<(PeerId, Option<Ingest>)>,
    measuring: Fuse<BoxFuture<'static, Option<(Measures, Value)>>>,
    /// The width that each connection is sent.
    widths: Vec<(PeerId, u32)>,
}

impl ChromiumSource {
    /// Takes a warm renderer, or starts one.
    pub async fn acquire(mut spec: PageSpec) -> anyhow::Result<Self> {
        let asked = (Instant::now(), spec.pool.has_warm());
        let renderer = spec.pool.take(&spec.permit).await?;
        Ok(Self {
            direct: Direct::new(renderer.capture.clone(), spec.port.clone(), spec.settings.clone()),
            pads: spec.controls.take().map(Pads::new),
            renderer,
            spec,
            asked,
            picture: Picture::USUAL,
            feed: None,
            measuring: Fuse::terminated(),
            widths: Vec::new(),
        })
    }

    fn handle_event(&mut self, event: Event) -> anyhow::Result<Option<SourceEvent>> {
        Ok(Some(match event {
            Event::PointerLock(locked) => SourceEvent::PointerLock(locked),
            Event::Lobby(lobby) => SourceEvent::Lobby(lobby),
            Event::PlayerInput(input) => {
                self.handle_player_input(input);
                return Ok(None);
            }
            Event::Capture(Report::Signal { peer, frame })
                if self.direct.viewer() == Some(peer) =>
            {
                self.direct.handle_signal(&frame);
                SourceEvent::Signal(peer, vec![frame])
            }
            Event::Capture(Report::Signal { peer, frame }) => {
                if let Some(offer) =
                    frame["sdp"]["sdp"].as_str().filter(|_| self.feed_id() == Some(peer))
                {
                    self.accept_feed(peer, offer)?;
                }
                return Ok(None);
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
            Event::Capture(_) => return Ok(None),
        }))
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

    fn accept_feed(&mut self, peer: PeerId, offer: &str) -> anyhow::Result<()> {
        let PageSpec { port, hub, settings, .. } = &self.spec;
        let (codec, offer) = (settings.media.forward_codec, Description::parse(offer)?);
        let (ingest, answer) = Ingest::accept(port, hub, codec, offer, &port.local_candidates())?;
        self.renderer.capture.order(&Order::Answer { peer, sdp: &answer });
        self.feed = Some((peer, Some(ingest)));
        Ok(())
    }

    fn feed_id(&self) -> Option<PeerId> {
        self.feed.as_ref().map(|(peer, _)| *peer)
    }

    /// A viewer's positions are in the picture that it gets, which the encoder may have shrunk.
    fn scale(&self, viewer: PeerId) -> f64 {
        let encoder = self.direct.viewer().filter(|it| *it == viewer).or(self.feed_id());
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
                event = self.renderer.next_event() => self.handle_event(event?)?,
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

    fn codec(&self) -> Option<Codec> {
        Some(self.spec.settings.media.forward_codec)
    }

    fn set_watched(&mut self, is_watched: bool) {
        let is_spent = |(_, ingest): &mut (PeerId, Option<Ingest>)| {
            !is_watched || ingest.as_ref().is_some_and(Ingest::is_over)
        };
        if let Some((peer, _)) = self.feed.take_if(is_spent) {
            tracing::debug!(peer, "a renderer stops encoding for the hub");
            self.renderer.capture.order(&Order::Disconnect { peer });
        }
        if is_watched && self.feed.is_none() {
            let peer = new_peer_id();
            tracing::debug!(peer, "a renderer starts encoding for the hub");
            self.renderer.capture.order(&Order::Connect { peer, ice_servers: &[], is_feed: true });
            self.feed = Some((peer, None));
        }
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
