//! Byte streams between machines, over NATS, so that HTTP works between them with no port of its own.

use std::sync::Arc;

use bytes::{Buf, Bytes, BytesMut};
use dashmap::DashMap;
use futures_util::StreamExt;
use serde::{Deserialize, Serialize};
use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream};
use tokio::sync::{Semaphore, mpsc};

use super::bus::{Bus, Unreachable};
use super::node::NodeId;
use super::peers::Peers;
use crate::supervise;

const CHUNK_BYTES: usize = 32 * 1024;
/// The chunks that may be on their way, unread.
const WINDOW: usize = 16;
const MAX_PIPES: usize = 16_384;

/// A message is a pipe's id, then one of these, then any bytes. Other values number the chunks.
const CLOSE: u32 = u32::MAX;
const HALF_A_WINDOW_READ: u32 = u32::MAX - 1;

/// Who writes the bytes that go into a pipe.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Dialer {
    Member,
    /// Any process on a worker could pose as one, so it is believed in nothing.
    Renderer,
}

struct End {
    chunks: mpsc::Sender<Bytes>,
    next_number: u32,
    credit: Arc<Semaphore>,
}

pub struct Pipes {
    bus: Arc<Bus>,
    peers: Arc<Peers>,
    open: DashMap<u64, End>,
}

impl Pipes {
    pub(super) async fn start(bus: Arc<Bus>, peers: Arc<Peers>) -> Arc<Self> {
        let pipes = Arc::new(Self { bus, peers, open: DashMap::new() });
        pipes.demultiplex().await;
        pipes
    }

    pub async fn dial(
        self: &Arc<Self>,
        node: NodeId,
        dialer: Dialer,
    ) -> Result<DuplexStream, Unreachable> {
        let id = rand::random();
        let stream = self.open_pipe(node, id)?;
        let dialled =
            self.bus.ask::<Result<(), Unreachable>>(node, "dial", &(self.bus.id, id, dialer)).await;
        if let Err(refusal) = dialled.flatten() {
            self.peers.suspect(node).await;
            return Err(refusal);
        }
        Ok(stream)
    }

    pub(super) async fn accept(
        self: &Arc<Self>,
        accept: impl Fn(DuplexStream, Dialer) + Send + 'static,
    ) {
        let pipes = self.clone();
        let answer = move |(from, id, dialer)| {
            std::future::ready(pipes.open_pipe(from, id).map(|pipe| accept(pipe, dialer)))
        };
        self.bus.answer(self.bus.id, "dial", answer).await;
    }

    async fn demultiplex(self: &Arc<Self>) {
        let (pipes, mut messages) = (self.clone(), self.bus.listen(self.bus.id, "pipe").await);
        supervise::spawn("carrying requests between nodes", async move {
            while let Some(mut message) = messages.next().await {
                let (Ok(id), Ok(number)) = (message.try_get_u64(), message.try_get_u32()) else {
                    continue;
                };
                pipes.open.remove_if_mut(&id, |_, end| match number {
                    HALF_A_WINDOW_READ => {
                        end.credit.add_permits(WINDOW / 2);
                        false
                    }
                    // A close, or a gap, ends the pipe after the chunks before it.
                    _ if number != end.next_number => true,
                    _ => {
                        end.next_number += 1;
                        end.chunks.try_send(message).is_err()
                    }
                });
            }
        });
    }

    fn open_pipe(self: &Arc<Self>, peer: NodeId, id: u64) -> Result<DuplexStream, Unreachable> {
        if self.open.len() >= MAX_PIPES {
            return Err(Unreachable::TooManyPipes(MAX_PIPES));
        }
        let (near, far) = tokio::io::duplex(CHUNK_BYTES);
        let ((chunks, mut arrivals), credit) =
            (mpsc::channel(WINDOW), Arc::new(Semaphore::new(WINDOW)));
        self.open.insert(id, End { chunks, next_number: 0, credit: credit.clone() });
        let (pipes, mut losses) = (self.clone(), self.peers.losses());
        tokio::spawn(async move {
            let (mut reader, mut writer) = tokio::io::split(near);
            let outward = async {
                for number in 0..HALF_A_WINDOW_READ {
                    let mut chunk = BytesMut::with_capacity(CHUNK_BYTES);
                    let (Ok(permit), Ok(1..)) =
                        (credit.acquire().await, reader.read_buf(&mut chunk).await)
                    else {
                        break;
                    };
                    permit.forget();
                    pipes.send_chunk(peer, id, number, &chunk).await;
                }
            };
            let inward = async {
                let mut count = 0;
                while let Some(chunk) = arrivals.recv().await {
                    // What the other half has written is still sent, though it reads no more.
                    let _ = writer.write_all(&chunk).await;
                    count += 1;
                    if count % (WINDOW / 2) == 0 {
                        pipes.send_chunk(peer, id, HALF_A_WINDOW_READ, &[]).await;
                    }
                }
            };
            tokio::select! {
                () = outward => {}
                () = inward => {}
                () = async { while !losses.next().await.covers(peer) {} } => {}
            }
            pipes.open.remove(&id);
            pipes.send_chunk(peer, id, CLOSE, &[]).await;
        });
        Ok(far)
    }

    async fn send_chunk(&self, to: NodeId, id: u64, number: u32, bytes: &[u8]) {
        self.bus
            .send(to, "pipe", [&id.to_be_bytes()[..], &number.to_be_bytes(), bytes].concat().into())
            .await;
    }
}
