//! One thread's sockets: their writes, their timers and their closing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::io;
use std::net::Shutdown;
use std::sync::Arc;
use std::time::{Duration, Instant};

use mio::net::TcpStream;
use mio::{Interest, Registry, Token};
use slab::Slab;
use tokio::sync::OwnedSemaphorePermit;

use super::outbox::{Buffers, Outbox, SharedFrame};
use crate::cast::endpoint::SocketId;
use crate::cast::frames::{BrokerFrame, Close};
use crate::cast::queue::Series;
use crate::cast::relay::member::{Destination, Member};
use crate::cast::relay::metrics;
use crate::cast::room::Role;
use crate::config::Settings;
use crate::rate::Bucket;
use crate::websocket::handshake::Copying;
use crate::websocket::{Decoder, Opcode};

const UNSENT_BYTES: u32 = 16 * 1024;
const HELLO_TIMEOUT: Duration = Duration::from_secs(10);
/// How long a closing socket has to read its last frames. Closing with unread input would reset
/// the connection and destroy them.
pub const LINGER: Duration = Duration::from_secs(2);

/// Counts one socket against `--max-sockets` until it is dropped.
pub type SocketPermit = OwnedSemaphorePermit;

#[derive(Clone, Copy)]
pub enum Stage {
    AwaitingHello(Destination),
    /// Its token is a user's, and it is not read until that sign-in has been looked up.
    Verifying,
    Attached(Member),
    /// Its room is on another node.
    Tethered(Role),
    Closing,
}

pub struct Socket {
    pub stream: TcpStream,
    pub stage: Stage,
    pub decoder: Decoder,
    pub allowance: Bucket,
    pub heard_at: Instant,
    /// Set until the ping is answered.
    pub pinged_at: Option<Instant>,
    pub reading: Reading,
    /// It is in its thread's list of sockets with more to read.
    pub is_listed: bool,
    outbox: Outbox,
    generation: u32,
    _held: (SocketPermit, Option<Copying>),
}

impl Socket {
    pub fn may_be_read(&self) -> bool {
        self.reading != Reading::Paused && !matches!(self.stage, Stage::Verifying)
    }

    fn is_closing(&self) -> bool {
        matches!(self.stage, Stage::Closing)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    Freely,
    /// Over its rate: it is not read until its `Resume` timer.
    Paused,
    /// Resumed, with more to read. It has been told about its rate, and is not told again.
    CatchingUp,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Timer {
    Hello,
    Ping,
    Resume,
    Linger,
}

pub enum SocketEvent {
    /// A socket has gone without its room's say. With `stalled`, some of what it was sent is lost.
    Gone { id: SocketId, stage: Stage, stalled: bool },
    /// A tethered socket was written to, so its reader may have caught up.
    Flushed(SocketId),
}

pub struct Sockets {
    pub now: Instant,
    slots: Slab<Socket>,
    unflushed: Vec<SocketId>,
    buffers: Buffers,
    events: Vec<SocketEvent>,
    timers: BinaryHeap<Reverse<(Instant, SocketId, Timer)>>,
    next_generation: u32,
    registry: Registry,
    settings: Arc<Settings>,
}

impl Sockets {
    pub fn new(registry: Registry, buffers: Buffers, settings: Arc<Settings>) -> Self {
        Self {
            now: Instant::now(),
            slots: Slab::new(),
            unflushed: Vec::new(),
            buffers,
            events: Vec::new(),
            timers: BinaryHeap::new(),
            next_generation: 0,
            registry,
            settings,
        }
    }

    pub fn insert(
        &mut self,
        stream: std::net::TcpStream,
        destination: Destination,
        held: (SocketPermit, Option<Copying>),
    ) -> io::Result<SocketId> {
        // What the kernel has taken can no longer be replaced by a newer reading, so give it little.
        let socket = socket2::SockRef::from(&stream);
        match held.1 {
            Some(_) => socket.set_send_buffer_size(UNSENT_BYTES as usize)?,
            #[cfg(target_os = "linux")]
            None => socket.set_tcp_notsent_lowat(UNSENT_BYTES)?,
            #[cfg(not(target_os = "linux"))]
            None => {}
        }

        let mut stream = TcpStream::from_std(stream);
        let slot = self.slots.vacant_key();
        let interest = Interest::READABLE | Interest::WRITABLE;
        self.registry.register(&mut stream, Token(slot), interest)?;
        self.next_generation = self.next_generation.wrapping_add(1);
        self.slots.insert(Socket {
            stream,
            stage: Stage::AwaitingHello(destination),
            decoder: Decoder::default(),
            allowance: Bucket::full(self.now),
            heard_at: self.now,
            pinged_at: None,
            reading: Reading::Freely,
            is_listed: false,
            outbox: Outbox::default(),
            generation: self.next_generation,
            _held: held,
        });
        let id = self.id_of(Token(slot)).expect("it was just inserted");
        self.timers.push(Reverse((self.now + HELLO_TIMEOUT, id, Timer::Hello)));
        metrics::SOCKETS.inc();
        tracing::debug!(socket = id.generation, "a cast socket has opened");
        Ok(id)
    }

    pub fn id_of(&self, Token(slot): Token) -> Option<SocketId> {
        let generation = self.slots.get(slot)?.generation;
        let slot = slot as u32;
        Some(SocketId { slot, generation })
    }

    pub fn get(&mut self, id: SocketId) -> Option<&mut Socket> {
        let socket = self.slots.get_mut(id.slot as usize);
        socket.filter(|socket| socket.generation == id.generation)
    }

    /// Moves a socket on from its `hello`, and begins to ping it.
    pub fn admit(&mut self, id: SocketId, stage: Stage) {
        // Sockets that arrive together are not all pinged together.
        let first_ping = self.settings.ping_interval.mul_f32(rand::random_range(0.5..1.0));
        self.enter(id, stage, Timer::Ping, first_ping);
    }

    /// Whether its reader is so far behind that it will soon be dropped.
    pub fn is_congested(&self, id: SocketId) -> bool {
        self.slots.get(id.slot as usize).is_some_and(|socket| socket.outbox.is_nearly_full())
    }

    /// Closes a socket after what was sent to it. Its room is not told.
    pub fn close(&mut self, id: SocketId, code: u16, reason: &str) {
        let socket = self.slots.get_mut(id.slot as usize);
        if let Some(socket) = socket.filter(|it| it.generation == id.generation && !it.is_closing())
        {
            tracing::debug!(socket = id.generation, code, reason, "a cast socket is closing");
            socket.outbox.push_close(code, reason, &mut self.buffers);
            self.unflushed.push(id);
            metrics::count_close(code);
            self.enter(id, Stage::Closing, Timer::Linger, LINGER);
        }
    }

    /// Closes a socket, and lets its room know.
    pub fn expel(&mut self, id: SocketId, close: Close) {
        let stalled = matches!(close, Close::TOO_SLOW | Close::SILENT);
        self.note_departure(id, stalled);
        self.close(id, close.code, close.reason);
    }

    pub fn expel_all(&mut self, close: Close) {
        let slots = self.slots.iter().filter_map(|(slot, _)| self.id_of(Token(slot)));
        slots.collect::<Vec<_>>().into_iter().for_each(|id| self.expel(id, close));
    }

    /// Forgets a socket whose connection is over, and lets its room know.
    pub fn remove(&mut self, id: SocketId) {
        let Some(stalled) = self.get(id).map(|socket| !socket.outbox.is_empty()) else {
            return;
        };
        self.note_departure(id, stalled);
        self.slots.remove(id.slot as usize);
        metrics::SOCKETS.dec();
        tracing::debug!(socket = id.generation, stalled, "a cast socket has gone");
    }

    pub fn pause(&mut self, id: SocketId, wait: Duration) {
        self.timers.push(Reverse((self.now + wait, id, Timer::Resume)));
    }

    pub fn push(
        &mut self,
        id: SocketId,
        opcode: Opcode,
        parts: &[impl AsRef<[u8]>],
        series: impl FnOnce() -> Option<Series>,
    ) {
        self.push_shared(id, (opcode, parts), series, &mut SharedFrame::default());
    }

    pub fn push_shared(
        &mut self,
        id: SocketId,
        frame: (Opcode, &[impl AsRef<[u8]>]),
        series: impl FnOnce() -> Option<Series>,
        shared: &mut SharedFrame,
    ) {
        let socket = self.slots.get_mut(id.slot as usize);
        let Some(socket) = socket.filter(|it| it.generation == id.generation && !it.is_closing())
        else {
            return;
        };
        // An outbox that holds bytes is either in the list already or waits for its socket.
        if socket.outbox.is_empty() {
            self.unflushed.push(id);
        }
        if socket.outbox.push(frame, series, shared, &mut self.buffers).is_err() {
            metrics::count_drop("too_slow");
            self.expel(id, Close::TOO_SLOW);
        }
    }

    pub fn handle_writable(&mut self, id: SocketId) {
        if self.get(id).is_some_and(|socket| !socket.outbox.is_empty()) {
            self.unflushed.push(id);
        }
    }

    pub fn flush(&mut self) {
        self.write_unflushed();
        if self.buffers.poll_growth() && self.buffers.are_over_budget() {
            self.drop_furthest_behind();
            self.write_unflushed();
        }
    }

    /// The process did not run for this long, which no client is to blame for.
    pub fn skip_time(&mut self, pause: Duration) {
        for (_, socket) in &mut self.slots {
            socket.heard_at += pause;
            socket.pinged_at = None;
        }
        let later = |Reverse((at, id, timer))| Reverse((at + pause, id, timer));
        self.timers = std::mem::take(&mut self.timers).into_iter().map(later).collect();
    }

    #[cold]
    fn drop_furthest_behind(&mut self) {
        let lags = self.slots.iter().map(|(slot, socket)| (socket.outbox.bytes_behind(), slot));
        let mut lags: BinaryHeap<_> = lags.filter(|(bytes, _)| *bytes > 0).collect();
        while self.buffers.are_over_budget()
            && let Some((_, slot)) = lags.pop()
            && let Some(id) = self.id_of(Token(slot))
        {
            if self.slots[slot].is_closing() {
                self.remove(id);
            } else {
                metrics::count_drop("queue_memory");
                self.slots[slot].outbox.discard_waiting();
                self.expel(id, Close::TOO_SLOW);
            }
        }
    }

    fn write_unflushed(&mut self) {
        while let Some(id) = self.unflushed.pop() {
            let socket = self.slots.get_mut(id.slot as usize);
            let Some(socket) = socket.filter(|it| it.generation == id.generation) else {
                continue;
            };
            if socket.outbox.flush(&mut socket.stream, &mut self.buffers).is_err() {
                self.remove(id);
            } else if socket.is_closing() && socket.outbox.is_empty() {
                let _ = socket.stream.shutdown(Shutdown::Write);
            } else if matches!(socket.stage, Stage::Tethered(_)) {
                self.events.push(SocketEvent::Flushed(id));
            }
        }
    }

    pub fn poll_event(&mut self) -> Option<SocketEvent> {
        self.events.pop()
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        self.timers.peek().map(|Reverse((at, ..))| *at)
    }

    /// Runs the timers that are due, up to one that lets a paused socket be read again.
    pub fn poll_resumed(&mut self) -> Option<SocketId> {
        while self.next_deadline()? <= self.now {
            let Reverse((_, id, timer)) = self.timers.pop()?;
            let Some(socket) = self.get(id) else {
                continue;
            };
            match (timer, &socket.stage) {
                (Timer::Resume, _) => {
                    socket.reading = Reading::CatchingUp;
                    return Some(id);
                }
                (Timer::Hello, Stage::AwaitingHello(_)) => {
                    let message = "send hello as soon as the socket opens";
                    let error = BrokerFrame::Error { code: "hello_timeout", message };
                    self.push(id, Opcode::Text, &[error.to_json()], || None);
                    self.expel(id, Close::SILENT);
                }
                (Timer::Ping, Stage::Attached(_) | Stage::Tethered(_)) => self.ping(id),
                (Timer::Linger, _) => self.remove(id),
                (Timer::Hello | Timer::Ping, _) => {}
            }
        }
        None
    }

    fn ping(&mut self, id: SocketId) {
        let socket = &mut self.slots[id.slot as usize];
        socket.pinged_at.get_or_insert(self.now);
        let is_silent = self.now - socket.heard_at > self.settings.socket_timeout;
        if is_silent && socket.reading != Reading::Paused {
            return self.expel(id, Close::SILENT);
        }
        self.push(id, Opcode::Ping, &[""], || Some("ping".into()));
        self.timers.push(Reverse((self.now + self.settings.ping_interval, id, Timer::Ping)));
    }

    fn enter(&mut self, id: SocketId, stage: Stage, timer: Timer, wait: Duration) {
        if let Some(socket) = self.get(id) {
            socket.stage = stage;
            self.timers.push(Reverse((self.now + wait, id, timer)));
        }
    }

    fn note_departure(&mut self, id: SocketId, stalled: bool) {
        if let Some(stage) = self.get(id).map(|socket| socket.stage) {
            self.events.push(SocketEvent::Gone { id, stage, stalled });
        }
    }
}
