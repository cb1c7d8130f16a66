//! A renderer's only way out: a SOCKS5 proxy (RFC 1928) that puts each connection to the guard.
//!
//! Chromium hands a SOCKS proxy the name and then bare bytes, so no HTTP is parsed here.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tokio_util::task::AbortOnDropHandle;

use crate::http::{Endpoint, Guard, Refusal};
use crate::random;

const MAX_CONNECTIONS: usize = 512;
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(5);
const VERSION: u8 = 5;
const NO_AUTHENTICATION: u8 = 0;
const CONNECT_BY_NAME: [u8; 4] = [VERSION, 1, 0, 3];
const SUCCEEDED: u8 = 0;
const NOT_ALLOWED: u8 = 2;

/// Chromium calls these for its own ends, whatever its flags say.
const BROWSER_SERVICES: [&str; 9] = [
    "accounts.google.com",
    "android.clients.google.com",
    "clients2.google.com",
    "clientservices.googleapis.com",
    "content-autofill.googleapis.com",
    "mtalk.google.com",
    "optimizationguide-pa.googleapis.com",
    "redirector.gvt1.com",
    "update.googleapis.com",
];

#[derive(Default)]
struct Rules {
    /// Until a page is shown, nothing passes.
    guard: OnceLock<Guard>,
    /// A name that the page cannot guess, by which the screen's page reaches the broker.
    broker: OnceLock<(String, SocketAddr)>,
    last_refusal: Mutex<Option<String>>,
}

pub struct Egress {
    pub address: SocketAddr,
    rules: Arc<Rules>,
    _serving: AbortOnDropHandle<()>,
}

impl Egress {
    pub async fn start() -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
        let rules = Arc::<Rules>::default();
        Ok(Self {
            address: listener.local_addr()?,
            _serving: AbortOnDropHandle::new(tokio::spawn(serve(listener, rules.clone()))),
            rules,
        })
    }

    pub fn open(&self, guard: Guard) {
        self.rules.guard.get_or_init(|| guard);
    }

    /// Returns a host name that leads to `broker`.
    pub fn lead_to(&self, broker: SocketAddr) -> &str {
        let name = || (format!("{}.invalid", random::alphanumeric(32).to_lowercase()), broker);
        &self.rules.broker.get_or_init(name).0
    }

    /// Chromium reports only that the proxy said no. This is why.
    pub fn last_refusal(&self) -> Option<String> {
        self.rules.last_refusal.lock().ok()?.clone()
    }
}

async fn serve(listener: TcpListener, rules: Arc<Rules>) {
    let mut connections = JoinSet::new();
    loop {
        tokio::select! {
            accepted = listener.accept(), if connections.len() < MAX_CONNECTIONS => match accepted {
                Ok((client, _)) => drop(connections.spawn(carry(client, rules.clone()))),
                Err(_) => tokio::time::sleep(Duration::from_millis(250)).await,
            },
            Some(_) = connections.join_next() => {}
        }
    }
}

async fn carry(mut client: TcpStream, rules: Arc<Rules>) -> io::Result<()> {
    client.set_nodelay(true)?;
    let wanted = tokio::time::timeout(HANDSHAKE_TIMEOUT, read_request(&mut client)).await??;
    let server = rules.connect(&wanted).await;
    let verdict = if server.is_some() { SUCCEEDED } else { NOT_ALLOWED };
    client.write_all(&[VERSION, verdict, 0, 1, 0, 0, 0, 0, 0, 0]).await?;
    if let Some(mut server) = server {
        server.set_nodelay(true)?;
        tokio::io::copy_bidirectional(&mut client, &mut server).await?;
    }
    Ok(())
}

/// Chromium sends even an IP address as a name, so no other form is taken.
async fn read_request(client: &mut (impl AsyncRead + AsyncWrite + Unpin)) -> io::Result<Endpoint> {
    let require = |holds: bool| holds.then_some(()).ok_or(io::ErrorKind::InvalidData);
    require(client.read_u8().await? == VERSION)?;
    require(read_counted(client).await?.contains(&NO_AUTHENTICATION))?;
    client.write_all(&[VERSION, NO_AUTHENTICATION]).await?;
    require(client.read_u32().await?.to_be_bytes() == CONNECT_BY_NAME)?;
    let host = String::from_utf8(read_counted(client).await?).map_err(io::Error::other)?;
    Ok(Endpoint { host, port: client.read_u16().await? })
}

async fn read_counted(client: &mut (impl AsyncRead + Unpin)) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; client.read_u8().await?.into()];
    client.read_exact(&mut bytes).await?;
    Ok(bytes)
}

impl Rules {
    async fn connect(&self, to: &Endpoint) -> Option<TcpStream> {
        if let Some((_, broker)) = self.broker.get().filter(|(name, _)| *name == to.host) {
            return TcpStream::connect(broker).await.ok();
        }
        tracing::debug!(to.host, to.port, "a renderer asks for a connection");
        let guard = self.guard.get().filter(|_| !BROWSER_SERVICES.contains(&&*to.host))?;
        let note = |refusal: &Refusal| {
            if let Ok(mut last) = self.last_refusal.lock() {
                *last = Some(refusal.to_string());
            }
        };
        guard.connect(to).await.inspect_err(note).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn survives_any_bytes() {
        let seeds: &[&[u8]] = &[b"\x05\x01\0\x05\x01\0\x03\x09game.test\x01\xbb"];
        crate::fuzz::run(seeds, |bytes| {
            use futures_util::FutureExt;
            let mut client = tokio::io::join(bytes, Vec::new());
            if let Ok(wanted) = read_request(&mut client).now_or_never().unwrap() {
                assert!(bytes.ends_with(
                    &[wanted.host.as_bytes(), &wanted.port.to_be_bytes(), client.reader()].concat()
                ));
            }
        });
    }
}
