//! The codecs that the broker forwards.

use rtc::peer_connection::configuration::media_engine::MediaEngine;
use rtc::rtp_transceiver::rtp_sender::{RTCRtpCodec, RTCRtpCodecParameters, RtpCodecKind};

use crate::config;

/// H.264's `profile-level-id` for Constrained Baseline, which every browser with H.264 has.
const BASELINE: u32 = 0x42e01f;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Codec {
    Vp8,
    H264 { profile: u32 },
    Opus,
}

impl From<config::Codec> for Codec {
    fn from(codec: config::Codec) -> Self {
        match codec {
            config::Codec::Vp8 => Self::Vp8,
            config::Codec::H264 => Self::H264_BASELINE,
        }
    }
}

impl Codec {
    pub const H264_BASELINE: Self = Self::H264 { profile: BASELINE };

    pub fn name(self) -> &'static str {
        match self {
            Self::Vp8 => "VP8",
            Self::H264 { .. } => "H264",
            Self::Opus => "opus",
        }
    }

    pub(super) fn kind(self) -> RtpCodecKind {
        if self == Self::Opus { RtpCodecKind::Audio } else { RtpCodecKind::Video }
    }

    pub(super) fn description(self) -> RTCRtpCodec {
        let (clock_rate, channels, format) = match self {
            Self::Vp8 => (90_000, 0, String::new()),
            Self::H264 { profile } => (
                90_000,
                0,
                format!(
                    "level-asymmetry-allowed=1;packetization-mode=1;profile-level-id={profile:06x}"
                ),
            ),
            Self::Opus => (48_000, 2, "minptime=10;useinbandfec=1".into()),
        };
        let mime_type = format!("{}/{}", self.kind(), self.name());
        RTCRtpCodec {
            mime_type,
            clock_rate,
            channels,
            sdp_fmtp_line: format,
            rtcp_feedback: Vec::new(),
        }
    }

    /// What to offer a player. Chromium decodes every H.264 profile, but may list only the lower ones.
    pub(super) fn with_fallback(self) -> Vec<RTCRtpCodecParameters> {
        let is_higher = matches!(self, Self::H264 { profile } if profile >> 8 != BASELINE >> 8);
        let codecs = [self].into_iter().chain(is_higher.then_some(Self::H264_BASELINE));
        codecs
            .zip(96..)
            .map(|(codec, payload_type)| RTCRtpCodecParameters {
                rtp_codec: codec.description(),
                payload_type,
            })
            .collect()
    }

    /// An engine that knows this video codec and Opus, and no others.
    pub(super) fn engine(self) -> anyhow::Result<MediaEngine> {
        let mut engine = MediaEngine::default();
        for parameters in self.with_fallback() {
            engine.register_codec(parameters, RtpCodecKind::Video)?;
        }
        let opus = RTCRtpCodecParameters { rtp_codec: Self::Opus.description(), payload_type: 111 };
        engine.register_codec(opus, RtpCodecKind::Audio)?;
        Ok(engine)
    }
}
