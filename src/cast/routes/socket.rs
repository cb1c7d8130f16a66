//! Upgrades a connection, and hands it to the relay.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::response::Response;

use crate::cast::relay::Destination;
use crate::cast::{Sessions, homes};
use crate::http::{ApiResult, MaybeId};
use crate::websocket::handshake;

pub async fn open(
    State(sessions): State<Arc<Sessions>>,
    MaybeId(id): MaybeId,
    mut request: Request,
) -> ApiResult<Response> {
    let response = match handshake::respond(request.headers()) {
        Ok(response) => response,
        Err(refusal) => return Ok(*refusal),
    };
    let permit = sessions.rooms.relay.reserve_socket()?;
    let destination = match id {
        Some(id) => homes::destination(&sessions.rooms, id).await?,
        None => Destination::Unknown,
    };
    let upgrade = hyper::upgrade::on(&mut request);
    tokio::spawn(async move {
        if let Some(socket) = handshake::complete(upgrade).await {
            sessions.rooms.relay.adopt(socket, destination, permit).await;
        }
    });
    Ok(response)
}
