//! The bytes on their way to one socket.

use std::io::{self, ErrorKind, Write};

use crate::cast::queue::{Full, Queue, Series};
use crate::websocket::{self, Opcode};

/// Twice a full backlog, so that a screen which attaches to one is not dropped for it.
const MAX_WAITING_BYTES: usize = 4 * 1024 * 1024;
/// Frames are joined into one write up to this size.
const BATCH_BYTES: usize = 16 * 1024;

/// Empty buffers that a thread's sockets share, so an idle socket holds none and a busy one
/// allocates none.
#[derive(Default)]
pub struct Spares(Vec<Vec<u8>>);

impl Spares {
    const MAX_COUNT: usize = 64;

    fn put_back(&mut self, mut buffer: Vec<u8>) {
        if self.0.len() < Self::MAX_COUNT && (1..=2 * BATCH_BYTES).contains(&buffer.capacity()) {
            buffer.clear();
            self.0.push(buffer);
        }
    }
}

#[derive(Default)]
pub struct Outbox {
    /// What is written next. It may start in the middle of a frame.
    batch: Vec<u8>,
    /// Whole frames behind the batch. Present only while the reader lags.
    waiting: Option<Box<Queue<Vec<u8>>>>,
}

impl Outbox {
    pub fn is_empty(&self) -> bool {
        self.batch.is_empty()
    }

    pub fn is_nearly_full(&self) -> bool {
        self.waiting.as_ref().is_some_and(|it| it.is_nearly_full())
    }

    pub fn push(
        &mut self,
        opcode: Opcode,
        parts: &[impl AsRef<[u8]>],
        series: impl FnOnce() -> Option<Series>,
        spares: &mut Spares,
    ) -> Result<(), Full> {
        if self.waiting.is_none() && self.batch.len() < BATCH_BYTES {
            if self.batch.capacity() == 0 {
                self.batch = spares.0.pop().unwrap_or_default();
            }
            websocket::encode(&mut self.batch, opcode, parts);
            return Ok(());
        }
        let mut frame = Vec::new();
        websocket::encode(&mut frame, opcode, parts);
        let bytes = frame.len();
        self.waiting().push(frame, bytes, series())
    }

    /// Adds the last frame. If there is no room for it, it takes the waiting frames' place.
    pub fn push_close(&mut self, code: u16, reason: &str) {
        let mut frame = Vec::new();
        websocket::encode_close(&mut frame, code, reason);
        let has_room = |waiting: &&mut Box<Queue<_>>| !waiting.is_nearly_full();
        let queued = self.waiting.as_mut().filter(has_room);
        if queued.is_none_or(|waiting| waiting.push(frame.clone(), 0, None).is_err()) {
            self.waiting = None;
            self.batch.extend(frame);
        }
    }

    /// Writes until the outbox is empty or the socket is full.
    pub fn flush(&mut self, socket: &mut impl Write, spares: &mut Spares) -> io::Result<()> {
        while !self.batch.is_empty() {
            match socket.write(&self.batch) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(written) => drop(self.batch.drain(..written)),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    // From here on frames wait whole, where a newer reading can replace them.
                    self.waiting();
                    return Ok(());
                }
                Err(error) => return Err(error),
            }
            if self.batch.is_empty() {
                self.refill();
            }
        }
        spares.put_back(std::mem::take(&mut self.batch));
        Ok(())
    }

    fn refill(&mut self) {
        while let Some(waiting) = &mut self.waiting
            && self.batch.len() < BATCH_BYTES
        {
            match waiting.pop() {
                Some(frame) => self.batch.extend(frame),
                None => self.waiting = None,
            }
        }
    }

    fn waiting(&mut self) -> &mut Queue<Vec<u8>> {
        let new = || Box::new(Queue::new(MAX_WAITING_BYTES));
        self.waiting.get_or_insert_with(new)
    }
}
