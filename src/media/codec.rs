//! The codecs that the broker forwards.

use rtc::peer_connection::configuration::media_engine::MediaEngine;
use rtc::rtp_transceiver::rtp_sender::{RTCRtpCodec, RTCRtpCodecParameters, RtpCodecKind};

pub use crate::config::Codec;

impl Codec {
    pub fn name(self) -> &'static str {
        match self {
            Self::Vp8 => "VP8",
            Self::H264 => "H264",
            Self::Opus => "opus",
        }
    }

    pub(super) fn kind(self) -> RtpCodecKind {
        if self == Self::Opus { RtpCodecKind::Audio } else { RtpCodecKind::Video }
    }

    pub(super) fn description(self) -> RTCRtpCodec {
        let (clock_rate, channels, format) = match self {
            Self::Vp8 => (90_000, 0, ""),
            Self::H264 => (
                90_000,
                0,
                "level-asymmetry-allowed=1;packetization-mode=1;profile-level-id=42e01f",
            ),
            Self::Opus => (48_000, 2, "minptime=10;useinbandfec=1"),
        };
        let mime_type = format!("{}/{}", self.kind(), self.name());
        RTCRtpCodec {
            mime_type,
            clock_rate,
            channels,
            sdp_fmtp_line: format.into(),
            rtcp_feedback: Vec::new(),
        }
    }

    /// An engine that knows this video codec and Opus, and no others.
    pub(super) fn engine(self) -> anyhow::Result<MediaEngine> {
        let mut engine = MediaEngine::default();
        for (codec, payload_type) in [(self, 96), (Self::Opus, 111)] {
            let parameters = RTCRtpCodecParameters { rtp_codec: codec.description(), payload_type };
            engine.register_codec(parameters, codec.kind())?;
        }
        Ok(engine)
    }
}
