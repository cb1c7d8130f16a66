//! A session's frames as server-sent events.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::Extension;
use axum::extract::State;
use axum::response::sse::{Event, KeepAlive};
use axum::response::{IntoResponse, Response, Sse};
use futures_util::{StreamExt, stream};
use serde_json::{Value, json};
use tokio_util::task::AbortOnDropHandle;

use super::access::{self, Standing};
use crate::auth::{self, Credential};
use crate::cast::Sessions;
use crate::cast::room::MAX_FOLLOWERS;
use crate::http::{ApiError, ApiResult, Stopping};
use crate::ids::SessionId;

/// Also how soon a revoked key or sign-in is cut off.
const HEARTBEAT: Duration = Duration::from_secs(15);

pub fn replies() -> Value {
    json!({ "responses": { "200": { "description": "One frame in each event", "content": { "text/event-stream": {} } } } })
}

pub async fn follow(
    State(sessions): State<Arc<Sessions>>,
    Extension(Stopping(stopping)): Extension<Stopping>,
    credential: Credential,
    id: SessionId,
) -> ApiResult<Response> {
    let caller = credential.caller().await?;
    let (session, standing) = access::admit(&sessions, &caller, id).await?;
    standing.require_host("follow the session")?;
    let player = match standing {
        Standing::Seat { player, .. } => Some(player),
        _ => None,
    };
    let following = sessions.rooms.visit(&session, move |room, _, _| room.follow(player)).await?;
    let (snapshot, following) = following.ok_or_else(|| {
        let message = format!("a session has at most {MAX_FOLLOWERS} followers; close one");
        ApiError::too_many("too_many_followers", message, HEARTBEAT)
    })?;
    // In the reply's own stream, a follower who stopped reading would stop this halfway through a query.
    let watched = following.clone();
    let checking = AbortOnDropHandle::new(tokio::spawn(async move {
        tokio::time::sleep(HEARTBEAT).await;
        while is_still_good(&credential).await {
            tokio::time::sleep(HEARTBEAT).await;
        }
        watched.cut_off();
    }));
    let later = stream::unfold((following, checking), async |(following, checking)| {
        Some((event(&following.next().await?), (following, checking)))
    });
    let events =
        stream::iter([event(&snapshot)]).chain(later).take_until(stopping.cancelled_owned());
    let events = Sse::new(events).keep_alive(KeepAlive::new().interval(HEARTBEAT));
    // nginx would otherwise hold events back until its buffer fills.
    Ok(([("x-accel-buffering", "no")], events).into_response())
}

/// A failure that says nothing of the caller, such as the database's, cuts nobody off.
async fn is_still_good(credential: &Credential) -> bool {
    !matches!(credential.caller().await, Err(auth::Error::BadKey | auth::Error::BadToken(_)))
}

/// A line break in JSON is only spacing, and without any an event is one line.
fn event(frame: &str) -> Result<Event, Infallible> {
    Ok(Event::default().data(frame.replace(['\r', '\n'], " ")))
}
