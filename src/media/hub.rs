//! Where a stream's packets meet its viewers. Each viewer reads at its own pace.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use rtc::rtp::Packet;
use rtc::rtp_transceiver::rtp_sender::RtpCodecKind;
use tokio::sync::{Notify, broadcast};

use super::codec::Codec;

/// A viewer who is further behind than this skips ahead.
const MAX_WAITING_PACKETS: usize = 1024;

/// What has passed through a hub, in all.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub frames: u64,
    pub video_bytes: u64,
    pub bytes_sent: u64,
}

/// One video codec's picture, with its sound.
pub(super) struct Feed {
    pub packets: broadcast::Sender<(RtpCodecKind, Packet)>,
    pub key_frame_wanted: Notify,
    /// Video, then audio.
    splices: Mutex<[Splice; 2]>,
}

pub struct Hub {
    /// VP8, then H.264.
    feeds: [Feed; 2],
    pub(super) bytes_sent: AtomicU64,
    frames: AtomicU64,
    video_bytes: AtomicU64,
}

impl Hub {
    pub fn new() -> Arc<Self> {
        Arc::new(Self {
            feeds: std::array::from_fn(|_| Feed {
                packets: broadcast::Sender::new(MAX_WAITING_PACKETS),
                key_frame_wanted: Notify::new(),
                splices: Mutex::default(),
            }),
            bytes_sent: AtomicU64::new(0),
            frames: AtomicU64::new(0),
            video_bytes: AtomicU64::new(0),
        })
    }

    pub(super) fn feed(&self, video: Codec) -> &Feed {
        &self.feeds[usize::from(video != Codec::Vp8)]
    }

    pub fn totals(&self) -> Totals {
        let [frames, video_bytes, bytes_sent] = [&self.frames, &self.video_bytes, &self.bytes_sent]
            .map(|it| it.load(Ordering::Relaxed));
        Totals { frames, video_bytes, bytes_sent }
    }

    pub(super) fn publish(&self, video: Codec, kind: RtpCodecKind, mut packet: Packet) {
        let (feed, is_audio) = (self.feed(video), kind == RtpCodecKind::Audio);
        if !is_audio {
            self.frames.fetch_add(packet.header.marker.into(), Ordering::Relaxed);
            self.video_bytes.fetch_add(packet.payload.len() as u64, Ordering::Relaxed);
        }
        let mut splices = feed.splices.lock().unwrap_or_else(PoisonError::into_inner);
        splices[usize::from(is_audio)].renumber(
            &mut packet,
            if is_audio { 48 } else { 90 },
            Instant::now(),
        );
        drop(splices);
        // Their ids were agreed with the sender alone.
        (packet.header.extension, packet.header.extensions_padding) = (false, 0);
        packet.header.extensions = Vec::new();
        let _ = feed.packets.send((kind, packet));
    }
}

/// Makes one unbroken series of the packets from one feed after another.
#[derive(Default)]
struct Splice {
    source: Option<u32>,
    sequence_shift: u16,
    time_shift: u32,
    last: Option<(u16, u32, Instant)>,
}

impl Splice {
    fn renumber(&mut self, packet: &mut Packet, ticks_a_millisecond: u32, now: Instant) {
        let header = &mut packet.header;
        if self.source.replace(header.ssrc) != Some(header.ssrc)
            && let Some((sequence, time, at)) = self.last
        {
            let gap =
                ((now - at).as_millis() as u32).wrapping_add(1).wrapping_mul(ticks_a_millisecond);
            self.sequence_shift = sequence.wrapping_add(1).wrapping_sub(header.sequence_number);
            self.time_shift = time.wrapping_add(gap).wrapping_sub(header.timestamp);
        }
        header.sequence_number = header.sequence_number.wrapping_add(self.sequence_shift);
        header.timestamp = header.timestamp.wrapping_add(self.time_shift);
        let is_newest = |(newest, ..): (u16, u32, Instant)| {
            header.sequence_number.wrapping_sub(newest) < 0x8000
        };
        if self.last.is_none_or(is_newest) {
            self.last = Some((header.sequence_number, header.timestamp, now));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_new_feed_carries_on_where_the_last_one_stopped() {
        let (mut splice, start) = (Splice::default(), Instant::now());
        let mut pass = |ssrc, sequence_number, timestamp, millis| {
            let header =
                rtc::rtp::Header { ssrc, sequence_number, timestamp, ..Default::default() };
            let mut packet = Packet { header, ..Default::default() };
            splice.renumber(&mut packet, 90, start + Duration::from_millis(millis));
            (packet.header.sequence_number, packet.header.timestamp)
        };
        assert_eq!(pass(1, 65_535, 1000, 0), (65_535, 1000));
        assert_eq!(pass(1, 65_530, 500, 5), (65_530, 500));
        assert_eq!(pass(2, 77, 123_456, 99), (0, 10_000));
        assert_eq!(pass(2, 79, 126_456, 132), (2, 13_000));
    }
}
