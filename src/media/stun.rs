//! The little of STUN (RFC 8489) that routing needs.

use std::net::SocketAddr;

use rtc::crypto::RTCCrypto;
use rtc::stun::attributes::ATTR_USERNAME;
use rtc::stun::integrity::MessageIntegrity;
use rtc::stun::message::{BINDING_REQUEST, BINDING_SUCCESS, Message, is_stun_message};
use rtc::stun::xoraddr::XorMappedAddress;

/// Browsers' requests are about a tenth of this.
const MAX_REQUEST_BYTES: usize = 1024;

/// By RFC 7983, STUN's first byte tells it from DTLS and RTP.
pub fn is_stun(packet: &[u8]) -> bool {
    matches!(packet, [0..=3, ..]) && is_stun_message(packet)
}

pub struct Request(Message);

impl Request {
    pub fn parse(packet: &[u8]) -> Option<Self> {
        if !is_stun(packet) || packet.len() > MAX_REQUEST_BYTES {
            return None;
        }
        let mut message = Message { raw: packet.to_vec(), ..Message::default() };
        (message.decode().is_ok() && message.typ == BINDING_REQUEST).then_some(Self(message))
    }

    /// The ICE username of the end that it is for. `None` if it only asks for the sender's address.
    pub fn addressee(&self) -> Option<String> {
        let both = self.0.get(ATTR_USERNAME).ok()?;
        Some(String::from_utf8_lossy(both.split(|&byte| byte == b':').next()?).into())
    }

    pub fn knows(&mut self, password: &str, crypto: &dyn RTCCrypto) -> bool {
        MessageIntegrity::check(&mut self.0, password.as_bytes(), crypto).is_ok()
    }

    pub fn answer(&self, sender: SocketAddr) -> Option<Vec<u8>> {
        let seen = XorMappedAddress { ip: sender.ip().to_canonical(), port: sender.port() };
        let mut answer = Message::new();
        answer
            .build(&[Box::new(self.0.transaction_id), Box::new(BINDING_SUCCESS), Box::new(seen)])
            .ok()?;
        Some(answer.raw)
    }
}
