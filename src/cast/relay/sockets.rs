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

use super::Place;
use super::outbox::{Outbox, Spares};
use crate::cast::frames::Close;
use crate::cast::queue::Series;
use crate::cast::room::{Peer, SocketId, Wire};
use crate::config::Settings;
use crate::ids::SessionId;
use crate::rate::Bucket;
use crate::websocket::{Decoder, Opcode};

const HELLO_TIMEOUT: Duration = Duration::from_secs(10);
/// How long a closing socket has to read its last frames. Closing with unread input would reset
/// the connection and destroy them.
pub const LINGER: Duration = Duration::from_secs(2);

/// A socket's place in a room.
#[derive(Clone, Copy)]
pub struct Member {
    pub room: usize,
    pub peer: Peer,
}

pub enum Stage {
    AwaitingHello(SessionId),
    Attached(Member),
    Closing,
}

pub struct Socket {
    pub stream: TcpStream,
    pub stage: Stage,
    pub decoder: Decoder,
    pub allowance: Bucket,
    pub heard_at: Instant,
    pub reading: Reading,
    outbox: Outbox,
    generation: u32,
    _place: Place,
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

/// A member whose socket has gone without its room's say.
pub struct Departure {
    pub member: Member,
    pub stalled: bool,
}

pub struct Sockets {
    pub now: Instant,
    slots: Slab<Socket>,
    unflushed: Vec<SocketId>,
    spares: Spares,
    departures: Vec<Departure>,
    timers: BinaryHeap<Reverse<(Instant, SocketId, Timer)>>,
    next_generation: u32,
    registry: Registry,
    settings: Arc<Settings>,
}

impl Sockets {
    pub fn new(registry: Registry, settings: Arc<Settings>) -> Self {
        Self {
            now: Instant::now(),
            slots: Slab::new(),
            unflushed: Vec::new(),
            spares: Spares::default(),
            departures: Vec::new(),
            timers: BinaryHeap::new(),
            next_generation: 0,
            registry,
            settings,
        }
    }

    pub fn insert(&mut self, stream: std::net::TcpStream, place: Place) -> io::Result<SocketId> {
        // What the kernel has taken can no longer be replaced by a newer reading, so give it little.
        #[cfg(target_os = "linux")]
        socket2::SockRef::from(&stream).set_tcp_notsent_lowat(16 * 1024)?;

        let mut stream = TcpStream::from_std(stream);
        let slot = self.slots.vacant_key();
        let interest = Interest::READABLE | Interest::WRITABLE;
        self.registry.register(&mut stream, Token(slot), interest)?;
        self.next_generation = self.next_generation.wrapping_add(1);
        self.slots.insert(Socket {
            stream,
            stage: Stage::Closing,
            decoder: Decoder::default(),
            allowance: Bucket::full(self.now),
            heard_at: self.now,
            reading: Reading::Freely,
            outbox: Outbox::default(),
            generation: self.next_generation,
            _place: place,
        });
        Ok(self.id_of(Token(slot)).expect("it was just inserted"))
    }

    pub fn id_of(&self, Token(slot): Token) -> Option<SocketId> {
        let generation = self.slots.get(slot)?.generation;
        let slot = slot as u32;
        Some(SocketId { slot, generation })
    }

    pub fn ids(&self) -> Vec<SocketId> {
        let slots = self.slots.iter().map(|(slot, _)| Token(slot));
        slots.filter_map(|token| self.id_of(token)).collect()
    }

    pub fn get(&mut self, id: SocketId) -> Option<&mut Socket> {
        let socket = self.slots.get_mut(id.slot as usize);
        socket.filter(|socket| socket.generation == id.generation)
    }
}
