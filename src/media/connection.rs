//! One peer connection: `rtc`'s state machine, driven from the shared port.
//!
//! It is an ICE-lite agent, so it waits to be reached. `rtc` keeps to the first path that works, so
//! the choice of path, and the judgement of when a peer has gone, are made here instead.

use std::collections::VecDeque;
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rtc::interceptor::Registry;
use rtc::peer_connection::configuration::media_engine::MediaEngine;
use rtc::peer_connection::configuration::setting_engine::{
    SctpMaxMessageSize, SettingEngineBuilder,
};
use rtc::peer_connection::event::{RTCPeerConnectionEvent, RTCTrackEvent, RTCTrackEventInit};
use rtc::peer_connection::message::RTCMessage;
use rtc::peer_connection::sdp::RTCSessionDescription;
use rtc::peer_connection::state::RTCPeerConnectionState as State;
use rtc::peer_connection::transport::RTCIceCandidateInit;
use rtc::peer_connection::{RTCPeerConnection, RTCPeerConnectionBuilder};
use rtc::sansio::Protocol;
use rtc::shared::{TaggedBytesMut, TransportContext, TransportProtocol};

use super::path::{Arrival, Path};
use super::port::{Claim, Port};
use super::sdp::Description;
use super::stun;
use crate::ids::{PeerId, new_peer_id};
use crate::random;

/// All that `rtc` knows of our end. Peers are given the port's real candidates instead.
const PLACEHOLDER: SocketAddr = SocketAddr::V4(SocketAddrV4::new(Ipv4Addr::LOCALHOST, 9));
const CONNECT_TIMEOUT: Duration = Duration::from_secs(20);
/// Browsers check their path every 2.5 to 5 seconds.
const QUIET: Duration = Duration::from_secs(8);
/// When consent to send expires, by RFC 7675.
const GONE: Duration = Duration::from_secs(30);
const MAX_PATHS: usize = 16;
const MAX_MESSAGE_BYTES: u32 = 64 * 1024;

pub enum ConnectionEvent {
    Connected(bool),
    Track(RTCTrackEventInit),
    Message(RTCMessage),
}

pub struct Connection {
    pub peer: RTCPeerConnection,
    /// Since it was last taken.
    pub bytes_sent: usize,
    /// For the log.
    id: PeerId,
    claim: Claim,
    /// The peer's offer, while it has streams whose SSRCs are still to be learned.
    incomplete_offer: Option<Description>,
    /// The one that last brought media comes first.
    paths: VecDeque<Path>,
    last_path: Option<Path>,
    deadline: Instant,
    heard_at: Instant,
    is_secured: bool,
    is_connected: bool,
}

impl Connection {
    pub fn new(
        port: &Arc<Port>,
        engine: MediaEngine,
        interceptors: Registry,
    ) -> anyhow::Result<Self> {
        let (username, password) = (random::alphanumeric(16), random::alphanumeric(32));
        let never = Some(Duration::ZERO);
        let settings = SettingEngineBuilder::new()
            .with_crypto_provider(port.crypto.clone())
            .with_lite(true)
            .with_multicast_dns_mode(rtc::ice::mdns::MulticastDnsMode::Disabled)
            .with_ice_credentials(username.clone(), password.clone())
            .with_ice_timeouts(never, never, never)
            .with_sctp_max_message_size(SctpMaxMessageSize::Bounded(MAX_MESSAGE_BYTES))
            .with_sctp_max_receive_buffer_size(2 * MAX_MESSAGE_BYTES);
        let now = Instant::now();
        let mut peer = RTCPeerConnectionBuilder::new()
            .with_setting_engine(settings.build())
            .with_media_engine(engine)
            .with_interceptor_registry(interceptors)
            .build(now)?;
        let candidate =
            format!("candidate:1 1 udp 1 {} {} typ host", PLACEHOLDER.ip(), PLACEHOLDER.port());
        peer.add_local_candidate(RTCIceCandidateInit { candidate, ..Default::default() })?;
        let id = new_peer_id();
        tracing::debug!(connection = id, "a media connection waits to be reached");
        Ok(Self {
            id,
            peer,
            bytes_sent: 0,
            claim: port.claim(username, password),
            incomplete_offer: None,
            paths: VecDeque::new(),
            last_path: None,
            deadline: now + CONNECT_TIMEOUT,
            heard_at: now,
            is_secured: false,
            is_connected: false,
        })
    }

    pub fn offer(&mut self, candidates: &[String]) -> anyhow::Result<String> {
        let offer = self.peer.create_offer(None)?;
        self.describe(offer, candidates)
    }

    /// A peer's own candidates are of no use to an agent that only answers.
    pub fn answer(&mut self, offer: Description, candidates: &[String]) -> anyhow::Result<String> {
        let offer = offer.without_candidates().without_unnamed_tracks();
        self.peer.set_remote_description(
            Instant::now(),
            RTCSessionDescription::offer(offer.to_sdp())?,
        )?;
        self.incomplete_offer = Some(offer).filter(Description::has_unnamed_stream);
        let answer = self.peer.create_answer(None)?;
        self.describe(answer, candidates)
    }

    /// `rtc` drops a stream that the offer did not name, so it is given the offer again, with the name.
    fn learn_ssrc(&mut self, packet: &[u8]) -> Option<()> {
        let offer = self.incomplete_offer.as_mut().filter(|_| self.is_secured)?;
        // SRTP leaves the header in the clear.
        let &[0x80..0xc0, second, _, _, _, _, _, _, a, b, c, d, ..] = packet else {
            return None;
        };
        offer.name_stream(second & 0x7f, u32::from_be_bytes([a, b, c, d])).then_some(())?;
        let offer = self.incomplete_offer.take()?;
        self.answer(offer, &[]).ok().map(drop)
    }

    pub fn accept(&mut self, answer: Description) -> anyhow::Result<()> {
        Ok(self.peer.set_remote_description(
            Instant::now(),
            RTCSessionDescription::answer(answer.without_candidates().to_sdp())?,
        )?)
    }

    fn describe(
        &mut self,
        own: RTCSessionDescription,
        candidates: &[String],
    ) -> anyhow::Result<String> {
        let sdp = Description::parse(&own.sdp)?.with_candidates(candidates)?.to_sdp();
        self.peer.set_local_description(Instant::now(), own)?;
        Ok(sdp)
    }

    pub fn is_connected(&self) -> bool {
        self.is_connected
    }

    /// Sends what is waiting, and waits for something to happen. `None` once it is over. Safe to cancel.
    pub async fn next(&mut self) -> Option<ConnectionEvent> {
        loop {
            let now = Instant::now();
            if self.peer.poll_timeout().is_some_and(|due| due <= now) {
                self.peer.handle_timeout(now).ok()?;
            }
            while let Some(event) = self.peer.poll_event() {
                match event {
                    RTCPeerConnectionEvent::OnConnectionStateChangeEvent(State::Connected) => {
                        self.is_secured = true
                    }
                    RTCPeerConnectionEvent::OnConnectionStateChangeEvent(
                        State::Failed | State::Closed,
                    ) => return None,
                    RTCPeerConnectionEvent::OnTrack(RTCTrackEvent::OnOpen(track)) => {
                        return Some(ConnectionEvent::Track(track));
                    }
                    _ => {}
                }
            }
            self.flush();
            if self.is_connected != (self.is_secured && now < self.heard_at + QUIET) {
                self.is_connected = !self.is_connected;
                let state = if self.is_connected { "is up" } else { "has gone quiet" };
                let peer = self.paths.front().map(|path| path.id.peer);
                tracing::debug!(connection = self.id, ?peer, "a media connection {state}");
                return Some(ConnectionEvent::Connected(self.is_connected));
            }
            if let Some(tagged) = self.peer.poll_read() {
                return Some(ConnectionEvent::Message(tagged.message));
            }
            (now < self.deadline).then_some(())?;
            let soonest = now + Duration::from_millis(1);
            let due = self
                .peer
                .poll_timeout()
                .unwrap_or(self.deadline)
                .clamp(soonest, now + Duration::from_secs(1));
            if let Ok(arrival) = tokio::time::timeout_at(due.into(), self.claim.inbox.recv()).await
            {
                self.handle_arrival(arrival?);
            }
        }
    }

    fn handle_arrival(&mut self, Arrival { path, packet }: Arrival) {
        let (now, peer_addr) = (Instant::now(), path.id.peer);
        self.last_path = Some(path.clone());
        let known = self.paths.iter().position(|it| it.id == path.id);
        if !stun::is_stun(&packet) && known != Some(0) {
            self.paths.retain(|it| it.id != path.id);
            self.paths.push_front(path);
        } else if known.is_none() {
            self.paths.insert(self.paths.len().min(1), path);
        }
        self.paths.truncate(MAX_PATHS);
        self.heard_at = now;
        if self.is_secured {
            self.deadline = now + GONE;
        }
        self.learn_ssrc(&packet);
        let transport = TransportContext {
            local_addr: PLACEHOLDER,
            peer_addr,
            ecn: None,
            transport_protocol: TransportProtocol::UDP,
        };
        let _ = self.peer.handle_read(TaggedBytesMut { now, transport, message: packet });
    }

    pub fn flush(&mut self) {
        while let Some(TaggedBytesMut { transport, message, .. }) = self.peer.poll_write() {
            let chosen = self.paths.iter().find(|path| path.id.peer == transport.peer_addr);
            if stun::is_stun(&message) {
                // A peer's one socket may have reached several of our addresses, and an answer must
                // leave by the one that was asked.
                let asked =
                    self.last_path.as_ref().filter(|path| path.id.peer == transport.peer_addr);
                asked.or(chosen).map(|path| path.send(&message));
            } else if let Some(path) = if self.is_secured { self.paths.front() } else { chosen } {
                self.bytes_sent += path.send(&message);
            }
        }
    }
}

impl Drop for Connection {
    /// Tells the peer, which would otherwise wait for a timeout.
    fn drop(&mut self) {
        tracing::debug!(connection = self.id, self.is_secured, "a media connection has closed");
        if self.peer.close().is_ok() {
            self.flush();
        }
    }
}
