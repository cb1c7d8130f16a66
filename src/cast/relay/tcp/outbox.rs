//! The bytes on their way to one socket.

use std::io::{self, ErrorKind, Write};
use std::sync::Arc;

use super::budget::{Charge, Share};
use crate::cast::queue::{Full, LEAST_COST, Queue, Series};
use crate::websocket::{self, Opcode};

/// Twice a full backlog, so that a screen which attaches to one is not dropped for it.
const MAX_WAITING_BYTES: usize = 4 * 1024 * 1024;
/// Frames are joined into one write up to this size. A larger one is written from where it waits.
const BATCH_BYTES: usize = 16 * 1024;
const MAX_SPARES: usize = 64;

/// What a thread's outboxes share.
pub struct Buffers {
    /// Empty batches, so that an idle socket holds none and a busy one allocates none.
    spares: Vec<Vec<u8>>,
    share: Arc<Share>,
    has_grown: bool,
}

impl Buffers {
    pub fn new(share: Arc<Share>) -> Self {
        Self { spares: Vec::new(), share, has_grown: false }
    }

    /// Whether a frame has had to wait since this was last asked.
    pub fn poll_growth(&mut self) -> bool {
        std::mem::take(&mut self.has_grown)
    }

    pub fn are_over_budget(&self) -> bool {
        self.share.is_exceeded()
    }

    fn hold(&mut self, bytes: Vec<u8>) -> Arc<Frame> {
        Arc::new(Frame { _charge: self.share.charge(bytes.len()), bytes })
    }

    fn put_back(&mut self, mut batch: Vec<u8>) {
        if self.spares.len() < MAX_SPARES && (1..=2 * BATCH_BYTES).contains(&batch.capacity()) {
            batch.clear();
            self.spares.push(batch);
        }
    }
}

struct Frame {
    bytes: Vec<u8>,
    _charge: Charge,
}

/// Handed to each push of one broadcast, so that the outboxes in which it waits share one copy.
#[derive(Default)]
pub struct SharedFrame(Option<Arc<Frame>>);

#[derive(Default)]
pub struct Outbox {
    /// What is written next. It may start in the middle of a frame.
    batch: Vec<u8>,
    /// What is behind the batch. Present only while the reader lags.
    lag: Option<Box<Lag>>,
}

struct Lag {
    /// A large frame, and how much of it has been written.
    current: Option<(Arc<Frame>, usize)>,
    /// Whole frames, where a newer reading can replace them. The charge is for the place in line.
    waiting: Queue<(Arc<Frame>, Charge)>,
}

impl Outbox {
    pub fn is_empty(&self) -> bool {
        self.batch.is_empty() && self.lag.is_none()
    }

    pub fn is_nearly_full(&self) -> bool {
        self.lag.as_ref().is_some_and(|lag| lag.waiting.is_nearly_full())
    }

    pub fn bytes_behind(&self) -> usize {
        let current = |lag: &Lag| lag.current.as_ref().map_or(0, |(frame, _)| frame.bytes.len());
        self.lag.as_ref().map_or(0, |lag| lag.waiting.bytes() + current(lag))
    }

    pub fn push(
        &mut self,
        (opcode, parts): (Opcode, &[impl AsRef<[u8]>]),
        series: impl FnOnce() -> Option<Series>,
        shared: &mut SharedFrame,
        buffers: &mut Buffers,
    ) -> Result<(), Full> {
        let length: usize = parts.iter().map(|part| part.as_ref().len()).sum();
        if self.lag.is_none() && self.batch.len().max(length) < BATCH_BYTES {
            if self.batch.capacity() == 0 {
                self.batch = buffers.spares.pop().unwrap_or_default();
            }
            websocket::encode(&mut self.batch, opcode, parts);
            return Ok(());
        }
        let frame = shared.0.get_or_insert_with(|| {
            let mut bytes = Vec::new();
            websocket::encode(&mut bytes, opcode, parts);
            buffers.hold(bytes)
        });
        self.enqueue(frame.clone(), series(), buffers)
    }

    /// Adds the last frame. If there is little room for it, it takes the waiting frames' place.
    pub fn push_close(&mut self, code: u16, reason: &str, buffers: &mut Buffers) {
        if self.lag.is_none() {
            return websocket::encode_close(&mut self.batch, code, reason);
        }
        if self.is_nearly_full() {
            self.discard_waiting();
        }
        let mut bytes = Vec::new();
        websocket::encode_close(&mut bytes, code, reason);
        self.enqueue(buffers.hold(bytes), None, buffers).expect("a quarter of the queue is free");
    }

    pub fn discard_waiting(&mut self) {
        self.lag().waiting = Queue::new(MAX_WAITING_BYTES);
    }

    /// Writes until the outbox is empty or the socket is full.
    pub fn flush(&mut self, socket: &mut impl Write, buffers: &mut Buffers) -> io::Result<()> {
        while let Some(bytes) = self.next_bytes() {
            match socket.write(bytes) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(written) => self.advance(written),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    self.lag();
                    return Ok(());
                }
                Err(error) => return Err(error),
            }
        }
        buffers.put_back(std::mem::take(&mut self.batch));
        Ok(())
    }

    fn next_bytes(&mut self) -> Option<&[u8]> {
        if self.batch.is_empty() {
            self.refill();
        }
        if !self.batch.is_empty() {
            return Some(&self.batch);
        }
        let (frame, written) = self.lag.as_ref()?.current.as_ref()?;
        Some(&frame.bytes[*written..])
    }

    fn advance(&mut self, length: usize) {
        if !self.batch.is_empty() {
            self.batch.drain(..length);
        } else if let Some(lag) = &mut self.lag {
            let current = lag.current.take().map(|(frame, written)| (frame, written + length));
            lag.current = current.filter(|(frame, written)| *written < frame.bytes.len());
        }
    }

    fn refill(&mut self) {
        while let Some(lag) = &mut self.lag
            && lag.current.is_none()
            && self.batch.len() < BATCH_BYTES
        {
            match lag.waiting.pop() {
                Some((frame, _)) if frame.bytes.len() >= BATCH_BYTES => {
                    lag.current = Some((frame, 0));
                }
                Some((frame, _)) => self.batch.extend(&frame.bytes),
                None => self.lag = None,
            }
        }
    }

    fn enqueue(
        &mut self,
        frame: Arc<Frame>,
        series: Option<Series>,
        buffers: &mut Buffers,
    ) -> Result<(), Full> {
        buffers.has_grown = true;
        let length = frame.bytes.len();
        self.lag().waiting.push((frame, buffers.share.charge(LEAST_COST)), length, series)
    }

    fn lag(&mut self) -> &mut Lag {
        let new = || Box::new(Lag { current: None, waiting: Queue::new(MAX_WAITING_BYTES) });
        self.lag.get_or_insert_with(new)
    }
}

#[cfg(test)]
mod tests {
    use super::super::Budget;
    use super::*;

    /// Takes `room` more bytes, and then would block.
    #[derive(Default)]
    struct Reader {
        read: Vec<u8>,
        room: usize,
    }

    impl Write for Reader {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            let length = bytes.len().min(self.room);
            self.room -= length;
            self.read.extend(&bytes[..length]);
            if length == 0 { Err(ErrorKind::WouldBlock.into()) } else { Ok(length) }
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    #[test]
    fn frames_of_any_size_arrive_whole_and_in_order_however_the_reader_stalls() {
        for step in [1_000, 16_384, 70_001] {
            let mut buffers = Buffers::new(Budget::new(0, 1).share());
            let (mut outbox, mut reader, mut sent) = (Outbox::default(), Reader::default(), vec![]);
            for (byte, length) in (0..).zip([5, 100_000, 7, 16_383, 16_384, 9_000, 9_000, 3]) {
                let frame = (Opcode::Text, &[vec![byte; length]][..]);
                websocket::encode(&mut sent, frame.0, frame.1);
                outbox.push(frame, || None, &mut SharedFrame::default(), &mut buffers).unwrap();
                reader.room = step;
                outbox.flush(&mut reader, &mut buffers).unwrap();
            }
            outbox.push_close(1000, "", &mut buffers);
            websocket::encode_close(&mut sent, 1000, "");
            reader.room = usize::MAX;
            outbox.flush(&mut reader, &mut buffers).unwrap();
            assert!(reader.read == sent && outbox.is_empty());
            assert!(!buffers.are_over_budget(), "a charge outlived its frame");
        }
    }
}
