//! A viewer's socket, or a native engine's.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::extract::ws::rejection::WebSocketUpgradeRejection;
use axum::extract::ws::{Message, WebSocket, WebSocketUpgrade};
use axum::extract::{Extension, Query, State};
use axum::http::HeaderMap;
use axum::response::{IntoResponse, Response};
use schemars::JsonSchema;
use serde::Deserialize;
use tokio::sync::mpsc;
use tokio::time::{MissedTickBehavior, timeout};

use super::bridge::{self, WRITE_TIMEOUT};
use super::closing::Closing;
use super::silence::Silence;
use crate::auth::Grant;
use crate::cluster::VerifiedCaller;
use crate::config::Settings;
use crate::http::MaybeId;
use crate::ids::SessionId;
use crate::ids::{PeerId, new_peer_id};
use crate::rate::{Bucket, Rate};
use crate::store::as_json;
use crate::stream::model::Error;
use crate::stream::model::frames::{self, Incoming, Outgoing, ToViewer};
use crate::stream::runtime::Command;
use crate::stream::runtime::Stream;
use crate::stream::runtime::Viewer;
use crate::stream::service::{Location, Streams};
use crate::websocket::handshake;

const MAX_FRAME_BYTES: usize = 128 * 1024;
const MAX_WAITING_FRAMES: usize = 1024;
const FRAME_RATE: Rate = Rate::new(Duration::from_millis(1), 2000);
/// Any frame but input makes the renderer work, and counts as this many.
const SIGNAL_COST: u32 = 20;

#[derive(Deserialize, JsonSchema)]
pub struct Asked {
    ticket: Option<String>,
    viewer: Option<String>,
}

pub async fn open(
    State(streams): State<Arc<Streams>>,
    MaybeId(id): MaybeId,
    Query(asked): Query<Asked>,
    verified: Option<Extension<VerifiedCaller>>,
    headers: HeaderMap,
    upgrade: Result<WebSocketUpgrade, WebSocketUpgradeRejection>,
) -> Response {
    let upgrade = match (handshake::respond(&headers), upgrade) {
        (Err(refusal), _) => return *refusal,
        (_, Err(rejection)) => return rejection.into_response(),
        (_, Ok(upgrade)) => upgrade.read_buffer_size(4096).max_message_size(MAX_FRAME_BYTES),
    };
    let verified = verified.and_then(|Extension(verified)| Grant::verified(&verified));
    let grant = verified.or_else(|| streams.signer.verify(asked.ticket.as_deref()?).ok());
    upgrade.max_frame_size(MAX_FRAME_BYTES).on_upgrade(async move |mut socket| {
        let closing = match (grant, id) {
            (
                Some(grant @ (Grant::Viewer { session } | Grant::Publisher { session })),
                Some(id),
            ) if session == id => serve(&mut socket, &streams, id, grant, asked.viewer).await,
            _ => {
                let message = "the ticket is not this stream's; open signalingUrl as it was given";
                Closing::error("invalid_auth", message, 4401)
            }
        };
        closing.send(socket).await;
    })
}

async fn serve(
    socket: &mut WebSocket,
    streams: &Streams,
    id: SessionId,
    grant: Grant,
    name: Option<String>,
) -> Closing {
    let is_engine = matches!(grant, Grant::Publisher { .. });
    match streams.find(id).await.map(|(_, location)| location) {
        Ok(Location::Here(stream)) => {
            serve_here(socket, &stream, is_engine, name, &streams.settings).await
        }
        Ok(Location::At(node)) => bridge::carry(socket, streams, id, grant.at(node), name).await,
        Ok(Location::Over(ending)) => Closing::ended(&ending),
        Err(Error::NotFound) => {
            Closing::error("session_not_found", "no stream has the id in this URL", 4404)
        }
        Err(_) => Closing::TRY_AGAIN,
    }
}

async fn serve_here(
    socket: &mut WebSocket,
    stream: &Stream,
    is_engine: bool,
    name: Option<String>,
    settings: &Settings,
) -> Closing {
    let Ok(_place) = stream.sockets.try_acquire() else {
        return Closing::no_room();
    };
    let peer = new_peer_id();
    let (outbox, outgoing) = mpsc::channel(MAX_WAITING_FRAMES);
    // Held here too, so that the stream's end is heard with its reason and not as a closed channel.
    let arrival = match is_engine {
        true => Command::AttachEngine(outbox.clone()),
        false => Command::Join(peer, Viewer::player(name, outbox.clone())),
    };
    let _ = stream.commands.send(arrival).await;
    let closing = tokio::select! {
        ending = stream.ending() => Closing::ended(&ending),
        closing = exchange_frames(socket, stream, peer, outgoing, settings) => closing,
    };
    let _ = stream.commands.send(Command::Leave(peer)).await;
    closing
}

async fn exchange_frames(
    socket: &mut WebSocket,
    stream: &Stream,
    peer: PeerId,
    mut outgoing: mpsc::Receiver<Outgoing>,
    settings: &Settings,
) -> Closing {
    let mut pings = tokio::time::interval(settings.ping_interval);
    pings.reset();
    pings.set_missed_tick_behavior(MissedTickBehavior::Delay);
    let mut silence = Silence::begin();
    let mut allowance = Bucket::full(Instant::now());
    loop {
        let message = tokio::select! {
            Some(next) = outgoing.recv() => match next {
                Outgoing::Frame(text) => Message::text(text),
                Outgoing::Replaced => return Closing(None, 4409),
                Outgoing::MediaLost => return Closing(None, 4002),
                Outgoing::NoRoom => return Closing::no_room(),
            },
            _ = pings.tick() => match silence.is_too_long(settings) {
                true => return Closing::SILENT,
                false => Message::Ping(Default::default()),
            },
            received = socket.recv() => {
                let message = match received {
                    Some(Ok(message)) => message,
                    other => return Closing::broken(other.and_then(Result::err)),
                };
                silence = Silence::begin();
                let (cost, reply) = handle(message, stream, peer).await;
                if let Some(wait) = allowance.charge(FRAME_RATE, cost, Instant::now()) {
                    tokio::time::sleep(wait).await;
                }
                match reply {
                    Some(text) => Message::text(text),
                    None => continue,
                }
            }
        };
        if !matches!(timeout(WRITE_TIMEOUT, socket.send(message)).await, Ok(Ok(()))) {
            return Closing::TOO_SLOW;
        }
    }
}

/// Returns what the message counts as against the rate, and any reply.
async fn handle(message: Message, stream: &Stream, peer: PeerId) -> (u32, Option<String>) {
    let warning = |message: &str| Some(as_json(&ToViewer::Warning { message }));
    match message {
        Message::Text(text) => match frames::parse(&text) {
            Ok(Incoming::Frame(frame)) => {
                let cost =
                    if matches!(frame, frames::ViewerFrame::Input(_)) { 1 } else { SIGNAL_COST };
                let _ = stream.commands.send(Command::Frame(peer, frame)).await;
                (cost, None)
            }
            Ok(Incoming::Ping) => (1, Some(as_json(&ToViewer::Pong))),
            Ok(Incoming::Nothing) => (1, None),
            Err(error) => (SIGNAL_COST, warning(&error.to_string())),
        },
        Message::Binary(_) => (SIGNAL_COST, warning("frames are JSON text, not binary")),
        _ => (1, None),
    }
}
