//! ICE over TCP (RFC 6544), for networks that block UDP. Each packet follows its two-byte length.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use futures_util::{SinkExt, StreamExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::mpsc;
use tokio::time::timeout;
use tokio_util::codec::LengthDelimitedCodec;

use super::path::{Carrier, Path, PathId};
use super::port::{MAX_PACKET_BYTES, Port};

/// Enough for a key frame. A slow reader loses what comes after, rather than falling behind.
const MAX_WAITING_PACKETS: usize = 512;
const PROOF_TIMEOUT: Duration = Duration::from_secs(5);
const SILENCE_TIMEOUT: Duration = Duration::from_secs(30);

impl Port {
    /// Serves a connection in the background, if its first packet proves it to be a viewer's.
    pub fn adopt(self: &Arc<Self>, stream: TcpStream) {
        let port = self.clone();
        tokio::spawn(async move { port.converse(stream).await });
    }

    /// For a port that HTTP does not share.
    pub async fn accept_forever(self: Arc<Self>, listener: TcpListener) {
        loop {
            self.adopt(crate::http::accept(&listener).await.0);
        }
    }

    async fn converse(&self, mut stream: TcpStream) -> io::Result<()> {
        let mut unproven = Some(self.unproven_tcp.try_acquire().map_err(io::Error::other)?);
        stream.set_nodelay(true)?;
        #[cfg(target_os = "linux")]
        socket2::SockRef::from(&stream).set_tcp_notsent_lowat(32 * 1024)?;
        let id = PathId { local: stream.local_addr()?, peer: stream.peer_addr()?, is_tcp: true };
        let (outbox, mut outgoing) = mpsc::channel(MAX_WAITING_PACKETS);
        let path = Path { id, carrier: Carrier::Tcp(outbox) };

        let (from, to) = stream.split();
        let mut framing = LengthDelimitedCodec::builder();
        framing.length_field_type::<u16>().max_frame_length(MAX_PACKET_BYTES);
        let (mut from, mut to) = (framing.new_read(from), framing.new_write(to));
        let reading = async {
            let mut patience = PROOF_TIMEOUT;
            while let Some(packet) = timeout(patience, from.next()).await?.transpose()?
                && self.route(path.clone(), &packet)
            {
                drop(unproven.take());
                patience = SILENCE_TIMEOUT;
            }
            Ok(())
        };
        let writing = async {
            while let Some(packet) = outgoing.recv().await {
                to.send(packet).await?;
            }
            Ok(())
        };
        tokio::select! {
            outcome = reading => outcome,
            outcome = writing => outcome,
        }
    }
}
