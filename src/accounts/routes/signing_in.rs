//! Getting, renewing and giving up a user's tokens.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::{Extension, Json};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::accounts::{Accounts, email_codes, users};
use crate::auth::{self, Grant, Purpose, SignIn, User};
use crate::clock::Timestamp;
use crate::config::Email;
use crate::http::{ApiError, ApiResult, Client, JsonBody, Success};
use crate::mail::Delivery;

const SESSION_TOKEN_LIFETIME: Duration = Duration::from_secs(900);

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Tokens {
    success: bool,
    user_id: String,
    session_token: String,
    refresh_token: String,
    expires_in: u64,
}

impl Accounts {
    async fn tokens(&self, refresh_token: String) -> ApiResult<Tokens> {
        let sign_in = SignIn::renew(&self.db, &refresh_token).await?.ok_or_else(|| {
            let message = "the refresh token is unknown, expired or revoked; sign in again";
            ApiError::unauthorized("invalid_auth", message)
        })?;
        let expires_at = Timestamp::now() + SESSION_TOKEN_LIFETIME;
        Ok(Tokens {
            success: true,
            user_id: sign_in.user_id.clone(),
            session_token: self.signer.sign(Grant::User(sign_in), expires_at),
            refresh_token,
            expires_in: SESSION_TOKEN_LIFETIME.as_secs(),
        })
    }

    async fn sign_in(&self, user_id: &str, purpose: Purpose) -> ApiResult<Tokens> {
        self.tokens(SignIn::start(&self.db, user_id, purpose).await?).await
    }

    async fn sign_in_anonymously(&self) -> ApiResult<Tokens> {
        self.sign_in(&users::create_anonymous(&self.db).await?, Purpose::Play).await
    }
}

pub async fn anonymous(
    State(accounts): State<Arc<Accounts>>,
    Extension(client): Extension<Client>,
) -> ApiResult<Json<Tokens>> {
    accounts.new_users.admit(client, "too many new users came from this address")?;
    accounts.sign_in_anonymously().await.map(Json)
}

#[derive(Deserialize, JsonSchema)]
pub struct CodeRequest {
    email: Email,
    purpose: Option<Purpose>,
}

#[derive(Serialize, JsonSchema)]
pub struct CodeSent {
    #[serde(flatten)]
    tokens: Tokens,
    delivery: Delivery,
}

pub async fn request_code(
    State(accounts): State<Arc<Accounts>>,
    Extension(client): Extension<Client>,
    JsonBody(request): JsonBody<CodeRequest>,
) -> ApiResult<Json<CodeSent>> {
    accounts.code_requests.admit(client, "too many codes were asked for from this address")?;
    let purpose = request.purpose.unwrap_or_default();
    email_codes::send(&accounts.db, &accounts.mailer, &request.email, purpose).await?;
    let expires_in = email_codes::LIFETIME.as_secs();
    let tokens = Tokens { expires_in, ..accounts.sign_in_anonymously().await? };
    Ok(Json(CodeSent { tokens, delivery: accounts.mailer.delivery() }))
}

#[derive(Deserialize, JsonSchema)]
pub struct Proof {
    email: Email,
    code: String,
}

pub async fn verify(
    State(accounts): State<Arc<Accounts>>,
    Extension(client): Extension<Client>,
    caller: ApiResult<User>,
    JsonBody(Proof { email, code }): JsonBody<Proof>,
) -> ApiResult<Json<Tokens>> {
    accounts.wrong_codes.admit(client, "too many wrong codes came from this address")?;
    let purpose = email_codes::redeem(&accounts.db, &email, &code).await?.ok_or_else(|| {
        let message = "code is wrong, used or expired; check the newest mail, or ask for a new one";
        ApiError::new(StatusCode::BAD_REQUEST, "invalid_code", message)
    })?;
    accounts.wrong_codes.give_back(&client);
    let caller = caller.ok().map(|User(sign_in)| sign_in.user_id);
    let user_id = users::owner_of(&accounts.db, &email, caller.as_deref()).await?;
    accounts.sign_in(&user_id, purpose).await.map(Json)
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Holder {
    refresh_token: Option<String>,
    everywhere: Option<bool>,
}

impl Holder {
    fn refresh_token(&self, headers: &HeaderMap) -> Option<String> {
        let bearer = || auth::bearer(headers).ok().filter(|it| !auth::is_token(it));
        let cookie = || {
            let lines = headers.get_all(header::COOKIE).iter().filter_map(|it| it.to_str().ok());
            lines.flat_map(|line| line.split(';')).find_map(|it| it.trim().strip_prefix("refresh="))
        };
        self.refresh_token.as_deref().or_else(bearer).or_else(cookie).map(String::from)
    }
}

pub async fn refresh(
    State(accounts): State<Arc<Accounts>>,
    headers: HeaderMap,
    JsonBody(holder): JsonBody<Holder>,
) -> ApiResult<Json<Tokens>> {
    let token = holder.refresh_token(&headers).ok_or_else(|| {
        let code = auth::bearer(&headers).map_or("missing_auth", |_| "invalid_auth");
        let message = "send the refresh token: as refreshToken, as Bearer or as the cookie refresh";
        ApiError::unauthorized(code, message)
    })?;
    accounts.tokens(token).await.map(Json)
}

/// Ends the sign-in of each token that comes with it. Even one that has expired will do.
pub async fn logout(
    State(accounts): State<Arc<Accounts>>,
    headers: HeaderMap,
    JsonBody(holder): JsonBody<Holder>,
) -> ApiResult<Success> {
    let mut sign_ins = Vec::new();
    if let Some(token) = holder.refresh_token(&headers) {
        sign_ins.extend(SignIn::renew(&accounts.db, &token).await?);
    }
    let bearer = auth::bearer(&headers).ok();
    if let Some(Grant::User(claimed)) = bearer.and_then(|it| accounts.signer.read_even_expired(it))
    {
        sign_ins.extend(SignIn::load(&accounts.db, &claimed.id).await?);
    }
    if sign_ins.is_empty() && holder.everywhere == Some(true) {
        let message = "this sign-in has ended, so it cannot end the others; sign in again first";
        return Err(ApiError::unauthorized("invalid_auth", message));
    }
    for sign_in in sign_ins {
        match holder.everywhere {
            Some(true) => sign_in.end_everywhere(&accounts.db).await?,
            _ => sign_in.end(&accounts.db).await?,
        }
    }
    Ok(Success)
}
