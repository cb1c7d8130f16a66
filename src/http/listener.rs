//! Accepts connections, and tells HTTP, TLS and ICE apart by their first byte.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::anyhow;
use axum::http::Uri;
use axum::response::Redirect;
use axum::{Extension, Router};
use hyper_util::rt::TokioIo;
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use super::connection::HEADER_TIMEOUT;
use super::write_timeout::WriteTimeout;
use super::{BaseUrl, Site, serve_connection};

/// What an upgraded connection downcasts to, unless it is TLS.
pub type Stream = TokioIo<WriteTimeout<TcpStream>>;

const MAX_CONNECTIONS: usize = 16_384;
const DRAIN_TIMEOUT: Duration = Duration::from_secs(5);
/// At shutdown, how long a connection that was just made has to begin its request.
const SHUTDOWN_GRACE: Duration = Duration::from_millis(250);
/// The length of a STUN request starts with this, and no HTTP request does.
const ICE: u8 = 0;
const TLS_HANDSHAKE: u8 = 22;

/// `flag` is the setting that the address came from.
pub fn bind(address: SocketAddr, flag: &str) -> anyhow::Result<TcpListener> {
    let listen = || {
        let socket = match address {
            SocketAddr::V4(_) => TcpSocket::new_v4(),
            SocketAddr::V6(_) => TcpSocket::new_v6(),
        }?;
        socket.set_reuseaddr(true)?;
        socket.bind(address)?;
        // Deep enough for every client to come back at once after a restart.
        socket.listen(8192)
    };
    listen().map_err(|error| {
        anyhow!("cannot listen on {address}: {error}; choose another address with {flag}")
    })
}

/// Serves until `shutdown`, then lets the requests under way finish.
pub async fn serve(listener: TcpListener, site: Site, routes: Router, shutdown: CancellationToken) {
    let site = Arc::new(site);
    let places = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    let connections = TaskTracker::new();
    let admit = |stream, peer, place| {
        let (site, routes, shutdown) = (site.clone(), routes.clone(), shutdown.clone());
        connections.spawn(async move {
            dispatch(stream, peer, &site, &routes, shutdown).await;
            drop(place);
        });
    };
    let accepting = async {
        while let Ok(place) = places.clone().acquire_owned().await {
            let (stream, peer) = accept(&listener).await;
            admit(stream, peer, Some(place));
        }
    };
    shutdown.run_until_cancelled(accepting).await;
    // Closing the listener would reset the connections that wait in it.
    if let Ok(listener) = listener.into_std() {
        while let Ok((stream, peer)) = listener.accept()
            && let Ok(stream) =
                stream.set_nonblocking(true).and_then(|()| TcpStream::from_std(stream))
        {
            admit(stream, peer, None);
        }
    }
    connections.close();
    let _ = timeout(DRAIN_TIMEOUT, connections.wait()).await;
}

pub async fn accept(listener: &TcpListener) -> (TcpStream, SocketAddr) {
    loop {
        match listener.accept().await {
            Ok(accepted) => return accepted,
            Err(error) if error.kind() == std::io::ErrorKind::ConnectionAborted => {}
            Err(error) => {
                tracing::warn!(%error, "cannot accept a connection; check the open-file limit");
                tokio::time::sleep(Duration::from_millis(250)).await;
            }
        }
    }
}

async fn dispatch(
    stream: TcpStream,
    peer: SocketAddr,
    site: &Site,
    routes: &Router,
    shutdown: CancellationToken,
) {
    let mut first = [0];
    let last_call = async {
        shutdown.cancelled().await;
        tokio::time::sleep(SHUTDOWN_GRACE).await;
    };
    let has_begun = tokio::select! {
        peeked = timeout(HEADER_TIMEOUT, stream.peek(&mut first)) => matches!(peeked, Ok(Ok(1))),
        () = last_call => false,
    };
    if !has_begun || stream.set_nodelay(true).is_err() {
        return;
    }
    let peer = peer.ip().to_canonical();
    let is_from_here =
        peer.is_loopback() || stream.local_addr().is_ok_and(|it| it.ip().to_canonical() == peer);
    let stream = WriteTimeout::new(stream, site.write_timeout);
    match (first, &site.takes_ice, &site.tls) {
        ([ICE], Some(adopt), _) => adopt(stream.into_inner()),
        ([TLS_HANDSHAKE], _, Some(tls)) => {
            if let Ok(Some(stream)) = timeout(HEADER_TIMEOUT, tls.accept(stream)).await {
                serve_connection(
                    stream,
                    routes,
                    |request| site.locate(request, peer, true),
                    shutdown,
                )
                .await;
            }
        }
        // Renderers and health checks on this machine may go without TLS.
        (_, _, Some(_)) if !is_from_here => {
            let to_https = async |Extension(base): Extension<BaseUrl>, uri: Uri| {
                Redirect::permanent(&base.page(uri.path_and_query().map_or("/", |it| it.as_str())))
            };
            let routes = Router::new().fallback(to_https);
            serve_connection(stream, &routes, |request| site.locate(request, peer, true), shutdown)
                .await;
        }
        _ => {
            serve_connection(stream, routes, |request| site.locate(request, peer, false), shutdown)
                .await
        }
    }
}
