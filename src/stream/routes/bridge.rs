//! Carries a signaling socket to the machine that runs its stream.

use std::time::Duration;

use axum::extract::ws::{Message, WebSocket};
use futures_util::{SinkExt, StreamExt};
use tokio::time::timeout;
use tokio_tungstenite::tungstenite::Message as Far;
use url::form_urlencoded::Serializer;

use super::closing::Closing;
use super::silence::Silence;
use crate::cluster::{Elsewhere, open_socket};
use crate::ids::SessionId;
use crate::stream::service::{Location, Streams};

pub const WRITE_TIMEOUT: Duration = Duration::from_secs(10);

pub async fn carry(
    socket: &mut WebSocket,
    streams: &Streams,
    id: SessionId,
    to: Elsewhere,
    name: Option<String>,
) -> Closing {
    if let Some(closing) = pass_frames(socket, streams, id, to, name).await {
        return closing;
    }
    match streams.find(id).await {
        Ok((_, Location::Over(ending))) => Closing::ended(&ending),
        _ => Closing::TRY_AGAIN,
    }
}

/// `None` if the other machine was lost.
async fn pass_frames(
    socket: &mut WebSocket,
    streams: &Streams,
    id: SessionId,
    to: Elsewhere,
    name: Option<String>,
) -> Option<Closing> {
    let query =
        Serializer::new(String::new()).extend_pairs(name.map(|name| ("viewer", name))).finish();
    let path = format!("/api/v1/stream/session/{id}/signaling?{query}");
    let mut far = open_socket(streams.cluster.as_ref()?, to, &path).await?;
    let mut silence = Silence::begin();
    loop {
        tokio::select! {
            received = socket.recv() => {
                silence = Silence::begin();
                let message = match received {
                    Some(Ok(Message::Text(text))) => Far::text(text.as_str()),
                    Some(Ok(Message::Binary(bytes))) => Far::Binary(bytes),
                    Some(Ok(_)) => continue,
                    other => return Some(Closing::broken(other.and_then(Result::err))),
                };
                timeout(WRITE_TIMEOUT, far.send(message)).await.ok()?.ok()?;
            }
            received = far.next() => {
                let message = match received?.ok()? {
                    Far::Text(text) => Message::text(text.as_str()),
                    // This end answers the other machine's pings, so it must judge the client's silence.
                    Far::Ping(_) if silence.is_too_long(&streams.settings) => return Some(Closing::SILENT),
                    Far::Ping(data) => Message::Ping(data),
                    Far::Close(frame) => return Some(Closing(None, frame?.code.into())),
                    _ => continue,
                };
                if !matches!(timeout(WRITE_TIMEOUT, socket.send(message)).await, Ok(Ok(()))) {
                    return Some(Closing::TOO_SLOW);
                }
            }
        }
    }
}
