//! Carries a renderer's direct connection through the broker's port, when it finds no way of its own.
//!
//! The viewer is only given more candidates, so any client falls back with no new offer. The packets
//! stay encrypted from end to end, and the renderer still adapts to the viewer's network.

use std::collections::VecDeque;
use std::io;
use std::net::{SocketAddr, UdpSocket as StdSocket};
use std::sync::Arc;

use tokio::net::UdpSocket;
use tokio_util::task::AbortOnDropHandle;

use super::path::{Path, PathId};
use super::port::{Claim, MAX_PACKET_BYTES, Port};
use super::sdp::{Candidate, Description};

const MAX_LEGS: usize = 16;

/// Open until it is dropped.
pub struct Detour(#[expect(dead_code, reason = "held for its drop")] AbortOnDropHandle<()>);

/// To the renderer, each of the viewer's paths is a socket of its own.
struct Leg {
    path: PathId,
    socket: Arc<UdpSocket>,
    _returning: AbortOnDropHandle<()>,
}

impl Detour {
    /// `offer` and `candidates` are the renderer's.
    pub fn open(port: &Arc<Port>, offer: &str, candidates: &[String]) -> Option<Self> {
        let candidates = candidates.iter().filter_map(|it| Candidate::parse(it));
        let own_sockets = candidates.filter(|it| it.is_host_udp).map(|it| it.address);
        // Chromium closes its loopback socket once it has tried to reach another machine from it.
        let renderer = own_sockets.min_by_key(|it| (it.ip().is_loopback(), it.is_ipv6()))?;
        let offer = Description::parse(offer).ok()?;
        tracing::debug!(%renderer, "a direct connection is offered the detour");
        let claim =
            port.claim(offer.attribute("ice-ufrag")?.into(), offer.attribute("ice-pwd")?.into());
        Some(Self(AbortOnDropHandle::new(tokio::spawn(carry(claim, renderer)))))
    }
}

async fn carry(mut claim: Claim, renderer: SocketAddr) {
    let mut legs = VecDeque::<Leg>::new();
    while let Some(arrival) = claim.inbox.recv().await {
        let known = legs.iter().position(|leg| leg.path == arrival.path.id);
        let Some(leg) =
            known.and_then(|at| legs.remove(at)).or_else(|| Leg::open(arrival.path, renderer).ok())
        else {
            continue;
        };
        let _ = leg.socket.send(&arrival.packet).await;
        legs.push_front(leg);
        legs.truncate(MAX_LEGS);
    }
}

impl Leg {
    fn open(path: Path, renderer: SocketAddr) -> io::Result<Self> {
        let socket = StdSocket::bind((renderer.ip(), 0))?;
        socket.connect(renderer)?;
        socket.set_nonblocking(true)?;
        let socket = Arc::new(UdpSocket::from_std(socket)?);
        let (id, from_renderer) = (path.id, socket.clone());
        let returning = tokio::spawn(async move {
            let mut buffer = [0; MAX_PACKET_BYTES];
            loop {
                if let Ok(length) = from_renderer.recv(&mut buffer).await {
                    path.send(&buffer[..length]);
                }
            }
        });
        Ok(Self { path: id, socket, _returning: AbortOnDropHandle::new(returning) })
    }
}
