//! Creating, reading and ending a session.

use std::sync::Arc;

use axum::extract::State;
use axum::{Extension, Json};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::access::{self, Standing};
use super::hosting::Invitation;
use super::links::{Links, Spectating};
use crate::auth::{Caller, Grant, KeyHolder};
use crate::cast::frames::{PlayerView, RoomView, ScreenView};
use crate::cast::room::{Changes, Rules, Snapshot};
use crate::cast::run::{Rendering, RunOptions};
use crate::cast::session::{EndReason, NewSession, Options, Phase, RoomOptions};
use crate::cast::{Error, Sessions};
use crate::clock::Timestamp;
use crate::games::Game;
use crate::http::{ApiError, ApiResult, BaseUrl, Client, JsonBody};
use crate::ids::SessionId;
use crate::input::Controls;
use crate::stream::{Access, RenderOptions};
use crate::validate::check_size;

const MAX_SESSION_DATA_BYTES: usize = 64 * 1024;
const DEFAULT_MAX_PLAYERS: u16 = 16;
const MOST_PLAYERS: u16 = 256;
const LONGEST_GRACE_SECONDS: u32 = 21 * 24 * 3600;

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Request {
    game_id: String,
    game_url: String,
    session_data: Option<Box<RawValue>>,
    controller_url: Option<String>,
    max_players: Option<i64>,
    first_player_hosts: Option<bool>,
    direct_path: Option<bool>,
    audience: Option<bool>,
    seat_grace: Option<i64>,
    locked: Option<bool>,
    password: Option<String>,
    code_hidden: Option<bool>,
    render: Option<Render>,
    render_options: Option<RenderOptions>,
    controls: Option<Controls>,
}

#[derive(PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Render {
    Local,
    Cloud,
}

impl Request {
    fn options(&self, game: &Game) -> ApiResult<Options> {
        let max_players = self.max_players.map_or(Ok(DEFAULT_MAX_PLAYERS), u16::try_from).ok();
        let max_players = max_players.filter(|count| (1..=MOST_PLAYERS).contains(count));
        let controller_url = self.controller_url.as_ref();
        let is_cloud = self.render == Some(Render::Cloud);
        if self.controls.is_some() && !is_cloud {
            return Err(ApiError::invalid_body(
                r#"controls needs render:"cloud"; a TV cannot fake keys"#,
            ));
        }
        let cloud = || Rendering::Cloud {
            render_options: self.render_options.clone().unwrap_or_default(),
            controls: self.controls.clone(),
        };
        let grace = |seconds: i64| {
            let seconds = u32::try_from(seconds).ok();
            seconds.filter(|it| (1..=LONGEST_GRACE_SECONDS).contains(it)).ok_or_else(|| {
                let message =
                    format!("seatGrace must be from 1 to {LONGEST_GRACE_SECONDS} seconds");
                ApiError::invalid_body(message)
            })
        };
        let seat_grace = self.seat_grace.map(grace).transpose()?;
        let run = RunOptions {
            rendering: if is_cloud { cloud() } else { Rendering::Local },
            game_url: game.own_url("gameUrl", &self.game_url)?,
            controller_url: controller_url
                .map(|url| game.own_url("controllerUrl", url))
                .transpose()?,
            // A renderer stands beside the broker, so no path to it is shorter.
            direct_path: !is_cloud && self.direct_path.unwrap_or(true),
        };
        let room = RoomOptions {
            audience: self.audience.unwrap_or(false),
            seat_grace,
            max_players: max_players.ok_or_else(|| {
                ApiError::invalid_body(format!("maxPlayers must be from 1 to {MOST_PLAYERS}"))
            })?,
            first_player_hosts: self.first_player_hosts.unwrap_or(false),
        };
        Ok(Options { room, run })
    }
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Created {
    status: &'static str,
    session_token: String,
    expires_at: Timestamp,
    #[serde(flatten)]
    links: Links,
}

pub async fn create(
    State(sessions): State<Arc<Sessions>>,
    Extension(base): Extension<BaseUrl>,
    KeyHolder(tenant): KeyHolder,
    JsonBody(request): JsonBody<Request>,
) -> ApiResult<Json<Created>> {
    if request.game_id != tenant.game_id {
        let message = format!("gameId must be {:?}, the game that owns this key", tenant.game_id);
        return Err(ApiError::forbidden("wrong_game", message));
    }
    let game = Game::load(&sessions.db, &tenant.game_id).await?;
    let options = request.options(&game)?;
    let data = request.session_data.unwrap_or_else(|| RawValue::NULL.to_owned());
    check_size("sessionData", &data, MAX_SESSION_DATA_BYTES)?;
    let Request { locked, password, code_hidden, .. } = request;
    let mut rules = Rules::default();
    rules.apply(Changes { locked, password, code_hidden })?;
    let session = sessions.create(&game, NewSession { tenant, options, rules, data }).await?;
    if session.run.is_cloud_rendered()
        && let Err(refusal) = sessions.stream(&session).await
    {
        sessions.end(session.id, EndReason::Terminated).await?;
        return Err(refusal.into());
    }
    Ok(Json(Created {
        status: "created",
        session_token: sessions.token(&session, Grant::Host { session: session.id }),
        expires_at: session.expires_at,
        links: Links::new(&sessions, &session, &base)?,
    }))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Report {
    session_id: SessionId,
    status: &'static str,
    created_at: Timestamp,
    last_activity_at: Timestamp,
    expires_at: Timestamp,
    socket_url: String,
    #[serde(flatten)]
    options: Options,
    players: Vec<PlayerView>,
    screens: Vec<ScreenView>,
    #[serde(skip_serializing_if = "Option::is_none")]
    room: Option<RoomView>,
    #[serde(skip_serializing_if = "Option::is_none")]
    end_reason: Option<EndReason>,
    #[serde(flatten)]
    invitation: Option<Invitation>,
    #[serde(flatten)]
    spectating: Option<Spectating>,
}

pub async fn read(
    State(sessions): State<Arc<Sessions>>,
    Extension(base): Extension<BaseUrl>,
    Extension(client): Extension<Client>,
    caller: Caller,
    id: SessionId,
) -> ApiResult<Json<Report>> {
    let (session, standing) = access::admit_or_seat(&sessions, &caller, id).await?;
    let shows_code = standing == Standing::Screen || standing.is_host();
    let snapshot =
        match sessions.rooms.visit(&session, move |room, _, _| room.snapshot(shows_code)).await {
            Err(moved @ (Error::Moved | Error::Elsewhere(_))) => return Err(moved.into()),
            other => other.ok(),
        };
    let Snapshot { activity, players, screens, room } = snapshot.unwrap_or(Snapshot {
        activity: session.activity,
        players: Vec::new(),
        screens: Vec::new(),
        room: None,
    });
    let live = activity.first_screen_at.map_or("created", |_| "active");
    let (status, end_reason, invitation) = match &session.phase {
        Phase::Ended(reason) => ("terminated", Some(*reason), None),
        Phase::Live(code) if shows_code => {
            sessions.guesses.note_known(client, code.clone());
            (live, None, Some(Invitation::new(&base, code)))
        }
        Phase::Live(_) => (live, None, None),
    };
    Ok(Json(Report {
        session_id: id,
        status,
        created_at: session.created_at,
        last_activity_at: activity.last_at,
        expires_at: session.expires_at,
        socket_url: sessions.socket_url(&session, &base),
        options: session.all_options(),
        players,
        screens,
        room,
        spectating: invitation.as_ref().and_then(|_| Spectating::new(&sessions, &session, &base)),
        end_reason,
        invitation,
    }))
}

pub async fn watch(
    State(sessions): State<Arc<Sessions>>,
    Extension(base): Extension<BaseUrl>,
    caller: Caller,
    id: SessionId,
) -> ApiResult<Json<Access>> {
    let (session, standing) = access::admit(&sessions, &caller, id).await?;
    if !matches!(standing, Standing::Screen | Standing::Owner) {
        return Err(ApiError::forbidden("forbidden", "a seat cannot watch; use the receiverToken"));
    }
    let stream = sessions.stream(&session).await?;
    Ok(Json(Access::new(&sessions.cloud.streams, stream, &base)))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Terminated {
    status: &'static str,
    session_id: SessionId,
}

pub async fn terminate(
    State(sessions): State<Arc<Sessions>>,
    caller: Caller,
    id: SessionId,
) -> ApiResult<Json<Terminated>> {
    let (_, standing) = access::admit(&sessions, &caller, id).await?;
    standing.require_host("end the session")?;
    sessions.end(id, EndReason::Terminated).await?;
    Ok(Json(Terminated { status: "terminated", session_id: id }))
}
