//! The rules between a stream's source and its viewers: who is connected how, and whose input counts.

use super::forwarding::Forwarding;
use super::handle::Command;
use super::viewers::{Viewer, Viewers};
use crate::ids::PeerId;
use crate::input::{Input, Sender};
use crate::media::{SinkEvent, Sinks};
use crate::stream::model::frames::{self, Outgoing, ToViewer, ViewerFrame};
use crate::stream::model::{Error, Result};
use crate::stream::source::{DirectPath, Source, SourceEvent};
use crate::validate::Invalid;

pub struct Runner<'a, S, K: Sinks> {
    pub source: &'a mut S,
    pub forwarding: Forwarding<K>,
    pub viewers: Viewers,
}

impl<S: Source, K: Sinks> Runner<'_, S, K> {
    pub fn handle_command(&mut self, command: Command) {
        match command {
            Command::Input(input) => drop(self.source.handle_input(Sender::Rest, input)),
            Command::Frame(peer, frame) if self.viewers.has(peer) => self.handle_frame(peer, frame),
            Command::Frame(..) | Command::Update { .. } => {}
            Command::Join(peer, viewer) => {
                if let Some(older) = self.viewers.replace(&viewer) {
                    self.leave(older);
                }
                if self.viewers.add(peer, viewer) {
                    tracing::debug!(peer, "a viewer has joined");
                    self.connect(peer);
                }
            }
            Command::Leave(peer) => self.leave(peer),
            Command::AttachEngine(socket) => self.source.attach_engine(socket),
            Command::Watch { peer, offer, answer } => drop(answer.send(self.watch(peer, &offer))),
            Command::Publish { peer, offer, answer } => {
                let _ = answer.send(self.source.publish(peer, &offer));
                for waiting in self.viewers.all().collect::<Vec<_>>() {
                    if !self.is_linked(waiting) {
                        self.connect(waiting);
                    }
                }
            }
            Command::Find(peer, found) => drop(found.send(self.is_linked(peer))),
        }
    }

    pub fn handle_source_event(&mut self, event: SourceEvent) {
        match event {
            SourceEvent::PointerLock(locked) => self.viewers.set_pointer_lock(locked),
            SourceEvent::Lobby(lobby) => self.viewers.set_lobby(&ToViewer::Lobby(lobby)),
            SourceEvent::Signal(peer, frames) => {
                frames.iter().for_each(|frame| self.viewers.send(peer, frame))
            }
            SourceEvent::Connection(peer, is_connected) => {
                self.handle_connection(peer, is_connected)
            }
            SourceEvent::Input(peer, text) => self.handle_input(peer, Input::parse(&text)),
            SourceEvent::Refused(peer, message) => self.viewers.warn(peer, &message),
            SourceEvent::Measured(_) => {}
        }
    }

    pub fn handle_sink_event(&mut self, peer: PeerId, event: SinkEvent) {
        match event {
            SinkEvent::Connected(is_connected) => self.handle_connection(peer, is_connected),
            SinkEvent::Input(text) => self.handle_input(peer, Input::parse(&text)),
            SinkEvent::Refused(message) => self.viewers.warn(peer, &message),
            SinkEvent::Closed => {
                self.viewers.tell(peer, Outgoing::MediaLost);
                self.leave(peer);
            }
        }
    }

    pub fn handle_tick(&mut self) -> anyhow::Result<()> {
        self.source.handle_tick()?;
        self.report_watching();
        Ok(())
    }

    fn handle_frame(&mut self, peer: PeerId, frame: ViewerFrame) {
        match (frame, self.direct_path_of(peer)) {
            (ViewerFrame::Input(input), _) => self.handle_input(peer, Ok(input)),
            (ViewerFrame::Restart, _) => self.connect(peer),
            (ViewerFrame::Answer(sdp), Some(direct)) => {
                if let Err(error) = direct.handle_answer(&sdp) {
                    self.viewers.warn(peer, &format!("answer: {error:#}"));
                }
            }
            (ViewerFrame::Answer(sdp), None) => self.forwarding.accept(peer, sdp),
            (ViewerFrame::Candidate(candidate), Some(direct)) => {
                direct.handle_candidate(&candidate)
            }
            // A sink waits to be reached.
            (ViewerFrame::Candidate(_), None) => {}
            (ViewerFrame::Visibility(visible), Some(direct)) => direct.set_visible(visible),
            (ViewerFrame::Visibility(visible), None) => {
                self.forwarding.set_visible(peer, visible);
                self.report_watching();
            }
        }
    }

    fn handle_input(&mut self, peer: PeerId, input: Result<Input, Invalid>) {
        match input {
            Ok(input) if self.viewers.has(peer) => {
                if !self.source.handle_input(Sender::Viewer(peer), input) {
                    self.viewers
                        .warn(peer, "the input was dropped: the stream's engine is not taking any");
                }
            }
            Ok(_) => {}
            Err(invalid) => self.viewers.warn(peer, &invalid.to_string()),
        }
    }

    fn handle_connection(&mut self, peer: PeerId, is_connected: bool) {
        tracing::debug!(peer, is_connected, "a viewer's connection has changed");
        if self.viewers.set_connected(peer, is_connected) && !is_connected {
            self.release(peer);
        }
    }

    /// Starts a player's connection, or starts it again. The first player gets the direct path.
    fn connect(&mut self, peer: PeerId) {
        let is_forwarded = self.forwarding.has(peer);
        let direct = self.source.direct_path().filter(|it| it.viewer().is_none_or(|it| it == peer));
        if let Some(direct) = direct.filter(|_| !is_forwarded) {
            direct.connect(peer);
        } else if let Some(codec) = self.source.codecs().first() {
            match self.forwarding.offer(peer, *codec) {
                Ok(offer) => self.viewers.send(peer, &frames::offer(&offer)),
                Err(error) => {
                    tracing::warn!(peer, "a viewer cannot be connected: {error:#}");
                    self.handle_sink_event(peer, SinkEvent::Closed);
                }
            }
            self.report_watching();
        }
    }

    fn watch(&mut self, peer: PeerId, offer: &str) -> Result<String> {
        if self.viewers.is_full() {
            return Err(Error::TooManyViewers);
        }
        let codecs =
            Some(self.source.codecs()).filter(|it| !it.is_empty()).ok_or(Error::NotPublished)?;
        let answer = self.forwarding.answer(peer, &codecs, offer)?;
        tracing::debug!(peer, "a watcher has joined");
        self.viewers.add(peer, Viewer::watcher());
        self.report_watching();
        Ok(answer)
    }

    fn leave(&mut self, peer: PeerId) {
        tracing::debug!(peer, "a viewer has left");
        self.release(peer);
        self.viewers.remove(peer);
        self.forwarding.close(peer);
        if let Some(direct) = self.direct_path_of(peer) {
            direct.disconnect();
        }
        if self.source.publisher() == Some(peer) {
            self.source.unpublish();
        }
        self.report_watching();
    }

    /// Lets go of all that a player holds down.
    fn release(&mut self, peer: PeerId) {
        if self.viewers.is_player(peer) {
            self.source.handle_input(Sender::Viewer(peer), Input::release());
        }
    }

    fn report_watching(&mut self) {
        self.source.set_watched(&self.forwarding.watched());
    }

    fn direct_path_of(&mut self, peer: PeerId) -> Option<&mut dyn DirectPath> {
        self.source.direct_path().filter(|direct| direct.viewer() == Some(peer))
    }

    fn is_linked(&mut self, peer: PeerId) -> bool {
        self.forwarding.has(peer)
            || self.source.publisher() == Some(peer)
            || self.direct_path_of(peer).is_some()
    }
}
