use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rtc::interceptor::Registry;
use rtc::peer_connection::configuration::interceptor_registry::register_default_interceptors;
use rtc::peer_connection::configuration::media_engine::MediaEngine;
use rtc::peer_connection::sdp::RTCSessionDescription;
use rtc::rtp_transceiver::rtp_sender::RtpCodecKind;
use rtc::rtp_transceiver::{RTCRtpTransceiverDirection, RTCRtpTransceiverInit};
use webrtc::media_stream::track_remote::{TrackRemote, TrackRemoteEvent};
use webrtc::peer_connection::{PeerConnection, PeerConnectionBuilder, PeerConnectionEventHandler};

use super::{Broker, until};

#[derive(Clone, Default)]
struct FrameCounter(Arc<AtomicUsize>);

#[async_trait::async_trait]
impl PeerConnectionEventHandler for FrameCounter {
    async fn on_track(&self, track: Arc<dyn TrackRemote>) {
        let (frames, is_video) = (self.0.clone(), track.kind().await == RtpCodecKind::Video);
        tokio::spawn(async move {
            while let Some(event) = track.poll().await {
                if matches!(event, TrackRemoteEvent::OnRtpPacket(it) if is_video && it.header.marker)
                {
                    frames.fetch_add(1, Ordering::Relaxed);
                }
            }
        });
    }
}

/// A native WHEP client, which counts the frames that it gets and decodes none.
pub struct Watcher {
    pub offer: String,
    location: String,
    frames: FrameCounter,
    connection: Box<dyn PeerConnection>,
}

impl Watcher {
    pub async fn unconnected() -> Self {
        let mut engine = MediaEngine::default();
        engine.register_default_codecs().unwrap();
        let frames = FrameCounter::default();
        let connection = PeerConnectionBuilder::new()
            .with_interceptor_registry(
                register_default_interceptors(Registry::new(), &mut engine).unwrap(),
            )
            .with_media_engine(engine)
            .with_handler(Arc::new(frames.clone()))
            .with_udp_addrs(vec!["127.0.0.1:0"]);
        let connection = Box::new(connection.build().await.unwrap());
        for kind in [RtpCodecKind::Video, RtpCodecKind::Audio] {
            let direction = RTCRtpTransceiverDirection::Recvonly;
            let receiving = RTCRtpTransceiverInit { direction, ..Default::default() };
            connection.add_transceiver_from_kind(kind, Some(receiving)).await.unwrap();
        }
        let offer = connection.create_offer(None).await.unwrap();
        connection.set_local_description(offer.clone()).await.unwrap();
        Self { offer: offer.sdp, location: String::new(), frames, connection }
    }

    /// Returns once a frame has come.
    pub async fn connect(broker: &Broker, whep_url: &str) -> Self {
        let mut watcher = Self::unconnected().await;
        let reply = broker.offer(whep_url, &watcher.offer).send().await.unwrap();
        assert_eq!(reply.status(), 201);
        watcher.location = reply.headers()["location"].to_str().unwrap().into();
        let answer = RTCSessionDescription::answer(reply.text().await.unwrap()).unwrap();
        watcher.connection.set_remote_description(answer).await.unwrap();
        watcher.gets_frames(1).await;
        watcher
    }

    pub fn frames(&self) -> usize {
        self.frames.0.load(Ordering::Relaxed)
    }

    pub async fn gets_frames(&self, more: usize) {
        let wanted = self.frames() + more;
        until("frames", async || (self.frames() >= wanted).then_some(())).await;
    }

    pub async fn leave(self, broker: &Broker) {
        assert_eq!(broker.http.delete(&self.location).send().await.unwrap().status(), 200);
        self.connection.close().await.unwrap();
    }
}
