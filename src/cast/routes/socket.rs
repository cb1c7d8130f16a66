//! Upgrades a connection, and hands it to the relay.

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::response::Response;

use super::Shared;
use crate::cast::relay::Destination;
use crate::cast::session::Phase;
use crate::http::ApiResult;
use crate::ids::SessionId;
use crate::websocket::handshake;

pub async fn open(
    State(sessions): Shared,
    id: ApiResult<SessionId>,
    mut request: Request,
) -> ApiResult<Response> {
    let response = match handshake::respond(request.headers()) {
        Ok(response) => response,
        Err(refusal) => return Ok(*refusal),
    };
    let place = sessions.relay.reserve_place()?;
    // A browser cannot read a refused handshake, so even an unknown session gets its socket.
    let destination = match async { sessions.get(id?).await }.await {
        Ok(session) => match session.phase {
            Phase::Live(_) => Destination::Room(session.id),
            Phase::Ended(reason) => Destination::Ended(session.id, reason),
        },
        Err(error) if error.status == StatusCode::NOT_FOUND => Destination::Unknown,
        Err(error) => return Err(error),
    };
    let upgrade = hyper::upgrade::on(&mut request);
    tokio::spawn(async move {
        if let Some(socket) = handshake::complete(upgrade).await {
            sessions.relay.adopt(socket, destination, place).await;
        }
    });
    Ok(response)
}
