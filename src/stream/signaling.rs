//! A viewer's socket, or a native engine's.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::extract::ws::rejection::WebSocketUpgradeRejection;
use axum::extract::ws::{CloseFrame, Message, WebSocket, WebSocketUpgrade};
use axum::extract::{Query, State};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use tokio::sync::mpsc;
use tokio::time::timeout;

use super::director::Command;
use super::frames::{self, Incoming, Outgoing, ToViewer};
use super::handle::Stream;
use super::status::Ending;
use super::streams::Streams;
use super::viewers::Viewer;
use crate::auth::Grant;
use crate::config::Settings;
use crate::http::ApiResult;
use crate::ids::SessionId;
use crate::rate::{Bucket, Rate};
use crate::renderer::{PeerId, new_peer_id};
use crate::websocket::handshake;

const MAX_FRAME_BYTES: usize = 128 * 1024;
const MAX_WAITING_FRAMES: usize = 1024;
const WRITE_TIMEOUT: Duration = Duration::from_secs(10);
const LINGER: Duration = Duration::from_secs(2);
const FRAME_RATE: Rate = Rate::new(Duration::from_millis(1), 2000);
/// Any frame but input makes the renderer work, and counts as this many.
const SIGNAL_COST: u32 = 20;

#[derive(Deserialize)]
pub struct Asked {
    ticket: Option<String>,
    viewer: Option<String>,
}

/// The last frame and the close code. The code alone if the client needs no telling.
struct Farewell(Option<String>, u16);

impl Farewell {
    fn error(code: &str, message: &str, close: u16) -> Self {
        Self(Some(json(&ToViewer::Error { code, message })), close)
    }

    fn ended(ending: &Ending) -> Self {
        match ending.failure() {
            Some(message) => Self::error(ending.reason(), message, 4410),
            None => Self(Some(json(&ToViewer::Ended { reason: ending.reason() })), 4410),
        }
    }

    fn no_room() -> Self {
        Self::error(
            "too_many_viewers",
            "the stream has all the viewers that --max-viewers allows",
            4429,
        )
    }
}

fn json(frame: &ToViewer) -> String {
    serde_json::json!(frame).to_string()
}

pub async fn open(
    State(streams): State<Arc<Streams>>,
    id: ApiResult<SessionId>,
    Query(asked): Query<Asked>,
    headers: HeaderMap,
    upgrade: Result<WebSocketUpgrade, WebSocketUpgradeRejection>,
) -> Response {
    let upgrade = match (handshake::respond(&headers), upgrade) {
        (Err(refusal), _) => return *refusal,
        (_, Err(rejection)) => return rejection.into_response(),
        (_, Ok(upgrade)) => upgrade.read_buffer_size(4096).max_message_size(MAX_FRAME_BYTES),
    };
    upgrade.max_frame_size(MAX_FRAME_BYTES).on_upgrade(async move |mut socket| {
        let Farewell(frame, code) = match admit(&streams, id, asked.ticket.as_deref()).await {
            Ok((stream, is_engine)) => {
                attend(&mut socket, &stream, is_engine, asked.viewer, &streams.settings).await
            }
            Err(farewell) => farewell,
        };
        let close = Message::Close(Some(CloseFrame { code, reason: "".into() }));
        let closing = async {
            for message in frame.map(Message::text).into_iter().chain([close]) {
                let _ = socket.send(message).await;
            }
            while let Some(Ok(_)) = socket.recv().await {}
        };
        let _ = timeout(LINGER, closing).await;
    })
}

/// Also says whether the ticket is an engine's.
async fn admit(
    streams: &Streams,
    id: ApiResult<SessionId>,
    ticket: Option<&str>,
) -> Result<(Arc<Stream>, bool), Farewell> {
    let (session, is_engine) = match (streams.signer.verify(ticket.unwrap_or("")), id) {
        (Ok(Grant::Viewer { session }), Ok(id)) if session == id => (session, false),
        (Ok(Grant::Publisher { session }), Ok(id)) if session == id => (session, true),
        _ => {
            return Err(Farewell::error(
                "invalid_auth",
                "the ticket is not this stream's; open signalingUrl as it was given",
                4401,
            ));
        }
    };
    match streams.find(session).await {
        Ok((_, Some(stream))) => Ok((stream, is_engine)),
        Ok((record, None)) => {
            Err(Farewell::ended(&record.status.ending.unwrap_or(Ending::Interrupted)))
        }
        Err(error) if error.status == StatusCode::NOT_FOUND => {
            Err(Farewell::error(error.code, &error.message, 4404))
        }
        Err(_) => Err(Farewell(None, 1013)),
    }
}

async fn attend(
    socket: &mut WebSocket,
    stream: &Stream,
    is_engine: bool,
    name: Option<String>,
    settings: &Settings,
) -> Farewell {
    let Ok(_place) = stream.sockets.try_acquire() else {
        return Farewell::no_room();
    };
    let peer = new_peer_id();
    let (outbox, outgoing) = mpsc::channel(MAX_WAITING_FRAMES);
    // Held here too, so that the stream's end is heard with its reason and not as a closed channel.
    let arrival = match is_engine {
        true => Command::AttachEngine(outbox.clone()),
        false => Command::Join(peer, Viewer::player(name, outbox.clone())),
    };
    let _ = stream.commands.send(arrival).await;
    let farewell = tokio::select! {
        ending = stream.ending() => Farewell::ended(&ending),
        farewell = converse(socket, stream, peer, outgoing, settings) => farewell,
    };
    let _ = stream.commands.send(Command::Leave(peer)).await;
    farewell
}

async fn converse(
    socket: &mut WebSocket,
    stream: &Stream,
    peer: PeerId,
    mut outgoing: mpsc::Receiver<Outgoing>,
    settings: &Settings,
) -> Farewell {
    let mut pings = tokio::time::interval(settings.ping_interval);
    pings.reset();
    let mut heard_at = Instant::now();
    let mut allowance = Bucket::full(heard_at);
    loop {
        let message = tokio::select! {
            Some(next) = outgoing.recv() => match next {
                Outgoing::Frame(text) => Message::text(text),
                Outgoing::Replaced => return Farewell(None, 4409),
                Outgoing::MediaLost => return Farewell(None, 4002),
                Outgoing::NoRoom => return Farewell::no_room(),
            },
            _ = pings.tick() => match heard_at.elapsed() > settings.socket_timeout {
                true => return Farewell(None, 4000),
                false => Message::Ping(Default::default()),
            },
            received = socket.recv() => {
                let Some(Ok(message)) = received else {
                    return Farewell(None, 1002);
                };
                heard_at = Instant::now();
                let (cost, reply) = handle(message, stream, peer).await;
                if let Some(wait) = allowance.charge(FRAME_RATE, cost, heard_at) {
                    tokio::time::sleep(wait).await;
                }
                match reply {
                    Some(text) => Message::text(text),
                    None => continue,
                }
            }
        };
        if !matches!(timeout(WRITE_TIMEOUT, socket.send(message)).await, Ok(Ok(()))) {
            return Farewell(None, 4001);
        }
    }
}

/// Returns what the message counts as against the rate, and any reply.
async fn handle(message: Message, stream: &Stream, peer: PeerId) -> (u32, Option<String>) {
    let warning = |message: &str| Some(json(&ToViewer::Warning { message }));
    match message {
        Message::Text(text) => match frames::parse(&text) {
            Ok(Incoming::Frame(frame)) => {
                let cost =
                    if matches!(frame, frames::ViewerFrame::Input(_)) { 1 } else { SIGNAL_COST };
                let _ = stream.commands.send(Command::Frame(peer, frame)).await;
                (cost, None)
            }
            Ok(Incoming::Ping) => (1, Some(json(&ToViewer::Pong))),
            Ok(Incoming::Nothing) => (1, None),
            Err(error) => (SIGNAL_COST, warning(&error.message)),
        },
        Message::Binary(_) => (SIGNAL_COST, warning("frames are JSON text, not binary")),
        _ => (1, None),
    }
}
