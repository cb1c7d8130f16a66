//! The one port: it finds each packet's connection, and answers plain STUN itself.
//!
//! A path is remembered only once it has proved that it knows a connection's ICE password, so stray
//! packets cost no memory, and nothing is ever sent to an address that did not ask.

use std::collections::VecDeque;
use std::io;
use std::net::{IpAddr, SocketAddr};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use dashmap::DashMap;
use rtc::crypto::RTCCryptoProvider;
use tokio::net::UdpSocket;
use tokio::sync::{Semaphore, mpsc};

use super::path::{Arrival, Carrier, Path, PathId};
use super::stun;
use crate::rate::{Bucket, Rate};
use crate::supervise;

pub const MAX_PACKET_BYTES: usize = 2048;
const MAX_WAITING_PACKETS: usize = 1024;
const MAX_PATHS: usize = 16;
const MAX_ADDRESSES: usize = 8;
const MAX_UNPROVEN_TCP: usize = 256;
/// Room for a key frame to many viewers at once, where the system allows it.
const SOCKET_BUFFER_BYTES: usize = 4 * 1024 * 1024;
/// A sender's address can be forged, so answers are limited as a whole.
const STUN_ANSWERS: Rate = Rate::new(Duration::from_micros(500), 4000);

struct Route {
    password: String,
    arrivals: mpsc::Sender<Arrival>,
    /// Oldest first.
    paths: Mutex<VecDeque<PathId>>,
}

pub struct Port {
    pub number: u16,
    pub(super) crypto: Arc<dyn RTCCryptoProvider>,
    pub(super) unproven_tcp: Semaphore,
    own: Vec<IpAddr>,
    public: Vec<IpAddr>,
    by_username: DashMap<String, Arc<Route>>,
    by_path: DashMap<PathId, Arc<Route>>,
    stun_answers: Mutex<Bucket>,
}

impl Port {
    /// `public` addresses lead here through a NAT that keeps the port's number.
    pub fn bind(address: SocketAddr, public: &[IpAddr]) -> io::Result<Arc<Self>> {
        let mut sockets = Vec::new();
        // One socket for each address, so that a reply leaves from the address that was asked.
        for host in own_addresses(address.ip())? {
            match bind_udp(SocketAddr::new(host, address.port())) {
                Err(error)
                    if error.kind() == io::ErrorKind::AddrNotAvailable && host != address.ip() => {}
                socket => sockets.push((host, socket?)),
            }
        }
        let port = Arc::new(Self {
            number: address.port(),
            crypto: rtc::crypto::default_provider().map_err(io::Error::other)?,
            unproven_tcp: Semaphore::new(MAX_UNPROVEN_TCP),
            own: sockets.iter().map(|(host, _)| *host).collect(),
            public: public.into(),
            by_username: DashMap::new(),
            by_path: DashMap::new(),
            stun_answers: Mutex::new(Bucket::full(Instant::now())),
        });
        for (host, socket) in sockets {
            supervise::spawn(
                "reading the media port",
                port.clone().receive(SocketAddr::new(host, address.port()), Arc::new(socket)),
            );
        }
        Ok(port)
    }

    /// The ICE candidates by which a viewer reaches this port: UDP first, then TCP.
    pub fn candidates(&self) -> Vec<String> {
        let is_only_loopback = self.own.iter().all(IpAddr::is_loopback);
        let own = self.own.iter().filter(|host| is_only_loopback || !host.is_loopback());
        let hosts: Vec<_> = self.public.iter().chain(own).take(MAX_ADDRESSES).collect();
        let over = |protocol| hosts.iter().map(move |host| (protocol, **host));
        (0..)
            .zip(over("udp").chain(over("tcp")))
            .map(|(rank, (protocol, host))| self.candidate(rank, protocol, host))
            .collect()
    }

    /// `None` if no other machine can reach the port.
    pub(super) fn address_for_others(&self) -> Option<SocketAddr> {
        let host = self.public.iter().chain(&self.own).find(|host| !host.is_loopback())?;
        Some(SocketAddr::new(*host, self.number))
    }

    /// The one candidate for a renderer on this machine.
    pub fn local_candidates(&self) -> Vec<String> {
        let nearest = self.own.iter().max_by_key(|host| (host.is_loopback(), host.is_ipv4()));
        nearest.map(|host| self.candidate(0, "udp", *host)).into_iter().collect()
    }

    fn candidate(&self, rank: u32, protocol: &str, host: IpAddr) -> String {
        let (kind, tail) = if protocol == "tcp" { (90, " tcptype passive") } else { (126, "") };
        let priority: u32 = (kind << 24) + ((30_000 - rank) << 8) + 255;
        format!(
            "candidate:{} 1 {protocol} {priority} {host} {} typ host{tail}",
            rank + 1,
            self.number
        )
    }

    /// Takes the packets for one ICE username, until the result is dropped.
    pub(super) fn claim(self: &Arc<Self>, username: String, password: String) -> Claim {
        let (arrivals, inbox) = mpsc::channel(MAX_WAITING_PACKETS);
        let route = Arc::new(Route { password, arrivals, paths: Mutex::default() });
        self.by_username.insert(username.clone(), route.clone());
        Claim { inbox, port: self.clone(), username, route }
    }

    async fn receive(self: Arc<Self>, local: SocketAddr, socket: Arc<UdpSocket>) {
        let mut buffer = [0; MAX_PACKET_BYTES];
        loop {
            if let Ok((length, peer)) = socket.recv_from(&mut buffer).await {
                let id = PathId { local, peer, is_tcp: false };
                self.route(Path { id, carrier: Carrier::Udp(socket.clone()) }, &buffer[..length]);
            }
        }
    }

    /// Whether the packet was a connection's.
    pub(super) fn route(&self, path: Path, packet: &[u8]) -> bool {
        let route = match stun::Request::parse(packet) {
            Some(request) => self.handle_request(&path, request),
            None => self.by_path.get(&path.id).map(|route| route.clone()),
        };
        let Some(route) = route else {
            return false;
        };
        let _ = route.arrivals.try_send(Arrival { path, packet: packet.into() });
        true
    }

    fn handle_request(&self, path: &Path, mut request: stun::Request) -> Option<Arc<Route>> {
        let Some(username) = request.addressee() else {
            let mut answers = self.stun_answers.lock().unwrap_or_else(PoisonError::into_inner);
            answers.try_take(STUN_ANSWERS, Instant::now()).ok()?;
            drop(answers);
            path.send(&request.answer(path.id.peer)?);
            return None;
        };
        let route = self.by_username.get(&username)?.clone();
        request.knows(&route.password, self.crypto.crypto()).then_some(())?;
        let mut paths = route.paths.lock().unwrap_or_else(PoisonError::into_inner);
        // Its claim may have been dropped since the look-up, and would not clean up again.
        if route.arrivals.is_closed() {
            return None;
        }
        paths.retain(|known| *known != path.id);
        paths.push_back(path.id);
        if paths.len() > MAX_PATHS {
            self.forget(paths.pop_front(), &route);
        }
        self.by_path.insert(path.id, route.clone());
        drop(paths);
        Some(route)
    }

    fn forget(&self, paths: impl IntoIterator<Item = PathId>, route: &Arc<Route>) {
        for path in paths {
            self.by_path.remove_if(&path, |_, holder| Arc::ptr_eq(holder, route));
        }
    }
}

pub struct Claim {
    pub inbox: mpsc::Receiver<Arrival>,
    port: Arc<Port>,
    username: String,
    route: Arc<Route>,
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.inbox.close();
        self.port
            .by_username
            .remove_if(&self.username, |_, holder| Arc::ptr_eq(holder, &self.route));
        let mut paths = self.route.paths.lock().unwrap_or_else(PoisonError::into_inner);
        self.port.forget(paths.drain(..), &self.route);
    }
}

fn own_addresses(listening: IpAddr) -> io::Result<Vec<IpAddr>> {
    if !listening.is_unspecified() {
        return Ok(vec![listening]);
    }
    let interfaces = if_addrs::get_if_addrs()?.into_iter().filter(|it| !it.is_link_local());
    let mut hosts: Vec<_> =
        interfaces.map(|it| it.ip()).filter(|it| it.is_ipv4() || listening.is_ipv6()).collect();
    hosts.sort_by_key(IpAddr::is_ipv6);
    hosts.dedup();
    Ok(hosts)
}

fn bind_udp(address: SocketAddr) -> io::Result<UdpSocket> {
    let socket = std::net::UdpSocket::bind(address)?;
    socket.set_nonblocking(true)?;
    let options = socket2::SockRef::from(&socket);
    let _ = options.set_send_buffer_size(SOCKET_BUFFER_BYTES);
    let _ = options.set_recv_buffer_size(SOCKET_BUFFER_BYTES);
    UdpSocket::from_std(socket)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn survives_any_bytes() {
        let here = "127.0.0.1:0".parse().unwrap();
        let port = Port::bind(here, &[]).unwrap();
        let claim = port.claim("name".into(), "password".into());
        let seeds: &[&[u8]] = &[b"\0\x01\0\0\x21\x12\xa4\x42transaction!", b"\0\x01\0\x28\x21\x12\xa4\x42transaction!\0\x06\0\x09name:them\0\0\0\0\x08\0\x14twenty-bytes-of-hmac", b"\x80\x60\0\x01\0\0\0\0ssrcpayload"];
        crate::fuzz::run(seeds, move |bytes| {
            let (id, (frames, mut answers)) =
                (PathId { local: here, peer: here, is_tcp: true }, mpsc::channel(1));
            assert!(
                !port.route(Path { id, carrier: Carrier::Tcp(frames) }, bytes),
                "it passed with no password"
            );
            assert!(
                claim.inbox.is_empty()
                    && answers.try_recv().map_or(0, |it| it.len()) <= 3 * bytes.len()
            );
        });
    }
}
