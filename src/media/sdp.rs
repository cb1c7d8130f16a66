//! Session descriptions and ICE candidates, read by `rtc`'s parsers.

use std::io::Cursor;
use std::net::SocketAddr;

use anyhow::{Context, ensure};
use rtc::ice::candidate::{CandidateType, unmarshal_candidate};
use rtc::sdp::description::common::Attribute;
use rtc::sdp::{MediaDescription, SessionDescription};

use super::codec::{Codec, is_baseline};

const MAX_MEDIA_SECTIONS: usize = 8;
const END_OF_CANDIDATES: &str = "end-of-candidates";

#[derive(Clone)]
pub struct Description(SessionDescription);

impl Description {
    pub fn parse(sdp: &str) -> anyhow::Result<Self> {
        // The parser wants the last line ended, and some clients trim it.
        let parsed =
            SessionDescription::unmarshal(&mut Cursor::new(format!("{}\r\n", sdp.trim_end())))?;
        ensure!(
            (1..=MAX_MEDIA_SECTIONS).contains(&parsed.media_descriptions.len()),
            "it must have 1 to {MAX_MEDIA_SECTIONS} media sections"
        );
        Ok(Self(parsed))
    }

    pub fn has_video(&self) -> bool {
        self.0.media_descriptions.iter().any(|section| section.media_name.media == "video")
    }

    pub fn has_codec(&self, codec: Codec) -> bool {
        let mut listed = self.0.media_descriptions.iter().flat_map(|it| it.codecs().into_values());
        listed.any(|it| it.name.eq_ignore_ascii_case(codec.name()))
    }

    /// The H.264 that a sender offers: the most widely played, or else its first.
    pub fn h264(&self) -> Codec {
        let profiles_of = |section: &MediaDescription| {
            let codecs = section.codecs();
            let listed =
                section.media_name.formats.iter().filter_map(|it| codecs.get(&it.parse().ok()?));
            let profiles =
                listed.filter(|it| it.fmtp.contains("packetization-mode=1")).filter_map(|it| {
                    let id = it
                        .fmtp
                        .split(';')
                        .find_map(|it| it.trim().strip_prefix("profile-level-id="))?;
                    u32::from_str_radix(id, 16).ok().filter(|_| id.len() == 6)
                });
            profiles.collect::<Vec<_>>()
        };
        let profiles: Vec<_> = self.0.media_descriptions.iter().flat_map(profiles_of).collect();
        let baseline = profiles.iter().find(|profile| is_baseline(**profile));
        baseline
            .or(profiles.first())
            .map_or(Codec::H264_BASELINE, |&profile| Codec::H264 { profile })
    }

    /// Whether any section sends a stream whose SSRC it does not name.
    pub fn has_unnamed_stream(&self) -> bool {
        self.0.media_descriptions.iter().any(is_unnamed_stream)
    }

    /// `rtc` refuses a track that has an id and no SSRC, unless it is the only one.
    pub fn without_unnamed_tracks(mut self) -> Self {
        for section in self.0.media_descriptions.iter_mut().filter(|it| is_unnamed_stream(it)) {
            section.attributes.retain(|it| it.key != "msid");
        }
        self
    }

    /// Gives `ssrc` to the unnamed stream that has this payload type. False if there is none.
    pub fn name_stream(&mut self, payload_type: u8, ssrc: u32) -> bool {
        let is_it = |section: &&mut MediaDescription| {
            let is_media = |it: &str| !it.eq_ignore_ascii_case("rtx");
            is_unnamed_stream(section)
                && section.codecs().get(&payload_type).is_some_and(|it| is_media(&it.name))
        };
        let name =
            [("ssrc", format!("{ssrc} cname:publisher")), ("msid", format!("publisher {ssrc}"))];
        let name = name.map(|(key, value)| Attribute::new(key.into(), Some(value)));
        self.0
            .media_descriptions
            .iter_mut()
            .find(is_it)
            .map(|it| it.attributes.extend(name))
            .is_some()
    }

    /// The first value of an attribute, for the session or for any section.
    pub fn attribute(&self, key: &str) -> Option<&str> {
        let mut sections = self.0.media_descriptions.iter();
        self.0
            .attribute(key)
            .map(String::as_str)
            .or_else(|| sections.find_map(|it| it.attribute(key)?))
    }

    pub fn retain_candidates(&mut self, keeps: impl Fn(&str) -> bool) {
        self.retain(|it| !it.is_ice_candidate() || it.value.as_deref().is_some_and(&keeps));
    }

    pub fn without_candidates(mut self) -> Self {
        self.retain(|it| !it.is_ice_candidate() && it.key != END_OF_CANDIDATES);
        self
    }

    /// With these candidates in place of its own.
    pub fn with_candidates(self, candidates: &[String]) -> anyhow::Result<Self> {
        let Self(mut description) = self.without_candidates();
        // Everything is bundled on the first section that is in use.
        let mut sections = description.media_descriptions.iter_mut();
        let section = sections.find(|it| it.media_name.port.value != 0);
        let section = section.context("no section has a codec that the stream has")?;
        let attribute = |it: &String| Attribute::new("candidate".into(), Some(value_of(it).into()));
        section.attributes.extend(candidates.iter().map(attribute));
        section.attributes.push(Attribute::new(END_OF_CANDIDATES.into(), None));
        Ok(Self(description))
    }

    pub fn to_sdp(&self) -> String {
        self.0.marshal()
    }

    fn retain(&mut self, keeps: impl Fn(&Attribute) -> bool) {
        self.0.attributes.retain(&keeps);
        self.0.media_descriptions.iter_mut().for_each(|section| section.attributes.retain(&keeps));
    }
}

fn is_unnamed_stream(section: &MediaDescription) -> bool {
    let has = |key| section.attribute(key).is_some();
    ["audio", "video"].contains(&section.media_name.media.as_str())
        && !["ssrc", "rid", "recvonly", "inactive"].into_iter().any(has)
}

pub struct Candidate {
    pub address: SocketAddr,
    /// It names a UDP socket of the peer's own machine.
    pub is_host_udp: bool,
}

impl Candidate {
    /// `None` also for one that has a name in place of an address.
    pub fn parse(text: &str) -> Option<Self> {
        let candidate = unmarshal_candidate(value_of(text)).ok()?;
        Some(Self {
            address: SocketAddr::new(candidate.address().parse().ok()?, candidate.port()),
            is_host_udp: candidate.candidate_type() == CandidateType::Host
                && candidate.network_type().is_udp(),
        })
    }
}

fn value_of(candidate: &str) -> &str {
    candidate.strip_prefix("candidate:").unwrap_or(candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    const OFFER: &str = "v=0\r\no=- 1 2 IN IP4 127.0.0.1\r\ns=-\r\nt=0 0\r\n\
        m=audio 0 UDP/TLS/RTP/SAVPF 111\r\na=rtpmap:111 opus/48000/2\r\n\
        m=video 9 UDP/TLS/RTP/SAVPF 96\r\na=ice-ufrag:name\r\na=rtpmap:96 vp8/90000\r\n\
        a=candidate:1 1 udp 1 10.0.0.7 5000 typ host";

    #[test]
    fn candidates_are_replaced_on_the_first_section_in_use() {
        let ours = "candidate:2 1 udp 1 192.0.2.1 8080 typ host".to_owned();
        let offer = Description::parse(OFFER).unwrap();
        assert!(offer.has_codec(Codec::Vp8) && !offer.has_codec(Codec::H264_BASELINE));
        assert_eq!(offer.attribute("ice-ufrag"), Some("name"));
        let sdp = offer.with_candidates(std::slice::from_ref(&ours)).unwrap().to_sdp();
        assert!(
            sdp.ends_with(&format!("vp8/90000\r\na={ours}\r\na=end-of-candidates\r\n")),
            "{sdp}"
        );
    }

    #[test]
    fn survives_any_bytes() {
        crate::fuzz::run(
            &[OFFER.as_bytes(), b"candidate:1 1 tcp 1 ::1 9 typ host tcptype active"],
            |bytes| {
                let text = String::from_utf8_lossy(bytes);
                Candidate::parse(&text);
                if let Ok(description) = Description::parse(&text) {
                    description.has_codec(Codec::Opus);
                    description.h264();
                    description.clone().name_stream(96, 1);
                    assert!(
                        !description
                            .without_candidates()
                            .0
                            .attributes
                            .iter()
                            .any(Attribute::is_ice_candidate)
                    );
                }
            },
        );
    }
}
