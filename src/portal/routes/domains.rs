//! A developer submits a domain and proves it, which creates its game.

use std::sync::Arc;

use axum::extract::{Path, State};
use axum::{Extension, Json};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use url::Url;

use super::access::Developer;
use crate::clock::Timestamp;
use crate::config::Email;
use crate::games::{Environment, Game, Listing, Origin, Review, Tenant, keys};
use crate::http::{ApiError, ApiResult, BaseUrl, JsonBody, Refusal, Success};
use crate::portal::Portal;
use crate::portal::association::{self, Problems};
use crate::portal::claims::Claim;
use crate::store::as_json;
use crate::validate::check_text;

const MAX_CLAIMS_A_USER: usize = 20;
const MAX_GAMES_A_USER: usize = 100;
const MAX_DOMAIN_BYTES: usize = 300;

#[derive(Deserialize, JsonSchema)]
pub struct Submission {
    domain: String,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Domain {
    id: String,
    origin: Origin,
    file_url: String,
    verification: String,
}

impl From<Claim> for Domain {
    fn from(Claim { id, origin, token }: Claim) -> Self {
        Self { id, file_url: format!("{origin}{}", association::PATH), origin, verification: token }
    }
}

fn check_signups(portal: &Portal, by: &Developer) -> ApiResult<()> {
    if portal.settings.accounts.close_signups && !by.is_operator {
        let message = "this broker takes no new games; ask its operator";
        return Err(ApiError::forbidden("signups_closed", message));
    }
    Ok(())
}

pub async fn claim(
    State(portal): State<Arc<Portal>>,
    by: Developer,
    JsonBody(Submission { domain }): JsonBody<Submission>,
) -> ApiResult<Json<Domain>> {
    check_signups(&portal, &by)?;
    let typed = domain.trim();
    check_text("domain", typed, MAX_DOMAIN_BYTES)?;
    let spelt = if typed.contains("://") { typed.into() } else { format!("https://{typed}") };
    let (Ok(url), Ok(origin)) = (Url::parse(&spelt), spelt.parse::<Origin>()) else {
        return Err(ApiError::invalid_body("domain must be one such as game.example.com"));
    };
    portal.checks.admit(by.user_id.clone(), "you have checked too many domains")?;
    if let Err(Refusal::Forbidden(cause)) = portal.http.vet(&url).await {
        return Err(ApiError::forbidden("private_address", format!("domain: {cause}")));
    }
    let claims = Claim::of_user(&portal.db, &by.user_id).await?;
    if claims.iter().filter(|claim| claim.origin != origin).count() >= MAX_CLAIMS_A_USER {
        let message = format!("at most {MAX_CLAIMS_A_USER} domains may await proof; remove one");
        return Err(ApiError::conflict("too_many_domains", message));
    }
    Ok(Json(Claim::make(&portal.db, &by.user_id, &origin).await?.into()))
}

async fn find(portal: &Portal, by: &Developer, id: &str) -> ApiResult<Claim> {
    let claims = Claim::of_user(&portal.db, &by.user_id).await?;
    claims.into_iter().find(|claim| claim.id == id).ok_or_else(|| {
        ApiError::not_found("domain_not_found", "you have no domain that awaits proof with this id")
    })
}

pub async fn withdraw(
    State(portal): State<Arc<Portal>>,
    by: Developer,
    Path(id): Path<String>,
) -> ApiResult<Success> {
    find(&portal, &by, &id).await?.remove(&portal.db).await?;
    Ok(Success)
}

#[derive(Default, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Finding {
    verified: bool,
    problems: Problems,
    #[serde(skip_serializing_if = "Option::is_none")]
    game_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    contact: Option<Email>,
}

pub async fn verify(
    State(portal): State<Arc<Portal>>,
    Extension(base): Extension<BaseUrl>,
    by: Developer,
    Path(id): Path<String>,
) -> ApiResult<Json<Finding>> {
    let not_yet = |problems| Ok(Json(Finding { problems, ..Finding::default() }));
    check_signups(&portal, &by)?;
    let claim = find(&portal, &by, &id).await?;
    portal.checks.admit(by.user_id.clone(), "you have checked too many domains")?;
    if Listing::ids_of(&portal.db, &by.user_id).await?.len() >= MAX_GAMES_A_USER {
        let message = format!("a developer has at most {MAX_GAMES_A_USER} games");
        return Err(ApiError::conflict("too_many_games", message));
    }
    let url = format!("{}{}", claim.origin, association::PATH);
    let file = match association::fetch(&portal.http, &url, &claim.token).await {
        Ok(file) => file,
        Err(problems) => return not_yet(problems),
    };
    let listing = Listing {
        game_id: file.app_id,
        origin: claim.origin.clone(),
        owner_id: Some(by.user_id),
        contact: file.contact,
        version: file.version,
        features: as_json(&file.features),
        review: Review::Testing,
        note: None,
        changed_at: Timestamp::now(),
    };
    if !listing.save(&portal.db).await? {
        return not_yet(vec![format!(
            "appId {:?} is in use by another game; choose another",
            listing.game_id
        )]);
    }
    Game::register(&portal.db, &listing.game_id, std::slice::from_ref(&claim.origin)).await?;
    if Game::load(&portal.db, &listing.game_id).await?.name() != file.name {
        Listing::review_again(&portal.db, &listing.game_id).await?;
    }
    Game::rename(&portal.db, &listing.game_id, &file.name).await?;
    mail_test_key(&portal, &listing, &base).await?;
    claim.remove(&portal.db).await?;
    let Listing { game_id, contact, .. } = listing;
    Ok(Json(Finding {
        verified: true,
        problems: Vec::new(),
        game_id: Some(game_id),
        contact: Some(contact),
    }))
}

async fn mail_test_key(portal: &Portal, listing: &Listing, base: &BaseUrl) -> ApiResult<()> {
    let Listing { game_id, origin, contact, .. } = listing;
    let tenant = Tenant { game_id: game_id.clone(), environment: Environment::Test };
    let (key, link) = (keys::create(&portal.db, &tenant).await?, base.page("/portal"));
    let text = format!(
        "{origin} is verified as the home of {game_id}.\nThis test key works now:\n\n    {key}\n\n\
             Keep it on your server. When the game is ready, submit it for review\n\
             to unlock live keys:\n\n    {link}\n"
    );
    let sent = portal.mailer.send(contact, &format!("Your test key for {game_id}"), text).await;
    if sent.is_err() {
        keys::revoke(&portal.db, &key, Timestamp::now()).await?;
    }
    Ok(sent?)
}
