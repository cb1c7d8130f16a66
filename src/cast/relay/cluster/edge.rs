//! Sockets on this node whose room is on another. This node reads them, pings them and limits them.

use std::collections::HashMap;
use std::time::Duration;

use super::messages::{Channel, Shortcut, ToEdge, ToHome};
use super::tether::Tether;
use crate::cast::endpoint::SocketId;
use crate::cast::frames::{ClientFrame, Close};
use crate::cast::relay::endpoints::Endpoints;
use crate::cast::relay::member::Applicant;
use crate::cast::relay::metrics::{ThreadMetrics, count_drop};
use crate::cast::relay::tcp::{SharedFrame, Stage};
use crate::cast::room::{Role, Wire};
use crate::cluster::Loss;
use crate::websocket::Opcode;

const ACTIVITY_INTERVAL: Duration = Duration::from_secs(1);

/// The newest text in a batch, which the writes after it may repeat.
#[derive(Default)]
pub struct LastWrite {
    text: String,
    shared: SharedFrame,
}

#[derive(Default)]
pub struct Edge {
    tethers: HashMap<SocketId, Tether>,
}

impl Edge {
    pub fn attach(&mut self, channel: Channel, applicant: Applicant, endpoints: &mut Endpoints) {
        let (id, home) = (channel.socket, channel.node);
        tracing::debug!(socket = id.generation, %home, "a cast socket is tethered to its room");
        endpoints.tcp.admit(id, Stage::Tethered(applicant.role));
        let mut tether = Tether::new(channel);
        tether.send(ToHome::Hello(applicant), &mut endpoints.batcher);
        self.tethers.insert(id, tether);
    }

    /// `text` is the frame as it came.
    pub fn handle_frame(
        &mut self,
        (id, role): (SocketId, Role),
        (frame, text): (ClientFrame, &str),
        endpoints: &mut Endpoints,
        metrics: &ThreadMetrics,
    ) {
        let is_stale = self.tethers.get(&id).is_some_and(|tether| {
            tether.shortcut.screens.iter().any(|(screen, _)| !self.tethers.contains_key(screen))
        });
        let Some(tether) = self.tethers.get_mut(&id) else {
            return;
        };
        let (ClientFrame::Input { input, to }, Role::Player(from)) = (frame, role) else {
            return tether.send(ToHome::Frame(text.into()), &mut endpoints.batcher);
        };
        if is_stale {
            tether.shortcut = Shortcut::default();
        }
        let mut has_reached_one = false;
        for (screen, name) in &tether.shortcut.screens {
            if to.as_deref().is_none_or(|to| to == name) {
                endpoints.write((*screen).into(), &input.stamped(&from), || input.series(&from));
                has_reached_one = true;
            }
        }
        metrics.shortcut_inputs.inc_by(has_reached_one.into());
        if has_reached_one && (to.is_some() || !tether.shortcut.has_others) {
            let now = endpoints.tcp.now;
            if tether.active_at.is_none_or(|at| now - at >= ACTIVITY_INTERVAL) {
                tether.active_at = Some(now);
                tether.send(ToHome::Active, &mut endpoints.batcher);
            }
            return;
        }
        tether.last_relayed = tether.channel.sent + 1;
        let served: Vec<_> = tether.shortcut.screens.iter().map(|(_, name)| name.clone()).collect();
        let message = match served.is_empty() {
            true => ToHome::Frame(text.into()),
            false => ToHome::PartlyServed { text: text.into(), served },
        };
        metrics.nats_inputs.inc();
        tether.send(message, &mut endpoints.batcher);
    }

    pub fn handle_message(
        &mut self,
        (id, number): (SocketId, u64),
        mut message: ToEdge,
        last: &mut LastWrite,
        endpoints: &mut Endpoints,
    ) {
        if let ToEdge::Write { text, .. } = &mut message
            && let Some(text) = text.take()
        {
            *last = LastWrite { text, shared: SharedFrame::default() };
        }
        let Some(tether) = self.tethers.get_mut(&id) else {
            return;
        };
        if !tether.channel.receive(number) {
            return cut(id, endpoints);
        }
        match message {
            ToEdge::Write { series, .. } => {
                let frame = (Opcode::Text, &[&last.text][..]);
                endpoints.tcp.push_shared(id, frame, || series, &mut last.shared);
                self.report_congestion(id, endpoints);
            }
            ToEdge::Close { code, reason } => {
                self.tethers.remove(&id);
                endpoints.tcp.close(id, code, &reason);
            }
            // An input still on its way round would be overtaken. The home offers again.
            ToEdge::Shortcut { seen, .. } if seen < tether.last_relayed => {
                tether.shortcut = Shortcut::default()
            }
            ToEdge::Shortcut { shortcut, .. } => tether.shortcut = shortcut,
        }
    }

    pub fn handle_gone(&mut self, id: SocketId, stalled: bool, endpoints: &mut Endpoints) {
        if let Some(mut tether) = self.tethers.remove(&id) {
            tether.send(ToHome::Gone { stalled }, &mut endpoints.batcher);
        }
    }

    pub fn handle_loss(&self, loss: Loss, endpoints: &mut Endpoints) {
        for (id, _) in self.tethers.iter().filter(|(_, it)| loss.covers(it.channel.node)) {
            cut(*id, endpoints);
        }
    }

    pub fn report_congestion(&mut self, id: SocketId, endpoints: &mut Endpoints) {
        let is_congested = endpoints.tcp.is_congested(id);
        if let Some(tether) = self.tethers.get_mut(&id).filter(|it| it.is_congested != is_congested)
        {
            tether.is_congested = is_congested;
            tether.send(ToHome::Congested(is_congested), &mut endpoints.batcher);
        }
    }
}

/// A message may have been lost, so the client must reconnect and resume.
fn cut(id: SocketId, endpoints: &mut Endpoints) {
    count_drop("tether_cut");
    endpoints.tcp.expel(id, Close::RESTARTING);
}
