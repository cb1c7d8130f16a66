//! Creating a stream, and what a game may create.

use std::sync::Arc;

use axum::extract::State;
use axum::{Extension, Json};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use url::Url;

use crate::auth::{Caller, Grant, KeyHolder};
use crate::clock::Timestamp;
use crate::config::IceServer;
use crate::games::{Environment, Game, Origin, Tenant};
use crate::http::{ApiError, ApiResult, BaseUrl, JsonBody};
use crate::ids::SessionId;
use crate::store::RETENTION;
use crate::stream::model::MAX_DATA_BYTES;
use crate::stream::model::Placed;
use crate::stream::model::Usage;
use crate::stream::model::{Applied, RenderOptions};
use crate::stream::model::{Content, Launched, NewStream};
use crate::stream::service::{CreatorToken, Streams};
use crate::stream::store;
use crate::validate::check_size;

const MAX_ICE_SERVERS: usize = 16;

/// How a viewer reaches a stream.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Access {
    signaling_url: String,
    ice_servers: Vec<IceServer>,
}

impl Access {
    pub fn new(streams: &Streams, stream: Placed, base: &BaseUrl) -> Self {
        let ticket = streams.token(stream, Grant::Viewer { session: stream.id });
        Self {
            signaling_url: base
                .socket(&format!("/api/v1/stream/session/{}/signaling?ticket={ticket}", stream.id)),
            ice_servers: streams.ice_servers(stream),
        }
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Create {
    render_url: Option<String>,
    renderer: Option<Renderer>,
    render_options: Option<RenderOptions>,
    initial_data: Option<Box<RawValue>>,
    web_rtc_config: Option<WebRtcConfig>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Renderer {
    Chromium,
    Native,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct WebRtcConfig {
    ice_servers: Option<Vec<IceServer>>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Created {
    session_id: SessionId,
    status: &'static str,
    renderer_id: String,
    #[serde(flatten)]
    access: Access,
    estimated_start_time: u64,
    region: String,
    session_token: String,
    whep_url: String,
    applied: Applied,
    #[serde(flatten)]
    publishing: Option<Publishing>,
}

/// How a native engine reaches its stream.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Publishing {
    whip_url: String,
    input_url: String,
}

pub async fn create(
    State(streams): State<Arc<Streams>>,
    Extension(base): Extension<BaseUrl>,
    caller: Caller,
    JsonBody(request): JsonBody<Create>,
) -> ApiResult<Json<Created>> {
    let (tenant, creator) = match caller {
        Caller::Key(tenant) => (tenant, None),
        Caller::Token(Grant::StreamCreator { tenant, id, made_at }) => {
            let made_at = made_at.map_or_else(Timestamp::now, Timestamp);
            if !Game::existed_at(streams.db()?, &tenant.game_id, made_at).await? {
                return Err(ApiError::unauthorized(
                    "invalid_auth",
                    "this token's game has been deleted",
                ));
            }
            (tenant, Some(id))
        }
        Caller::Token(Grant::User(user)) => {
            (users_game(&streams, request.render_url.as_deref()).await?, Some(user.user_id))
        }
        Caller::Token(_) => {
            let message =
                "this token cannot create streams; get one from POST /api/v1/stream/token";
            return Err(ApiError::forbidden("forbidden", message));
        }
    };
    let game = Game::load(streams.db()?, &tenant.game_id).await?;
    let content = match (&request.renderer, &request.render_url) {
        (Some(Renderer::Native), _) if creator.is_none() => Content::Engine,
        (Some(Renderer::Native), _) => {
            return Err(ApiError::forbidden(
                "forbidden",
                "only the game's key creates a native stream",
            ));
        }
        (_, Some(url)) => Content::Page(game.own_url("renderUrl", url)?),
        (_, None) => return Err(ApiError::missing("renderUrl")),
    };
    let is_native = matches!(content, Content::Engine);
    let Create { initial_data, render_options, web_rtc_config, .. } = request;
    check_size("initialData", initial_data.as_deref().unwrap_or(RawValue::NULL), MAX_DATA_BYTES)?;
    let own_servers = web_rtc_config.unwrap_or_default().ice_servers.unwrap_or_default();
    if own_servers.len() > MAX_ICE_SERVERS {
        return Err(ApiError::invalid_body(format!(
            "webRtcConfig.iceServers holds at most {MAX_ICE_SERVERS}"
        )));
    }
    let options = render_options.unwrap_or_default();
    let new = NewStream { tenant, creator, options, initial_data, content };
    let Launched { placed: stream, region, expected_start_ms, applied } =
        streams.create(&game, new).await?;
    // The client's own servers are for its viewer. The renderer is never pointed at them.
    let mut access = Access::new(&streams, stream, &base);
    access.ice_servers.extend(own_servers);
    let publishing = is_native.then(|| {
        let ticket = streams.token(stream, Grant::Publisher { session: stream.id });
        let path = |name| format!("/api/v1/stream/session/{}/{name}?ticket={ticket}", stream.id);
        Publishing { whip_url: base.page(&path("whip")), input_url: base.socket(&path("input")) }
    });
    Ok(Json(Created {
        session_id: stream.id,
        status: "initializing",
        renderer_id: format!("{region}-{}", &stream.id.to_string()[..8]),
        access,
        estimated_start_time: if is_native { 0 } else { expected_start_ms },
        region,
        session_token: streams.token(stream, Grant::Stream { session: stream.id }),
        whep_url: streams.whep_url(stream.id, streams.expiry(stream) + RETENTION, &base),
        applied,
        publishing,
    }))
}

/// A user's token names no game, so the page's origin does.
async fn users_game(streams: &Streams, render_url: Option<&str>) -> ApiResult<Tenant> {
    let url = Url::parse(render_url.ok_or_else(|| ApiError::missing("renderUrl"))?).ok();
    let origin = url.as_ref().and_then(Origin::of);
    let origin =
        origin.ok_or_else(|| ApiError::invalid_body("renderUrl must be an http(s) URL"))?;
    let game_id = Game::for_users(streams.db()?, &origin).await?.ok_or_else(|| {
        let cure = "the operator allows it with `castbroker games edit --user-streams true`";
        let message = format!("no game lets a user's token stream from {origin}; {cure}");
        ApiError::forbidden("origin_not_allowed", message)
    })?;
    Ok(Tenant { game_id, environment: Environment::Live })
}

pub async fn token(
    State(streams): State<Arc<Streams>>,
    KeyHolder(tenant): KeyHolder,
) -> Json<CreatorToken> {
    Json(streams.creator_token(tenant))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Budget {
    usage: Usage,
    monthly_stream_minutes: Option<i64>,
    max_streams: i64,
}

pub async fn usage(
    State(streams): State<Arc<Streams>>,
    KeyHolder(tenant): KeyHolder,
) -> ApiResult<Json<Budget>> {
    let game = Game::load(streams.db()?, &tenant.game_id).await?;
    Ok(Json(Budget {
        usage: store::used_this_month(streams.db()?, &tenant).await?,
        monthly_stream_minutes: game.monthly_stream_minutes(tenant.environment),
        max_streams: game.max_streams(tenant.environment),
    }))
}
