//! The opening handshake, and the bare socket that follows it.

use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, HeaderName, StatusCode, header};
use axum::response::{IntoResponse, Response};
use hyper::upgrade::OnUpgrade;
use tokio_tungstenite::tungstenite::handshake::derive_accept_key;

use crate::http::{self, ApiError};

/// An upgraded connection, outside the async runtime.
pub struct Upgraded {
    pub stream: std::net::TcpStream,
    /// What the client sent right behind its request.
    pub early: Bytes,
}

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
    let parts = upgrade.await.ok()?.downcast::<http::Stream>();
    let parts = parts.expect("the listener serves only this kind of stream");
    Some(Upgraded { stream: parts.io.into_inner().into_std().ok()?, early: parts.read_buf })
}
