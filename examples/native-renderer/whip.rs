//! Publishes one H.264 track by WHIP (RFC 9725).

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use rtc::interceptor::Registry;
use rtc::media::Sample;
use rtc::media_stream::MediaStreamTrack;
use rtc::peer_connection::configuration::interceptor_registry::register_default_interceptors;
use rtc::peer_connection::configuration::media_engine::{MIME_TYPE_H264, MediaEngine};
use rtc::peer_connection::sdp::RTCSessionDescription;
use rtc::rtp_transceiver::rtp_sender::{
    RTCRtpCodec, RTCRtpCodecParameters, RTCRtpCodingParameters, RTCRtpEncodingParameters,
    RtpCodecKind,
};
use tokio::sync::watch;
use webrtc::media_stream::track_local::static_sample::TrackLocalStaticSample;
use webrtc::peer_connection::{
    PeerConnection, PeerConnectionBuilder, PeerConnectionEventHandler, RTCPeerConnectionState,
};

const PAYLOAD_TYPE: u8 = 102;

struct StateWatcher(watch::Sender<RTCPeerConnectionState>);

#[async_trait::async_trait]
impl PeerConnectionEventHandler for StateWatcher {
    async fn on_connection_state_change(&self, state: RTCPeerConnectionState) {
        self.0.send_replace(state);
    }
}

pub struct Publisher {
    track: Arc<TrackLocalStaticSample>,
    ssrc: u32,
    _connection: Box<dyn PeerConnection>,
}

impl Publisher {
    pub async fn connect(http: &reqwest::Client, whip_url: &str) -> anyhow::Result<Self> {
        let codec = RTCRtpCodec {
            mime_type: MIME_TYPE_H264.into(),
            clock_rate: 90_000,
            sdp_fmtp_line: "level-asymmetry-allowed=1;packetization-mode=1;profile-level-id=42e01f"
                .into(),
            ..Default::default()
        };
        let mut engine = MediaEngine::default();
        let parameters =
            RTCRtpCodecParameters { rtp_codec: codec.clone(), payload_type: PAYLOAD_TYPE };
        engine.register_codec(parameters, RtpCodecKind::Video)?;
        let (states, mut state) = watch::channel(RTCPeerConnectionState::New);
        let connection = PeerConnectionBuilder::new()
            .with_interceptor_registry(register_default_interceptors(Registry::new(), &mut engine)?)
            .with_media_engine(engine)
            .with_handler(Arc::new(StateWatcher(states)))
            .with_udp_addrs(vec![address_toward(whip_url)?])
            .build()
            .await?;

        let ssrc = rand::random();
        let coding = RTCRtpCodingParameters { ssrc: Some(ssrc), ..Default::default() };
        let encodings = vec![RTCRtpEncodingParameters {
            rtp_coding_parameters: coding,
            codec,
            ..Default::default()
        }];
        let [stream, id, label] = ["scene", "video", "video"].map(String::from);
        let track = MediaStreamTrack::new(stream, id, label, RtpCodecKind::Video, encodings);
        let track = Arc::new(TrackLocalStaticSample::new(Instant::now(), track)?);
        connection.add_track(track.clone()).await?;

        // The broker waits to be reached, so the offer need not wait for candidates.
        let offer = connection.create_offer(None).await?;
        connection.set_local_description(offer.clone()).await?;
        let reply = http
            .post(whip_url)
            .header("content-type", "application/sdp")
            .body(offer.sdp)
            .send()
            .await?;
        let (status, answer) = (reply.status(), reply.text().await?);
        ensure!(status == 201, "the broker refused the offer: {answer}");
        connection.set_remote_description(RTCSessionDescription::answer(answer)?).await?;
        let connecting = state.wait_for(|state| *state == RTCPeerConnectionState::Connected);
        tokio::time::timeout(Duration::from_secs(20), connecting)
            .await
            .context("no UDP gets through")??;
        Ok(Self { track, ssrc, _connection: Box::new(connection) })
    }

    pub async fn send(&self, frame: Vec<u8>, duration: Duration) -> anyhow::Result<()> {
        let sample = Sample { data: frame.into(), duration, ..Sample::new(Instant::now()) };
        Ok(self.track.sample_writer(self.ssrc, PAYLOAD_TYPE).write_sample(&sample).await?)
    }
}

/// A free port, on whichever of this machine's addresses leads to the URL's host.
fn address_toward(url: &str) -> anyhow::Result<String> {
    let hosts = url::Url::parse(url)?.socket_addrs(|| None)?;
    let probe = std::net::UdpSocket::bind("0.0.0.0:0")?;
    probe.connect(&*hosts)?;
    Ok(format!("{}:0", probe.local_addr()?.ip()))
}
