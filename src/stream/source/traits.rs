//! What a stream needs of its source.

use std::time::Duration;

use serde_json::value::RawValue;
use serde_json::{Map, Value};
use tokio::sync::mpsc;

use crate::ids::PeerId;
use crate::input::{Input, Sender};
use crate::media::Codec;
use crate::renderer::Picture;
use crate::stream::model::frames::Outgoing;
use crate::stream::model::{Effective, Error, Result};

pub enum SourceEvent {
    PointerLock(bool),
    /// What a TV draws over the picture.
    Lobby(Map<String, Value>),
    Measured(Figures),
    /// Signaling frames for the viewer on the direct path.
    Signal(PeerId, Vec<Value>),
    Connection(PeerId, bool),
    Input(PeerId, String),
    Refused(PeerId, String),
}

/// What a source that runs on this machine has cost, and what it sends.
#[derive(Clone, Copy, Default)]
pub struct Figures {
    pub cpu: Duration,
    /// Not through the hub.
    pub bytes_sent: u64,
    pub effective: Effective,
}

/// Puts encoded picture and sound into a stream's hub, and takes its input. An error ends the stream.
pub trait Source: Send {
    /// Returns once it can be watched.
    fn start(&mut self, picture: Picture) -> impl Future<Output = anyhow::Result<()>> + Send;

    /// Safe to cancel.
    fn next_event(&mut self) -> impl Future<Output = anyhow::Result<SourceEvent>> + Send;

    /// Called once a second.
    fn handle_tick(&mut self) -> anyhow::Result<()>;

    /// False if nothing is there to take it.
    fn handle_input(&mut self, from: Sender, input: Input) -> bool;

    fn update(
        &mut self,
        picture: Picture,
        scene: Option<Box<RawValue>>,
    ) -> impl Future<Output = anyhow::Result<()>> + Send;

    /// The video codecs that it can put into the hub, best first. None until an engine publishes.
    fn codecs(&self) -> Vec<Codec>;

    /// Which codecs the sinks are reading, so that a source may save the work of the rest.
    fn set_watched(&mut self, codecs: &[Codec]);

    /// Returns its last figures, once all that it held is free.
    fn stop(self) -> impl Future<Output = Option<Figures>> + Send;

    /// Present if it can send to one viewer by itself.
    fn direct_path(&mut self) -> Option<&mut dyn DirectPath> {
        None
    }

    /// Answers the offer of a program that sends the picture from outside.
    fn publish(&mut self, _peer: PeerId, _offer: &str) -> Result<String> {
        Err(Error::BadOffer("this stream renders its own picture".into()))
    }

    fn publisher(&self) -> Option<PeerId> {
        None
    }

    fn unpublish(&mut self) {}

    /// Takes the socket on which that program hears input.
    fn attach_engine(&mut self, _socket: mpsc::Sender<Outgoing>) {}
}

/// A source's own connection to one viewer, which passes the hub by.
pub trait DirectPath {
    fn viewer(&self) -> Option<PeerId>;

    /// Connects a viewer, or connects the same one again.
    fn connect(&mut self, peer: PeerId);

    fn disconnect(&mut self);

    /// The error is for the viewer.
    fn handle_answer(&mut self, sdp: &str) -> anyhow::Result<()>;

    fn handle_candidate(&mut self, candidate: &str);

    fn set_visible(&mut self, visible: bool);
}
