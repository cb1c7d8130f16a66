//! Who a user is: to themselves, and to a game that they hand a web code.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::accounts::Accounts;
use crate::accounts::{links, users, web_codes};
use crate::auth::{KeyHolder, Purpose, User};
use crate::config::Email;
use crate::games::{GameId, Listing};
use crate::http::{ApiError, ApiResult, JsonBody, Success};

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Me {
    user_id: String,
    #[serde(flatten)]
    address: Address,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Address {
    is_verified: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    email: Option<Email>,
}

impl From<Option<Email>> for Address {
    fn from(email: Option<Email>) -> Self {
        Self { is_verified: email.is_some(), email }
    }
}

pub async fn read(User(user): User) -> Json<Me> {
    Json(Me { user_id: user.user_id, address: user.email.into() })
}

pub async fn delete(State(accounts): State<Arc<Accounts>>, User(user): User) -> ApiResult<Success> {
    // Any game that the developer plays may hold such a token.
    if user.purpose != Purpose::Portal
        && !Listing::ids_of(&accounts.db, &user.user_id).await?.is_empty()
    {
        let message = "this account owns games in the developer portal; delete it from there";
        return Err(ApiError::forbidden("portal_sign_in_required", message));
    }
    links::remove(&accounts.db, &user.user_id, None).await?;
    users::delete(&accounts.db, &user.user_id).await?;
    Ok(Success)
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Audience {
    game_id: Option<GameId>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct WebCode {
    code: String,
    expires_in: u64,
}

pub async fn web_code(
    State(accounts): State<Arc<Accounts>>,
    User(user): User,
    JsonBody(Audience { game_id }): JsonBody<Audience>,
) -> ApiResult<Json<WebCode>> {
    accounts.web_codes.admit(user.user_id.clone(), "this user has asked for too many web codes")?;
    let code = web_codes::create(&accounts.db, &user, game_id.as_deref()).await?;
    Ok(Json(WebCode { code, expires_in: web_codes::LIFETIME.as_secs() }))
}

#[derive(Deserialize, JsonSchema)]
pub struct Token {
    pub token: String,
}

#[derive(Default, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Verdict {
    valid: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    ogs_user_id: Option<String>,
    #[serde(flatten)]
    address: Option<Address>,
}

pub async fn verify_web_code(
    State(accounts): State<Arc<Accounts>>,
    KeyHolder(tenant): KeyHolder,
    JsonBody(Token { token }): JsonBody<Token>,
) -> ApiResult<Json<Verdict>> {
    let Some(user_id) = web_codes::redeem(&accounts.db, &token, &tenant.game_id).await? else {
        return Ok(Json(Verdict::default()));
    };
    let address = Some(users::email_of(&accounts.db, &user_id).await?.into());
    Ok(Json(Verdict { valid: true, ogs_user_id: Some(user_id), address }))
}
