//! The codecs that the broker forwards.

use rtc::peer_connection::configuration::media_engine::MediaEngine;
use rtc::rtp_transceiver::rtp_sender::{RTCRtpCodec, RTCRtpCodecParameters, RtpCodecKind};

use crate::config;

/// H.264's `profile-level-id` for Constrained Baseline, which every browser with H.264 has.
const BASELINE: u32 = 0x42e01f;

/// At any level.
pub(super) fn is_baseline(profile: u32) -> bool {
    profile >> 8 == BASELINE >> 8
}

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

    fn parameters(self, payload_type: u8) -> RTCRtpCodecParameters {
        RTCRtpCodecParameters { rtp_codec: self.description(), payload_type }
    }

    /// What else to offer a player. Chromium decodes every H.264 profile, but may list only the lower ones.
    pub(super) fn fallback(self) -> Option<RTCRtpCodecParameters> {
        let is_other = matches!(self, Self::H264 { profile } if !is_baseline(profile));
        is_other.then(|| Self::H264_BASELINE.parameters(97))
    }

    /// An engine that knows this video codec and Opus, and no others.
    pub(super) fn engine(self) -> anyhow::Result<MediaEngine> {
        let mut engine = MediaEngine::default();
        for (codec, payload_type) in [(self, 96), (Self::Opus, 111)] {
            engine.register_codec(codec.parameters(payload_type), codec.kind())?;
        }
        Ok(engine)
    }
}
