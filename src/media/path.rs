//! One way to a peer.

use std::net::SocketAddr;
use std::sync::Arc;

use bytes::{Bytes, BytesMut};
use tokio::net::UdpSocket;
use tokio::sync::mpsc;

#[derive(Clone)]
pub enum Carrier {
    Udp(Arc<UdpSocket>),
    Tcp(mpsc::Sender<Bytes>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PathId {
    pub local: SocketAddr,
    pub peer: SocketAddr,
    pub is_tcp: bool,
}

#[derive(Clone)]
pub struct Path {
    pub id: PathId,
    pub carrier: Carrier,
}

impl Path {
    /// Never waits: a packet that does not fit is lost, as on any network. Returns the bytes sent.
    pub fn send(&self, packet: &[u8]) -> usize {
        let is_sent = match &self.carrier {
            Carrier::Udp(socket) => socket.try_send_to(packet, self.id.peer).is_ok(),
            Carrier::Tcp(frames) => frames.try_send(Bytes::copy_from_slice(packet)).is_ok(),
        };
        if is_sent { packet.len() } else { 0 }
    }
}

pub struct Arrival {
    pub path: Path,
    pub packet: BytesMut,
}
