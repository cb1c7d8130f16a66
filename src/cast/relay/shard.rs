//! One relay thread's loop: it waits, reads the sockets that are ready, and runs jobs.

use std::io::{self, ErrorKind, Read};
use std::sync::Arc;
use std::time::{Duration, Instant};

use mio::event::Event;
use mio::{Events, Poll, Token, Waker};
use tokio::sync::mpsc;

use super::alarm::Alarm;
use super::dispatch::Dispatcher;
use super::jumps::JumpDetector;
use super::tcp::{Reading, Sockets};
use crate::cast::endpoint::SocketId;
use crate::clock::Timestamp;

const WAKER: Token = Token(usize::MAX);
/// All of a thread's sockets share one buffer. It is also the most that one reads in its turn.
const READ_BUFFER_BYTES: usize = 16 * 1024;
/// So that a rush of REST calls delays input by little.
const JOBS_PER_TURN: usize = 32;

/// Between the turns in which a crowded room tells some more of its phones what has changed.
const TURN_INTERVAL: Duration = Duration::from_millis(25);

pub type Job = Box<dyn FnOnce(&mut Dispatcher) + Send>;

pub struct Shard {
    dispatcher: Dispatcher,
    /// Sockets that had more to read than one turn took.
    unread: Vec<SocketId>,
    time_is_stale_at: Instant,
    jumps: JumpDetector,
    next_turn_at: Option<Instant>,
    alarm: Alarm,
    poll: Poll,
}

impl Shard {
    /// `poll` is the one that the dispatcher's sockets are registered with. The thread wakes at
    /// least once in each `interval`.
    pub fn new(
        poll: Poll,
        dispatcher: Dispatcher,
        interval: Duration,
    ) -> io::Result<(Self, Arc<Waker>)> {
        let waker = Arc::new(Waker::new(poll.registry(), WAKER)?);
        let alarm = Alarm::start(waker.clone());
        let now = Instant::now();
        let jumps = JumpDetector::new(interval, now, Timestamp::now());
        let shard = Self {
            dispatcher,
            unread: Vec::new(),
            time_is_stale_at: now,
            jumps,
            next_turn_at: None,
            alarm,
            poll,
        };
        Ok((shard, waker))
    }

    pub fn run(mut self, mut jobs: mpsc::Receiver<Job>) {
        let mut events = Events::with_capacity(256);
        let mut buffer = vec![0; READ_BUFFER_BYTES];
        let mut has_jobs = false;
        loop {
            self.wait(&mut events, has_jobs);
            for event in &events {
                match self.sockets().id_of(event.token()) {
                    Some(id) => self.handle_event(id, event, &mut buffer),
                    None => has_jobs |= event.token() == WAKER,
                }
                self.dispatcher.settle();
            }
            while let Some(id) = self.sockets().poll_resumed() {
                self.list_as_unread(id);
            }
            for id in std::mem::take(&mut self.unread) {
                self.read_more(id, &mut buffer);
                self.dispatcher.settle();
            }
            let began = self.sockets().now;
            if self.next_turn_at.take_if(|at| *at <= began).is_some() {
                self.dispatcher.rooms.take_turns(&mut self.dispatcher.endpoints);
            }
            self.dispatcher.settle();
            self.dispatcher.metrics.end_turn(began);
            has_jobs = has_jobs && self.run_jobs(&mut jobs);
        }
    }

    fn wait(&mut self, events: &mut Events, has_jobs: bool) {
        if self.dispatcher.rooms.are_busy() && self.next_turn_at.is_none() {
            self.next_turn_at = Some(Instant::now() + TURN_INTERVAL);
        }
        let deadlines = [self.dispatcher.endpoints.tcp.next_deadline(), self.next_turn_at];
        self.alarm.set(deadlines.into_iter().flatten().fold(self.jumps.due_at(), Instant::min));
        let timeout = (has_jobs || !self.unread.is_empty()).then_some(Duration::ZERO);
        if let Err(error) = self.poll.poll(events, timeout) {
            assert_eq!(error.kind(), ErrorKind::Interrupted, "the poll is open and valid");
        }
        let now = Instant::now();
        self.sockets().now = now;
        // It dates a room's activity, which need not be exact.
        if now >= self.time_is_stale_at {
            self.dispatcher.rooms.now = Timestamp::now();
            self.time_is_stale_at = now + Duration::from_millis(1);
            if let Some(jump) = self.jumps.observe(now, self.dispatcher.rooms.now) {
                tracing::debug!(?jump, "the process was paused, or the clock was set");
                self.sockets().skip_time(jump.pause);
                self.dispatcher.rooms.skip_time(jump.wall_millis);
            }
        }
    }

    /// Whether jobs may remain.
    fn run_jobs(&mut self, jobs: &mut mpsc::Receiver<Job>) -> bool {
        for _ in 0..JOBS_PER_TURN {
            let Ok(job) = jobs.try_recv() else {
                return false;
            };
            job(&mut self.dispatcher);
            self.dispatcher.settle();
        }
        true
    }

    fn handle_event(&mut self, id: SocketId, event: &Event, buffer: &mut [u8]) {
        let has_hung_up = event.is_read_closed() || event.is_error();
        if event.is_readable() || has_hung_up {
            // A short read has emptied the socket, which saves the call that would only say so.
            let length = self.read(id, buffer);
            if length == buffer.len() || (length > 0 && has_hung_up) {
                self.list_as_unread(id);
            }
        }
        if event.is_writable() {
            self.sockets().handle_writable(id);
        }
    }

    fn list_as_unread(&mut self, id: SocketId) {
        if let Some(socket) = self.sockets().get(id).filter(|socket| !socket.is_listed) {
            socket.is_listed = true;
            self.unread.push(id);
        }
    }

    fn read_more(&mut self, id: SocketId, buffer: &mut [u8]) {
        if let Some(socket) = self.sockets().get(id) {
            socket.is_listed = false;
            if self.read(id, buffer) > 0 {
                self.list_as_unread(id);
            }
        }
    }

    /// Reads once, and returns how many bytes that gave.
    fn read(&mut self, id: SocketId, buffer: &mut [u8]) -> usize {
        let socket = self.sockets().get(id);
        let Some(socket) = socket.filter(|it| it.may_be_read()) else {
            return 0;
        };
        match socket.stream.read(buffer) {
            Ok(length @ 1..) => {
                self.dispatcher.handle_bytes(id, &mut buffer[..length]);
                return length;
            }
            Err(error) if error.kind() == ErrorKind::WouldBlock => socket.reading = Reading::Freely,
            Err(error) if error.kind() == ErrorKind::Interrupted => self.list_as_unread(id),
            Ok(0) | Err(_) => self.sockets().remove(id),
        }
        0
    }

    fn sockets(&mut self) -> &mut Sockets {
        &mut self.dispatcher.endpoints.tcp
    }
}
