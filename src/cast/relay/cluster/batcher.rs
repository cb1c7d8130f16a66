//! Gathers a turn's messages into one batch for each room and node.

use std::sync::Arc;

use super::messages::{Batch, Body, Channel, Message, ToEdge};
use crate::cluster::{Cluster, NodeId};
use crate::ids::SessionId;
use crate::store::as_json;

pub const TOPIC: &str = "batches";
/// Even when escaped, this and one more frame are less than the megabyte that NATS takes.
const BATCH_BYTES: usize = 32 * 1024;
const MOST_MESSAGES: usize = 1024;
const MOST_OPEN: usize = 64;
const ENVELOPE_BYTES: usize = 128;

pub struct Batcher {
    cluster: Option<Arc<Cluster>>,
    open: Vec<OpenBatch>,
}

struct OpenBatch {
    to: (NodeId, SessionId),
    messages: Vec<Message>,
    bytes: usize,
    /// The index of the last write that has a text.
    last_write: Option<usize>,
}

impl Batcher {
    pub fn new(cluster: Option<Arc<Cluster>>) -> Self {
        Self { cluster, open: Vec::new() }
    }

    pub fn send(&mut self, channel: &mut Channel, mut body: Body) {
        let to = (channel.node, channel.session);
        let mut batch = self.batch_to(to);
        if let Body::ToEdge(ToEdge::Write { text, .. }) = &mut body
            && batch
                .last_write
                .is_some_and(|index| batch.messages[index].body.text() == text.as_deref())
            && batch.messages.len() < MOST_MESSAGES
        {
            *text = None;
        } else if batch.bytes > BATCH_BYTES {
            self.flush();
            batch = self.batch_to(to);
        }
        if let Body::ToEdge(ToEdge::Write { text: Some(_), .. }) = body {
            batch.last_write = Some(batch.messages.len());
        }
        batch.bytes += ENVELOPE_BYTES + body.text().map_or(0, str::len);
        channel.sent += 1;
        batch.messages.push(Message { socket: channel.socket, number: channel.sent, body });
    }

    fn batch_to(&mut self, to: (NodeId, SessionId)) -> &mut OpenBatch {
        let index = self.open.iter().position(|it| it.to == to).unwrap_or_else(|| {
            if self.open.len() == MOST_OPEN {
                self.flush();
            }
            self.open.push(OpenBatch { to, messages: Vec::new(), bytes: 0, last_write: None });
            self.open.len() - 1
        });
        &mut self.open[index]
    }

    pub fn flush(&mut self) {
        while let Some(OpenBatch { to: (node, session), messages, .. }) = self.open.pop() {
            let cluster = self.cluster.as_ref().expect("only a cluster has tethers");
            let batch = Batch { from: cluster.id, session, messages };
            cluster.bus.send_now(node, TOPIC, as_json(&batch).into());
        }
    }
}
