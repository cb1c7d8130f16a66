//! What a game is doing now, and what it has done.

use std::sync::Arc;

use axum::Json;
use axum::extract::{Query, State};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::access::Managed;
use crate::cast::{self, LiveSession};
use crate::clock::Timestamp;
use crate::games::tallies::{self, HOUR, HOURS_KEPT, History, ROUND_TRIP_MS, Tally};
use crate::games::{Environment, Game, Tenant};
use crate::http::{ApiError, ApiResult};
use crate::portal::Portal;
use crate::stream::{self, LiveStream};

const MOST_LISTED: i64 = 100;

#[derive(Deserialize, JsonSchema)]
pub struct Scope {
    environment: Option<Environment>,
    hours: Option<u32>,
}

impl Scope {
    fn tenant(&self, game: &Game) -> Tenant {
        Tenant {
            game_id: game.id.clone(),
            environment: self.environment.unwrap_or(Environment::Live),
        }
    }
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Live {
    session_count: i64,
    stream_count: i64,
    max_sessions: i64,
    max_streams: i64,
    sessions: Vec<LiveSession>,
    streams: Vec<LiveStream>,
}

pub async fn sessions(
    State(portal): State<Arc<Portal>>,
    Managed { game, .. }: Managed,
    Query(scope): Query<Scope>,
) -> ApiResult<Json<Live>> {
    let tenant = scope.tenant(&game);
    let (session_count, sessions) = cast::list_live(&portal.sessions, &tenant, MOST_LISTED).await?;
    let (stream_count, streams) = stream::list_live(&portal.db, &tenant, MOST_LISTED).await?;
    Ok(Json(Live {
        session_count,
        stream_count,
        max_sessions: game.max_sessions(tenant.environment),
        max_streams: game.max_streams(tenant.environment),
        sessions,
        streams,
    }))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Usage {
    round_trip_bounds_ms: Vec<u32>,
    hours: Vec<Hour>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Hour {
    at: Timestamp,
    sessions: i64,
    players: i64,
    streams: i64,
    render_minutes: f64,
    notifications: i64,
    round_trips: Vec<i64>,
}

pub async fn usage(
    State(portal): State<Arc<Portal>>,
    Managed { game, .. }: Managed,
    Query(scope): Query<Scope>,
) -> ApiResult<Json<Usage>> {
    let count @ 1..=HOURS_KEPT = scope.hours.unwrap_or(24) else {
        return Err(ApiError::invalid_body(format!("hours must be from 1 to {HOURS_KEPT}")));
    };
    tallies::save(&portal.db).await?;
    let first = tallies::this_hour() - HOUR * (count - 1);
    let history = History::load(&portal.db, &scope.tenant(&game), first).await?;
    let hours = (0..count).map(|index| first + HOUR * index).map(|at| Hour {
        at,
        sessions: history.get(at, Tally::Sessions),
        players: history.get(at, Tally::Players),
        streams: history.get(at, Tally::Streams),
        render_minutes: history.get(at, Tally::RenderMs) as f64 / 60_000.0,
        notifications: history.get(at, Tally::Notifications),
        round_trips: ROUND_TRIP_MS
            .map(|up_to_ms| history.get(at, Tally::RoundTrips { up_to_ms }))
            .into(),
    });
    Ok(Json(Usage { round_trip_bounds_ms: ROUND_TRIP_MS.into(), hours: hours.collect() }))
}
