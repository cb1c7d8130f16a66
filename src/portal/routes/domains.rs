//! A developer submits a domain and proves it, which creates its game.

use std::sync::Arc;

use axum::extract::{Path, State};
use axum::{Extension, Json};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use url::Url;

use super::access::Developer;
use crate::config::Email;
use crate::games::{Game, Listing, Origin, Proof};
use crate::http::{ApiError, ApiResult, BaseUrl, JsonBody, Refusal, Success};
use crate::portal::association::{self, Problems};
use crate::portal::claims::Claim;
use crate::portal::{Portal, news};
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
    let proof = Proof {
        game_id: file.app_id,
        name: file.name,
        origin: claim.origin.clone(),
        owner_id: by.user_id,
        contact: file.contact,
        version: file.version,
        features: as_json(&file.features),
    };
    let operators = &portal.settings.accounts.operators;
    if !news::save_proof(&portal.db, &proof, &by.email, operators, base.page("/portal")).await? {
        let id = proof.game_id;
        return not_yet(vec![format!("appId {id:?} is in use by another game; choose another")]);
    }
    Game::register(&portal.db, &proof.game_id, &[proof.origin]).await?;
    claim.remove(&portal.db).await?;
    Ok(Json(Finding {
        verified: true,
        problems: Vec::new(),
        game_id: Some(proof.game_id),
        contact: Some(proof.contact),
    }))
}
