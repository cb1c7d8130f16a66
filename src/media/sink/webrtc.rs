//! The connection by which one viewer gets a hub's packets.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use anyhow::Context;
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
    RTCRtpCodecParameters, RTCRtpCodingParameters, RTCRtpEncodingParameters,
    RTCRtpHeaderExtensionCapability, RtpCodecKind,
};
use tokio::sync::broadcast::error::RecvError;
use tokio::sync::{mpsc, watch};
use tokio_util::task::AbortOnDropHandle;

use super::traits::{Sink, SinkEvent, Sinks};
use crate::ids::PeerId;
use crate::media::codec::Codec;
use crate::media::connection::{Connection, ConnectionEvent};
use crate::media::hub::Hub;
use crate::media::port::Port;
use crate::media::rtcp::{self, KeyFrameRequests};
use crate::media::sdp::Description;
use crate::rate::{Bucket, Rate};

/// With a delay of zero, it tells a browser to show each frame at once.
const PLAYOUT_DELAY: &str = "http://www.webrtc.org/experiments/rtp-hdrext/playout-delay";
/// Key frames are large and go to everyone, so one viewer on a bad network gets few.
const KEY_FRAME_REQUESTS: Rate = Rate::new(Duration::from_secs(2), 3);
const INPUTS: Rate = Rate::new(Duration::from_micros(500), 2000);

const MAX_WAITING_EVENTS: usize = 256;

/// Where a sink reports, and the name that it reports under.
type Reporter = (mpsc::Sender<(PeerId, SinkEvent)>, PeerId);

/// What a sink's task has been asked to do.
#[derive(Clone, Default)]
struct Control {
    answer: Option<String>,
    is_paused: bool,
}

pub struct WebRtcSink {
    codec: Codec,
    control: watch::Sender<Control>,
    _running: AbortOnDropHandle<()>,
}

pub struct WebRtcSinks {
    port: Arc<Port>,
    hub: Arc<Hub>,
    reports: mpsc::Sender<(PeerId, SinkEvent)>,
    events: mpsc::Receiver<(PeerId, SinkEvent)>,
}

impl WebRtcSinks {
    pub fn new(port: Arc<Port>, hub: Arc<Hub>) -> Self {
        let (reports, events) = mpsc::channel(MAX_WAITING_EVENTS);
        Self { port, hub, reports, events }
    }
}

impl Sinks for WebRtcSinks {
    type Sink = WebRtcSink;

    fn offer(&mut self, peer: PeerId, codec: Codec) -> anyhow::Result<(WebRtcSink, String)> {
        let mut forwarder = Forwarder::new(
            &self.port,
            &self.hub,
            codec,
            codec.fallback(),
            (self.reports.clone(), peer),
        )?;
        forwarder.add_tracks(&[codec, Codec::Opus])?;
        // Adding the track has narrowed them to its own codec.
        let video = forwarder.connection.peer.rtp_transceiver(0);
        video.context("the video track is missing")?.set_codec_preferences(Vec::new())?;
        forwarder.connection.peer.create_data_channel("input", None)?;
        forwarder.takes_input = true;
        let offer = forwarder.connection.offer(&self.port.candidates())?;
        Ok((forwarder.start(), offer))
    }

    fn answer(
        &mut self,
        peer: PeerId,
        codecs: &[Codec],
        offer: &str,
    ) -> anyhow::Result<(WebRtcSink, String)> {
        let offer = Description::parse(offer)?;
        let shared = codecs.iter().find(|codec| offer.has_codec(**codec) || !offer.has_video());
        let &codec = shared.with_context(|| {
            let names: Vec<_> = codecs.iter().map(|codec| codec.name()).collect();
            format!("it lacks {}, the stream's codec", names.join(" or "))
        })?;
        let mut forwarder =
            Forwarder::new(&self.port, &self.hub, codec, None, (self.reports.clone(), peer))?;
        let wanted: Vec<_> =
            [codec, Codec::Opus].into_iter().filter(|it| offer.has_codec(*it)).collect();
        forwarder.add_tracks(&wanted)?;
        let answer = forwarder.connection.answer(offer, &self.port.candidates())?;
        Ok((forwarder.start(), answer))
    }

    async fn next_event(&mut self) -> (PeerId, SinkEvent) {
        self.events.recv().await.expect("this holds a sender")
    }
}

impl Sink for WebRtcSink {
    fn codec(&self) -> Codec {
        self.codec
    }

    fn accept(&self, answer: String) {
        self.control.send_modify(|control| control.answer = Some(answer));
    }

    fn set_paused(&self, is_paused: bool) {
        self.control.send_modify(|control| control.is_paused = is_paused);
    }
}

struct Track {
    kind: RtpCodecKind,
    sender: RTCRtpSenderId,
    ssrc: u32,
    /// The payload type, and the playout delay's id, as they were agreed.
    agreed: Option<(u8, Option<u8>)>,
    /// Packets held back while paused, which the viewer must not take for lost ones.
    skipped: u16,
}

struct Forwarder {
    codec: Codec,
    connection: Connection,
    hub: Arc<Hub>,
    events: Reporter,
    tracks: Vec<Track>,
    control: Control,
    takes_input: bool,
    key_frames: Bucket,
    inputs: Bucket,
}

impl Forwarder {
    fn new(
        port: &Arc<Port>,
        hub: &Arc<Hub>,
        codec: Codec,
        fallback: Option<RTCRtpCodecParameters>,
        events: Reporter,
    ) -> anyhow::Result<Self> {
        let mut engine = codec.engine()?;
        if let Some(fallback) = fallback {
            engine.register_codec(fallback, RtpCodecKind::Video)?;
        }
        let playout_delay = RTCRtpHeaderExtensionCapability { uri: PLAYOUT_DELAY.into() };
        engine.register_header_extension(playout_delay, RtpCodecKind::Video, None)?;
        let interceptors = configure_rtcp_reports(configure_nack(Registry::new(), &mut engine));
        let interceptors = interceptors.with(Slot::Custom(14_000), KeyFrameRequests::default());
        let full = Bucket::full(Instant::now());
        Ok(Self {
            connection: Connection::new(port, engine, interceptors)?,
            codec,
            hub: hub.clone(),
            events,
            tracks: Vec::new(),
            control: Control::default(),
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
            self.tracks.push(Track { kind: codec.kind(), sender, ssrc, agreed: None, skipped: 0 });
        }
        Ok(())
    }

    fn start(self) -> WebRtcSink {
        let (control, asked) = watch::channel(Control::default());
        let (codec, (events, name)) = (self.codec, self.events.clone());
        let running = tokio::spawn(async move {
            // A task of its own, so that even a panic on a peer's packet is reported as a close.
            let _ = AbortOnDropHandle::new(tokio::spawn(self.run(asked))).await;
            let _ = events.send((name, SinkEvent::Closed)).await;
        });
        WebRtcSink { codec, control, _running: AbortOnDropHandle::new(running) }
    }

    async fn run(mut self, mut asked: watch::Receiver<Control>) {
        let mut packets = self.hub.feed(self.codec).packets.subscribe();
        loop {
            let event = tokio::select! {
                packet = packets.recv() => match packet {
                    Ok((kind, packet)) => self.forward(kind, packet).and(None),
                    Err(RecvError::Lagged(_)) => self.ask_for_key_frame(),
                    Err(RecvError::Closed) => return,
                },
                event = self.connection.next() => match event {
                    Some(event) => self.handle(event),
                    None => return,
                },
                Ok(()) = asked.changed() => {
                    let control = asked.borrow().clone();
                    self.apply(control)
                }
            };
            let sent = std::mem::take(&mut self.connection.bytes_sent);
            self.hub.bytes_sent.fetch_add(sent as u64, Ordering::Relaxed);
            if let Some(event) = event {
                let _ = self.events.0.send((self.events.1, event)).await;
            }
        }
    }

    fn handle(&mut self, event: ConnectionEvent) -> Option<SinkEvent> {
        match event {
            ConnectionEvent::Connected(is_connected) => {
                if is_connected {
                    self.ask_for_key_frame();
                }
                Some(SinkEvent::Connected(is_connected))
            }
            ConnectionEvent::Message(RTCMessage::RtcpPacket(_, it))
                if rtcp::asks_for_key_frame(&it) =>
            {
                self.ask_for_key_frame()
            }
            ConnectionEvent::Message(RTCMessage::DataChannelMessage(_, message))
                if self.takes_input =>
            {
                Some(match self.inputs.try_take(INPUTS, Instant::now()) {
                    Ok(()) => SinkEvent::Input(String::from_utf8_lossy(&message.data).into()),
                    Err(_) => SinkEvent::Refused("input over 2000 a second is dropped".into()),
                })
            }
            _ => None,
        }
    }

    fn apply(&mut self, control: Control) -> Option<SinkEvent> {
        let before = std::mem::replace(&mut self.control, control);
        if before.is_paused && !self.control.is_paused {
            self.ask_for_key_frame();
        }
        let answer =
            self.control.answer.as_ref().filter(|_| self.control.answer != before.answer)?;
        let codec = self.codec;
        let accepting = Description::parse(answer).and_then(|answer| {
            let has_codec = answer.has_codec(codec);
            self.connection.accept(answer)?;
            anyhow::ensure!(has_codec, "it lacks {}, the stream's codec", codec.name());
            Ok(())
        });
        accepting.err().map(|error| SinkEvent::Refused(format!("answer: {error:#}")))
    }

    fn ask_for_key_frame(&mut self) -> Option<SinkEvent> {
        if self.key_frames.try_take(KEY_FRAME_REQUESTS, Instant::now()).is_ok() {
            self.hub.feed(self.codec).key_frame_wanted.notify_one();
        }
        None
    }

    fn forward(&mut self, kind: RtpCodecKind, mut packet: Packet) -> Option<()> {
        let track = self.tracks.iter_mut().find(|track| track.kind == kind)?;
        if self.control.is_paused || !self.connection.is_connected() {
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
