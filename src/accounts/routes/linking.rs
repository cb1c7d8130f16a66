//! A link's steps: the game asks, the user answers at `/link-account`, and the game verifies.

use std::sync::Arc;

use axum::extract::{Path, State};
use axum::{Extension, Json};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use url::Url;

use super::identity::Token;
use crate::accounts::links::{self, Link, Request, Status};
use crate::accounts::{Accounts, users};
use crate::auth::{KeyHolder, User};
use crate::clock::Timestamp;
use crate::config::Email;
use crate::games::{Game, Listing, Origin, Review, Tenant};
use crate::http::{ApiError, ApiResult, BaseUrl, JsonBody, OwnSite, Success};
use crate::validate::check_text;

const MAX_GAME_USER_ID_BYTES: usize = 256;
const MAX_LINKS_A_USER: usize = 1000;

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Ask {
    game_user_id: String,
    redirect_url: String,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Asked {
    link_token: String,
    expires_at: Timestamp,
    link_url: String,
}

pub async fn ask(
    State(accounts): State<Arc<Accounts>>,
    Extension(base): Extension<BaseUrl>,
    KeyHolder(tenant): KeyHolder,
    JsonBody(ask): JsonBody<Ask>,
) -> ApiResult<Json<Asked>> {
    check_text("gameUserId", &ask.game_user_id, MAX_GAME_USER_ID_BYTES)?;
    let game = Game::load(&accounts.db, &tenant.game_id).await?;
    let redirect_url = game.own_url("redirectUrl", &ask.redirect_url)?;
    accounts.link_requests.admit(tenant.clone(), "this game has asked for too many links")?;
    let (link_token, expires_at) =
        Request::create(&accounts.db, &tenant, &ask.game_user_id, &redirect_url).await?;
    let link_url = base.page(&format!("/link-account?token={link_token}"));
    Ok(Json(Asked { link_token, expires_at, link_url }))
}

#[derive(Serialize, JsonSchema)]
pub struct Outcome {
    valid: bool,
    status: &'static str,
    #[serde(flatten)]
    link: Option<Confirmed>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Confirmed {
    user_id: String,
    game_user_id: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    email: Option<Email>,
    linked_at: Timestamp,
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Lookup {
    token: Option<String>,
    game_user_id: Option<String>,
}

pub async fn verify(
    State(accounts): State<Arc<Accounts>>,
    KeyHolder(tenant): KeyHolder,
    JsonBody(lookup): JsonBody<Lookup>,
) -> ApiResult<Json<Outcome>> {
    let not_linked = |status| Ok(Json(Outcome { valid: false, status, link: None }));
    let (game_user_id, request) = match (lookup.token, lookup.game_user_id) {
        (Some(token), _) => match Request::load(&accounts.db, &token).await? {
            Some(request) if request.tenant == tenant => {
                (request.game_user_id.clone(), Some(request))
            }
            _ => return not_linked("unknown"),
        },
        (None, Some(game_user_id)) => (game_user_id, None),
        (None, None) => return Err(ApiError::missing("token")),
    };
    let link = match request.as_ref().map(Request::status) {
        Some(Status::Pending) => return not_linked("pending"),
        Some(Status::Declined) => return not_linked("declined"),
        Some(Status::Expired) => return not_linked("expired"),
        Some(Status::Linked) | None => links::find(&accounts.db, &tenant, &game_user_id).await?,
    };
    let is_asked_for = |id: &String| request.is_none_or(|it| it.user_id.as_ref() == Some(id));
    let Some((user_id, linked_at)) = link.filter(|(id, _)| is_asked_for(id)) else {
        return not_linked("unlinked");
    };
    let email = users::email_of(&accounts.db, &user_id).await?;
    let link = Some(Confirmed { user_id, game_user_id, email, linked_at });
    Ok(Json(Outcome { valid: true, status: "linked", link }))
}

/// The request, its game, and where the user goes afterwards, which must still be the game's.
async fn open(accounts: &Accounts, token: &str) -> ApiResult<(Request, Game, Url)> {
    let request = Request::load(&accounts.db, token).await?.ok_or_else(|| {
        ApiError::not_found("link_not_found", "this link is unknown; start again from the game")
    })?;
    let game = Game::load(&accounts.db, &request.tenant.game_id).await?;
    let mut url = game.own_url("redirectUrl", &request.redirect_url)?;
    url.query_pairs_mut().append_pair("linkToken", token);
    Ok((request, game, url))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Description {
    #[serde(flatten)]
    tenant: Tenant,
    game_name: String,
    game_user_id: String,
    /// A game that awaits its review chose its own name, so the page says so.
    is_reviewed: bool,
    review: Option<Review>,
    /// The one that its developer proved. A game that the operator added has none.
    domain: Option<Origin>,
    origin: Option<Origin>,
    status: Status,
}

pub async fn describe(
    State(accounts): State<Arc<Accounts>>,
    JsonBody(Token { token }): JsonBody<Token>,
) -> ApiResult<Json<Description>> {
    let (request, game, url) = open(&accounts, &token).await?;
    let listing = Listing::load(&accounts.db, &game.id).await?;
    Ok(Json(Description {
        status: request.status(),
        tenant: request.tenant,
        game_name: game.name().into(),
        game_user_id: request.game_user_id,
        is_reviewed: listing.as_ref().is_none_or(|listing| listing.review == Review::Approved),
        review: listing.as_ref().map(|listing| listing.review),
        domain: listing.map(|listing| listing.origin),
        origin: Origin::of(&url),
    }))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Answered {
    redirect_url: Url,
}

pub async fn confirm(
    State(accounts): State<Arc<Accounts>>,
    _: OwnSite,
    User(user): User,
    JsonBody(Token { token }): JsonBody<Token>,
) -> ApiResult<Json<Answered>> {
    if links::of_user(&accounts.db, &user.user_id).await?.len() >= MAX_LINKS_A_USER {
        let message = format!("an account has at most {MAX_LINKS_A_USER} links; remove one");
        return Err(ApiError::conflict("too_many_links", message));
    }
    answer(&accounts, &token, Some(&user.user_id)).await
}

pub async fn decline(
    State(accounts): State<Arc<Accounts>>,
    _: OwnSite,
    JsonBody(Token { token }): JsonBody<Token>,
) -> ApiResult<Json<Answered>> {
    answer(&accounts, &token, None).await
}

async fn answer(accounts: &Accounts, token: &str, user: Option<&str>) -> ApiResult<Json<Answered>> {
    let (request, _, redirect_url) = open(accounts, token).await?;
    let is_repeat = match request.status() {
        Status::Linked => user.is_some() && request.user_id.as_deref() == user,
        status => status == Status::Declined && user.is_none(),
    };
    if is_repeat || request.answer(&accounts.db, user).await? {
        return Ok(Json(Answered { redirect_url }));
    }
    let message = "this link has expired or was answered already; start again from the game";
    Err(ApiError::conflict("link_closed", message))
}

pub async fn list(
    State(accounts): State<Arc<Accounts>>,
    User(user): User,
) -> ApiResult<Json<Vec<Link>>> {
    Ok(Json(links::of_user(&accounts.db, &user.user_id).await?))
}

pub async fn remove(
    State(accounts): State<Arc<Accounts>>,
    User(user): User,
    Path(game_id): Path<String>,
) -> ApiResult<Success> {
    links::remove(&accounts.db, &user.user_id, Some(&game_id)).await?;
    Ok(Success)
}
