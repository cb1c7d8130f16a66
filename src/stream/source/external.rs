//! A native renderer: a program of the game's own, which publishes by WHIP and takes input on a socket.

use std::sync::Arc;

use serde::Serialize;
use serde_json::value::RawValue;
use tokio::sync::mpsc;

use super::traits::{Figures, Source, SourceEvent};
use crate::ids::PeerId;
use crate::input::{Input, Sender};
use crate::media::sdp::Description;
use crate::media::{Codec, Hub, Ingest, Port};
use crate::renderer::Picture;
use crate::stream::model::frames::Outgoing;
use crate::stream::model::{Error, Result};

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "camelCase", rename_all_fields = "camelCase")]
enum ToEngine<'a> {
    Welcome { initial_data: Option<&'a RawValue> },
    Picture(Picture),
    Scene { data: &'a RawValue },
    Input { from: String, input: &'a RawValue },
}

pub struct ExternalSource {
    socket: Option<mpsc::Sender<Outgoing>>,
    initial_data: Option<Box<RawValue>>,
    picture: Picture,
    scene: Option<Box<RawValue>>,
    codec: Option<Codec>,
    publisher: Option<(PeerId, Ingest)>,
    port: Arc<Port>,
    hub: Arc<Hub>,
}

impl ExternalSource {
    pub fn new(initial_data: Option<Box<RawValue>>, port: Arc<Port>, hub: Arc<Hub>) -> Self {
        let (socket, scene, codec, publisher) = Default::default();
        Self { socket, initial_data, picture: Picture::USUAL, scene, codec, publisher, port, hub }
    }

    fn send_scene(&self) {
        if let Some(data) = &self.scene {
            self.send(&ToEngine::Scene { data });
        }
    }

    fn send(&self, frame: &ToEngine) -> bool {
        let text = serde_json::to_string(frame).expect("a frame has only string keys");
        self.socket.as_ref().is_some_and(|outbox| outbox.try_send(Outgoing::Frame(text)).is_ok())
    }
}

impl Source for ExternalSource {
    async fn start(&mut self, picture: Picture) -> anyhow::Result<()> {
        self.picture = picture;
        Ok(())
    }

    async fn next_event(&mut self) -> anyhow::Result<SourceEvent> {
        std::future::pending().await
    }

    fn handle_tick(&mut self) -> anyhow::Result<()> {
        self.publisher.take_if(|(_, ingest)| ingest.is_over());
        Ok(())
    }

    fn handle_input(&mut self, from: Sender, input: Input) -> bool {
        let from = match from {
            Sender::Viewer(peer) => format!("viewer-{peer}"),
            Sender::Rest | Sender::Slot(_) => "rest".into(),
        };
        serde_json::from_str(&input.json)
            .is_ok_and(|input| self.send(&ToEngine::Input { from, input }))
    }

    async fn update(
        &mut self,
        picture: Picture,
        scene: Option<Box<RawValue>>,
    ) -> anyhow::Result<()> {
        if std::mem::replace(&mut self.picture, picture) != picture {
            self.send(&ToEngine::Picture(picture));
        }
        if scene.is_some() {
            self.scene = scene;
            self.send_scene();
        }
        Ok(())
    }

    fn codecs(&self) -> Vec<Codec> {
        self.codec.into_iter().collect()
    }

    /// An engine sends whether or not anyone watches.
    fn set_watched(&mut self, _: &[Codec]) {}

    async fn stop(self) -> Option<Figures> {
        None
    }

    /// A new offer takes the place of any earlier one, and must keep its codec.
    fn publish(&mut self, peer: PeerId, offer: &str) -> Result<String> {
        let offer = Description::parse(offer).map_err(Error::bad_offer)?;
        let is_vp8 = self.codec.map_or(offer.has_codec(Codec::Vp8), |it| it == Codec::Vp8);
        let codec = if is_vp8 { Codec::Vp8 } else { offer.h264() };
        let accepting =
            Ingest::accept(&self.port, &self.hub, codec, offer, &self.port.candidates());
        let (ingest, answer) = accepting.map_err(Error::bad_offer)?;
        (self.codec, self.publisher) = (Some(codec), Some((peer, ingest)));
        Ok(answer)
    }

    fn publisher(&self) -> Option<PeerId> {
        self.publisher.as_ref().map(|(peer, _)| *peer)
    }

    fn unpublish(&mut self) {
        self.publisher = None;
    }

    /// The newest socket is the engine's.
    fn attach_engine(&mut self, socket: mpsc::Sender<Outgoing>) {
        if let Some(older) = self.socket.replace(socket) {
            let _ = older.try_send(Outgoing::Replaced);
        }
        self.send(&ToEngine::Welcome { initial_data: self.initial_data.as_deref() });
        self.send(&ToEngine::Picture(self.picture));
        self.send_scene();
    }
}
