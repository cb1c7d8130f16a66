//! Reading, steering and ending a stream.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::auth::{Caller, Grant};
use crate::clock::Timestamp;
use crate::http::{ApiError, ApiResult, JsonBody};
use crate::ids::SessionId;
use crate::input::Input;
use crate::stream::model::MAX_DATA_BYTES;
use crate::stream::model::{Applied, RenderOptions};
use crate::stream::model::{Effective, Ending, Usage};
use crate::stream::runtime::Command;
use crate::stream::runtime::Stream;
use crate::stream::service::{Location, Streams};
use crate::stream::store::Record;
use crate::validate::{check_size, parse_json};

/// Finds a stream that the caller controls, or sends the request on to its machine.
async fn admit(
    streams: &Streams,
    caller: &Caller,
    id: SessionId,
) -> ApiResult<(Record, Result<Arc<Stream>, Ending>)> {
    let (record, location) = streams.find(id).await?;
    let owner = &record.owner;
    let controls = match caller {
        Caller::Key(tenant) => *tenant == owner.tenant,
        Caller::Token(Grant::StreamCreator { id, .. }) => owner.creator.as_ref() == Some(id),
        Caller::Token(Grant::User(user)) => owner.creator.as_ref() == Some(&user.user_id),
        Caller::Token(grant) => *grant == Grant::Stream { session: id },
    };
    match location {
        _ if !controls => Err(ApiError::session_not_found()),
        Location::Here(stream) => Ok((record, Ok(stream))),
        Location::Over(ending) => Ok((record, Err(ending))),
        Location::At(node) => Err(Grant::Stream { session: id }.at(node).into()),
    }
}

/// The page gets the whole body as it came.
#[derive(Deserialize, JsonSchema)]
#[expect(dead_code, reason = "`Input` reads these fields, and this describes them")]
pub struct Stamped {
    r#type: String,
    data: Option<Box<RawValue>>,
    timestamp: Option<f64>,
}

#[derive(Serialize, JsonSchema)]
pub struct Received {
    received: bool,
    timestamp: i64,
    latency: i64,
}

pub async fn input(
    State(streams): State<Arc<Streams>>,
    caller: Caller,
    id: SessionId,
    JsonBody(body): JsonBody<Box<RawValue>>,
) -> ApiResult<Json<Received>> {
    let Timestamp(now) = Timestamp::now();
    let sent_at = parse_json::<Stamped>(body.get())?.timestamp.map_or(now, |stamp| stamp as i64);
    let input = Input::parse(body.get())?;
    admit(&streams, &caller, id).await?.1?.command(Command::Input(input)).await?;
    Ok(Json(Received {
        received: true,
        timestamp: now,
        latency: now.saturating_sub(sent_at).max(0),
    }))
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Update {
    render_options: Option<RenderOptions>,
    scene_data: Option<Box<RawValue>>,
}

#[derive(Serialize, JsonSchema)]
pub struct Updated {
    accepted: bool,
    applied: Option<Applied>,
    effective: Effective,
}

pub async fn update(
    State(streams): State<Arc<Streams>>,
    caller: Caller,
    id: SessionId,
    JsonBody(Update { render_options, scene_data: scene }): JsonBody<Update>,
) -> ApiResult<Json<Updated>> {
    check_size("sceneData", scene.as_deref().unwrap_or(RawValue::NULL), MAX_DATA_BYTES)?;
    let (stream, options) =
        (admit(&streams, &caller, id).await?.1?, render_options.unwrap_or_default());
    stream.ask(|done| Command::Update { options, scene, done }).await?;
    let status = stream.status.borrow();
    Ok(Json(Updated { accepted: true, applied: status.applied, effective: status.effective }))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Report {
    session_id: SessionId,
    status: &'static str,
    created_at: Timestamp,
    viewers: usize,
    usage: Usage,
    #[serde(flatten)]
    detail: Detail,
}

#[derive(Serialize, JsonSchema)]
#[serde(untagged, rename_all_fields = "camelCase")]
enum Detail {
    Running { applied: Option<Applied>, effective: Effective },
    Ended { end_reason: &'static str, error_message: Option<String> },
}

pub async fn read(
    State(streams): State<Arc<Streams>>,
    caller: Caller,
    id: SessionId,
) -> ApiResult<Json<Report>> {
    let (Record { placed, status, .. }, _) = admit(&streams, &caller, id).await?;
    Ok(Json(Report {
        session_id: id,
        status: status.name(),
        created_at: placed.created_at,
        viewers: status.viewers,
        usage: status.usage,
        detail: match &status.ending {
            Some(ending) => Detail::Ended {
                end_reason: ending.reason(),
                error_message: ending.failure().map(String::from),
            },
            None => Detail::Running { applied: status.applied, effective: status.effective },
        },
    }))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Terminated {
    status: &'static str,
    session_id: SessionId,
    usage: Usage,
}

pub async fn terminate(
    State(streams): State<Arc<Streams>>,
    caller: Caller,
    id: SessionId,
) -> ApiResult<Json<Terminated>> {
    let (record, stream) = admit(&streams, &caller, id).await?;
    let mut usage = record.status.usage;
    if let Ok(stream) = stream {
        stream.end(Ending::Terminated).await;
        usage = stream.status.borrow().usage;
    }
    Ok(Json(Terminated { status: "terminated", session_id: id, usage }))
}
