//! The opening handshake, and the bare socket that follows it.

use std::os::fd::OwnedFd;
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, HeaderName, StatusCode, header};
use axum::response::{IntoResponse, Response};
use hyper::upgrade::OnUpgrade;
use hyper_util::rt::TokioIo;
use tokio::net::UnixStream;
use tokio::sync::oneshot;
use tokio_tungstenite::tungstenite::handshake::derive_accept_key;

use crate::http::{self, ApiError};

const LINGER: Duration = Duration::from_secs(2);

/// An upgraded connection, outside the async runtime.
pub struct Upgraded {
    pub stream: std::net::TcpStream,
    /// What the client sent right behind its request.
    pub early: Bytes,
    pub copying: Option<Copying>,
}

/// Marks a stream as one end of a local pair, and must be kept for as long as it.
pub type Copying = oneshot::Sender<()>;

/// The 101 response to a good handshake, or the refusal that says what is wrong.
pub fn respond(request: &HeaderMap) -> Result<Response, Box<Response>> {
    let refuse = |status, code, message: &str, (name, value): (HeaderName, &str)| {
        // A page cannot see why its socket failed, so the SDK fetches this refusal to find out.
        let headers = [(name, value), (header::ACCESS_CONTROL_ALLOW_ORIGIN, "*")];
        Box::new((headers, ApiError::new(status, code, message)).into_response())
    };
    let lists = |name, word: &str| {
        let lines = request.get_all(name).iter();
        let mut words = lines.flat_map(|line| line.to_str().unwrap_or("").split(','));
        words.any(|listed| listed.trim().eq_ignore_ascii_case(word))
    };
    if !lists(header::UPGRADE, "websocket") || !lists(header::CONNECTION, "upgrade") {
        let message = "this is a WebSocket, but the request has no Upgrade header; if a proxy is in \
                       front, make it pass Upgrade and Connection on, over HTTP/1.1";
        let offer = (header::UPGRADE, "websocket");
        return Err(refuse(StatusCode::UPGRADE_REQUIRED, "upgrade_required", message, offer));
    }
    let version = (header::SEC_WEBSOCKET_VERSION, "13");
    if !lists(header::SEC_WEBSOCKET_VERSION, "13") {
        let message = "Sec-WebSocket-Version must be 13";
        return Err(refuse(StatusCode::UPGRADE_REQUIRED, "upgrade_required", message, version));
    }
    let key = request.get(header::SEC_WEBSOCKET_KEY).map(|key| key.as_bytes());
    let is_nonce = |key: &&[u8]| data_encoding::BASE64.decode(key).is_ok_and(|it| it.len() == 16);
    let Some(key) = key.filter(is_nonce) else {
        let message = "Sec-WebSocket-Key must be 16 bytes in base64";
        return Err(refuse(StatusCode::BAD_REQUEST, "bad_request", message, version));
    };
    let headers = [
        (header::CONNECTION, "Upgrade"),
        (header::UPGRADE, "websocket"),
        (header::SEC_WEBSOCKET_ACCEPT, &derive_accept_key(key)),
    ];
    Ok((StatusCode::SWITCHING_PROTOCOLS, headers, Body::empty()).into_response())
}

/// Waits for the 101 to be sent. `None` if the client has gone.
pub async fn complete(upgrade: OnUpgrade) -> Option<Upgraded> {
    match upgrade.await.ok()?.downcast::<http::Stream>() {
        Ok(parts) => Some(Upgraded {
            stream: parts.io.into_inner().into_inner().into_std().ok()?,
            early: parts.read_buf,
            copying: None,
        }),
        Err(wrapped) => unwrap_through_pair(wrapped).ok(),
    }
}

/// The relay reads a bare socket, so TLS, or a pipe from a worker, is copied through a local pair.
fn unwrap_through_pair(wrapped: hyper::upgrade::Upgraded) -> std::io::Result<Upgraded> {
    let (mut near, far) = UnixStream::pair()?;
    // A client that has stopped reading would otherwise hold the copy for ever.
    let (held, dropped) = oneshot::channel::<()>();
    tokio::spawn(async move {
        let mut wrapped = TokioIo::new(wrapped);
        let given_up = async {
            let _ = dropped.await;
            tokio::time::sleep(LINGER).await;
        };
        tokio::select! {
            _ = tokio::io::copy_bidirectional_with_sizes(&mut wrapped, &mut near, 2048, 2048) => {}
            () = given_up => {}
        }
    });
    Ok(Upgraded {
        stream: OwnedFd::from(far.into_std()?).into(),
        early: Bytes::new(),
        copying: Some(held),
    })
}
