//! Messages and requests between machines.

use std::fmt::Display;
use std::time::Duration;

use async_nats::Request;
use bytes::Bytes;
use futures_util::stream::BoxStream;
use futures_util::{FutureExt, StreamExt};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::link::Link;
use super::node::NodeId;
use crate::store::as_json;
use crate::supervise;

const ASK_TIMEOUT: Duration = Duration::from_secs(8);
/// Asks to this are taken by any one node, and no worker.
pub const ANY_NODE: &str = "any";
/// Messages to this reach everyone.
pub const ALL: &str = "all";

/// Why another machine could not be reached.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
pub enum Unreachable {
    #[error("this needs another node, and NATS is down; try again shortly")]
    NatsIsDown,
    #[error("the node that has this session does not answer; try again shortly")]
    NoAnswer,
    #[error("this node has lost both PostgreSQL and NATS; try again shortly")]
    CutOff,
    #[error("a node has its limit of {0} requests to other nodes under way")]
    TooManyPipes(usize),
    #[error("another machine's message cannot be read; run one version on all of them")]
    MixedVersions,
}

pub struct Bus {
    pub id: NodeId,
    pub(super) link: Link,
    /// Keeps installations that share a NATS apart.
    installation: String,
}

impl Bus {
    pub(super) fn new(link: Link, installation: String) -> Self {
        Self { id: NodeId::random(), link, installation }
    }

    pub fn is_connected(&self) -> bool {
        self.link.steady_for().is_some()
    }

    /// At most once. While NATS is down, it is dropped.
    pub async fn send(&self, to: impl Display, topic: &str, payload: Bytes) {
        if self.is_connected() {
            let _ = self.link.nats.publish(self.subject(to, topic), payload).await;
        }
    }

    /// As [`Self::send`], for a thread that must not wait. A full queue counts as a lost message.
    pub fn send_now(&self, to: impl Display, topic: &str, payload: Bytes) {
        if tokio::task::unconstrained(self.send(to, topic, payload)).now_or_never().is_none() {
            self.link.note_loss();
        }
    }

    pub async fn listen(&self, to: impl Display, topic: &str) -> BoxStream<'static, Bytes> {
        self.link
            .subscribe(self.subject(to, topic), false)
            .await
            .map(|message| message.payload)
            .boxed()
    }

    pub async fn ask<Answer: DeserializeOwned>(
        &self,
        to: impl Display,
        topic: &str,
        question: &impl Serialize,
    ) -> Result<Answer, Unreachable> {
        read(&self.request(to, topic, as_json(question), ASK_TIMEOUT).await?)
    }

    /// Answers each ask to `to`, in a task of its own. Of those that answer to one name, NATS picks one.
    pub async fn answer<Question, Answering>(
        &self,
        to: impl Display,
        topic: &str,
        answer: impl Fn(Question) -> Answering + Send + 'static,
    ) where
        Question: DeserializeOwned,
        Answering: Future<Output: Serialize> + Send + 'static,
    {
        let (mut asks, nats) =
            (self.link.subscribe(self.subject(to, topic), true).await, self.link.nats.clone());
        supervise::spawn("answering other nodes", async move {
            while let Some(ask) = asks.next().await {
                let (answering, nats) = (read(&ask.payload).map(&answer), nats.clone());
                tokio::spawn(async move {
                    // The asker cannot read an empty answer, and so learns of the mixed versions too.
                    let answer = match answering {
                        Ok(answering) => as_json(&answering.await),
                        Err(_) => String::new(),
                    };
                    if let Some(asker) = ask.reply {
                        let _ = nats.publish(asker, answer.into()).await;
                    }
                });
            }
        });
    }

    pub(super) async fn request(
        &self,
        to: impl Display,
        topic: &str,
        payload: String,
        timeout: Duration,
    ) -> Result<Bytes, Unreachable> {
        if !self.is_connected() {
            return Err(Unreachable::NatsIsDown);
        }
        let request = Request::new().payload(payload.into()).timeout(None);
        let asking = self.link.nats.send_request(self.subject(to, topic), request);
        match tokio::time::timeout(timeout, asking).await {
            Ok(Ok(answer)) => Ok(answer.payload),
            _ => Err(Unreachable::NoAnswer),
        }
    }

    fn subject(&self, to: impl Display, topic: &str) -> String {
        format!("castbroker.{}.{to}.{topic}", self.installation)
    }
}

fn read<T: DeserializeOwned>(json: &[u8]) -> Result<T, Unreachable> {
    serde_json::from_slice(json).map_err(|_| {
        tracing::error!("{}", Unreachable::MixedVersions);
        Unreachable::MixedVersions
    })
}
