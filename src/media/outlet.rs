//! The connection by which one viewer gets a hub's packets.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use bytes::Bytes;
use rtc::interceptor::{Registry, Slot};
use rtc::media_stream::MediaStreamTrack;
use rtc::peer_connection::configuration::interceptor_registry::{
    configure_nack, configure_rtcp_reports,
};
use rtc::peer_connection::message::RTCMessage;
use rtc::rtp::Packet;
use rtc::rtp_transceiver::RTCRtpSenderId;
use rtc::rtp_transceiver::rtp_sender::{
    RTCRtpCodingParameters, RTCRtpEncodingParameters, RTCRtpHeaderExtensionCapability, RtpCodecKind,
};
use tokio::sync::broadcast::error::RecvError;
use tokio::sync::{mpsc, watch};
use tokio_util::task::AbortOnDropHandle;

use super::codec::Codec;
use super::connection::{Connection, Happening};
use super::hub::Hub;
use super::port::Port;
use super::rtcp::{self, KeyFrameRequests};
use crate::rate::{Bucket, Rate};

/// With a delay of zero, it tells a browser to show each frame at once.
const PLAYOUT_DELAY: &str = "http://www.webrtc.org/experiments/rtp-hdrext/playout-delay";
/// Key frames are large and go to everyone, so one viewer on a bad network gets few.
const KEY_FRAME_REQUESTS: Rate = Rate::new(Duration::from_secs(2), 3);
const INPUTS: Rate = Rate::new(Duration::from_micros(500), 2000);

pub enum OutletEvent {
    Connected(bool),
    Input(String),
    Refused(String),
    Closed,
}

/// Where an outlet reports, and the name that it reports under.
pub type OutletEvents = (mpsc::Sender<(u64, OutletEvent)>, u64);

#[derive(Clone, Default)]
struct Wishes {
    answer: Option<String>,
    is_paused: bool,
}

/// Open until it is dropped, or reports that it has closed.
pub struct Outlet {
    wishes: watch::Sender<Wishes>,
    _running: AbortOnDropHandle<()>,
}

impl Outlet {
    /// For a player, who gets a data channel for input. Also returns the offer.
    pub fn offer(
        port: &Arc<Port>,
        hub: &Arc<Hub>,
        codec: Codec,
        events: OutletEvents,
    ) -> anyhow::Result<(Self, String)> {
        let mut pump = Pump::new(port, hub, codec, events)?;
        pump.add_tracks(&[codec, Codec::Opus])?;
        pump.connection.peer.create_data_channel("input", None)?;
        pump.takes_input = true;
        let offer = pump.connection.offer(&port.candidates())?;
        Ok((pump.start(), offer))
    }

    /// For a watcher, whose messages are ignored. Also returns the answer.
    pub fn answer(
        port: &Arc<Port>,
        hub: &Arc<Hub>,
        codec: Codec,
        offer: &str,
        events: OutletEvents,
    ) -> anyhow::Result<(Self, String)> {
        let has_video = offer.lines().any(|line| line.starts_with("m=video"));
        anyhow::ensure!(
            codec.is_in(offer) || !has_video,
            "it lacks {}, the stream's codec",
            codec.name()
        );
        let mut pump = Pump::new(port, hub, codec, events)?;
        let wanted: Vec<_> =
            [codec, Codec::Opus].into_iter().filter(|it| it.is_in(offer)).collect();
        pump.add_tracks(&wanted)?;
        let answer = pump.connection.answer(offer, &port.candidates())?;
        Ok((pump.start(), answer))
    }

    pub fn accept(&self, answer: String) {
        self.wishes.send_modify(|wishes| wishes.answer = Some(answer));
    }

    pub fn set_paused(&self, is_paused: bool) {
        self.wishes.send_modify(|wishes| wishes.is_paused = is_paused);
    }
}

struct Track {
    codec: Codec,
    sender: RTCRtpSenderId,
    ssrc: u32,
    /// The payload type, and the playout delay's id, as they were agreed.
    agreed: Option<(u8, Option<u8>)>,
    /// Packets held back while paused, which the viewer must not take for lost ones.
    skipped: u16,
}

struct Pump {
    connection: Connection,
    hub: Arc<Hub>,
    events: OutletEvents,
    tracks: Vec<Track>,
    wishes: Wishes,
    takes_input: bool,
    key_frames: Bucket,
    inputs: Bucket,
}

impl Pump {
    fn new(
        port: &Arc<Port>,
        hub: &Arc<Hub>,
        codec: Codec,
        events: OutletEvents,
    ) -> anyhow::Result<Self> {
        let mut engine = codec.engine()?;
        let playout_delay = RTCRtpHeaderExtensionCapability { uri: PLAYOUT_DELAY.into() };
        engine.register_header_extension(playout_delay, RtpCodecKind::Video, None)?;
        let interceptors = configure_rtcp_reports(configure_nack(Registry::new(), &mut engine));
        let interceptors = interceptors.with(Slot::Custom(14_000), KeyFrameRequests::default());
        let full = Bucket::full(Instant::now());
        Ok(Self {
            connection: Connection::new(port, engine, interceptors)?,
            hub: hub.clone(),
            events,
            tracks: Vec::new(),
            wishes: Wishes::default(),
            takes_input: false,
            key_frames: full,
            inputs: full,
        })
    }

    fn add_tracks(&mut self, codecs: &[Codec]) -> anyhow::Result<()> {
        for &codec in codecs {
            let ssrc = rand::random_range(1..u32::MAX);
            let encoding = RTCRtpEncodingParameters {
                rtp_coding_parameters: RTCRtpCodingParameters {
                    ssrc: Some(ssrc),
                    ..Default::default()
                },
                codec: codec.description(),
                ..Default::default()
            };
            let name = codec.kind().to_string();
            let track = MediaStreamTrack::new(
                "castbroker".into(),
                name.clone(),
                name,
                codec.kind(),
                vec![encoding],
            );
            let sending = rtc::rtp_transceiver::RTCRtpTransceiverInit {
                direction: rtc::rtp_transceiver::RTCRtpTransceiverDirection::Sendonly,
                ..Default::default()
            };
            let sender =
                self.connection.peer.add_transceiver_from_track(track, Some(sending))?.into();
            self.tracks.push(Track { codec, sender, ssrc, agreed: None, skipped: 0 });
        }
        Ok(())
    }

    fn start(self) -> Outlet {
        let (wishes, asked) = watch::channel(Wishes::default());
        let (events, name) = self.events.clone();
        let running = tokio::spawn(async move {
            // A task of its own, so that even a panic on a peer's packet is reported as a close.
            let _ = AbortOnDropHandle::new(tokio::spawn(self.run(asked))).await;
            let _ = events.send((name, OutletEvent::Closed)).await;
        });
        Outlet { wishes, _running: AbortOnDropHandle::new(running) }
    }

    async fn run(mut self, mut asked: watch::Receiver<Wishes>) {
        let mut packets = self.hub.packets.subscribe();
        loop {
            let event = tokio::select! {
                packet = packets.recv() => match packet {
                    Ok((codec, packet)) => self.forward(codec, packet).and(None),
                    Err(RecvError::Lagged(_)) => self.ask_for_key_frame(),
                    Err(RecvError::Closed) => return,
                },
                happening = self.connection.next() => match happening {
                    Some(happening) => self.handle(happening),
                    None => return,
                },
                Ok(()) = asked.changed() => {
                    let wishes = asked.borrow().clone();
                    self.grant(wishes)
                }
            };
            let sent = std::mem::take(&mut self.connection.bytes_sent);
            self.hub.bytes_sent.fetch_add(sent as u64, Ordering::Relaxed);
            if let Some(event) = event {
                let _ = self.events.0.send((self.events.1, event)).await;
            }
        }
    }

    fn handle(&mut self, happening: Happening) -> Option<OutletEvent> {
        match happening {
            Happening::Connected(is_connected) => {
                if is_connected {
                    self.ask_for_key_frame();
                }
                Some(OutletEvent::Connected(is_connected))
            }
            Happening::Message(RTCMessage::RtcpPacket(_, it)) if rtcp::asks_for_key_frame(&it) => {
                self.ask_for_key_frame()
            }
            Happening::Message(RTCMessage::DataChannelMessage(_, message)) if self.takes_input => {
                Some(match self.inputs.try_take(INPUTS, Instant::now()) {
                    Ok(()) => OutletEvent::Input(String::from_utf8_lossy(&message.data).into()),
                    Err(_) => OutletEvent::Refused("input over 2000 a second is dropped".into()),
                })
            }
            _ => None,
        }
    }

    fn grant(&mut self, wishes: Wishes) -> Option<OutletEvent> {
        let before = std::mem::replace(&mut self.wishes, wishes);
        if before.is_paused && !self.wishes.is_paused {
            self.ask_for_key_frame();
        }
        let answer = self.wishes.answer.as_ref().filter(|_| self.wishes.answer != before.answer)?;
        let codec = self.tracks[0].codec;
        match self.connection.accept(answer) {
            Err(error) => Some(OutletEvent::Refused(format!("answer: {error:#}"))),
            Ok(()) if !codec.is_in(answer) => Some(OutletEvent::Refused(format!(
                "answer: it lacks {}, the stream's codec",
                codec.name()
            ))),
            Ok(()) => None,
        }
    }

    fn ask_for_key_frame(&mut self) -> Option<OutletEvent> {
        if self.key_frames.try_take(KEY_FRAME_REQUESTS, Instant::now()).is_ok() {
            self.hub.key_frame_wanted.notify_one();
        }
        None
    }

    fn forward(&mut self, codec: Codec, mut packet: Packet) -> Option<()> {
        let track = self.tracks.iter_mut().find(|track| track.codec == codec)?;
        if self.wishes.is_paused || !self.connection.is_connected() {
            track.skipped = track.skipped.wrapping_add(1);
            return None;
        }
        let mut sender = self.connection.peer.rtp_sender(track.sender)?;
        if track.agreed.is_none() {
            let agreed = &sender.get_parameters().rtp_parameters;
            let delay = agreed.header_extensions.iter().find(|it| it.uri == PLAYOUT_DELAY);
            track.agreed = Some((agreed.codecs.first()?.payload_type, delay.map(|it| it.id as u8)));
        }
        let (payload_type, delay) = track.agreed?;
        let header = &mut packet.header;
        (header.ssrc, header.payload_type) = (track.ssrc, payload_type);
        header.sequence_number = header.sequence_number.wrapping_sub(track.skipped);
        if let Some(id) = delay {
            header.set_extension(id, Bytes::from_static(&[0; 3])).ok()?;
        }
        sender.write_rtp(Instant::now(), packet).ok()?;
        self.connection.flush();
        Some(())
    }
}
