//! A developer's games: what they are, their origins and their review.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::access::{Developer, Managed};
use super::domains::Domain;
use crate::clock::Timestamp;
use crate::config::Email;
use crate::games::keys::{self, KeyRecord};
use crate::games::{Author, Game, Listing, Origin, Review};
use crate::http::{ApiError, ApiResult, JsonBody, Success};
use crate::mail::Delivery;
use crate::portal::Portal;
use crate::portal::claims::Claim;
use crate::store::Db;
use crate::validate::check_text;

const MAX_ORIGINS: usize = 32;
const MAX_ORIGIN_BYTES: usize = 300;
const MAX_NOTE_BYTES: usize = 2000;

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Summary {
    game_id: String,
    name: String,
    origins: Vec<Origin>,
    #[serde(flatten)]
    listing: Option<Listed>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Listed {
    domain: Origin,
    contact: Email,
    version: String,
    features: Vec<String>,
    review: Review,
    revision: i64,
    note: Option<String>,
    note_by: Option<Author>,
    changed_at: Timestamp,
}

impl Summary {
    fn new(game: Game, listing: Option<Listing>) -> Self {
        let listing = listing.map(|it| Listed {
            domain: it.origin,
            contact: it.contact,
            version: it.version,
            features: serde_json::from_str(&it.features).unwrap_or_default(),
            review: it.review,
            revision: it.revision,
            note: it.note,
            note_by: it.note_by,
            changed_at: it.changed_at,
        });
        Self { name: game.name().into(), game_id: game.id, origins: game.origins, listing }
    }

    async fn load(db: &Db, id: &str) -> sqlx::Result<Self> {
        Ok(Self::new(Game::load(db, id).await?, Listing::load(db, id).await?))
    }
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Overview {
    email: Email,
    is_operator: bool,
    signups_open: bool,
    delivery: Delivery,
    games: Vec<Summary>,
    domains: Vec<Domain>,
}

pub async fn overview(
    State(portal): State<Arc<Portal>>,
    by: Developer,
) -> ApiResult<Json<Overview>> {
    let ids = match by.is_operator {
        true => Game::ids(&portal.db).await?,
        false => Listing::ids_of(&portal.db, &by.user_id).await?,
    };
    let mut games = Vec::new();
    for id in ids {
        games.push(Summary::load(&portal.db, &id).await?);
    }
    let claims = Claim::of_user(&portal.db, &by.user_id).await?;
    Ok(Json(Overview {
        email: by.email,
        is_operator: by.is_operator,
        signups_open: by.is_operator || !portal.settings.accounts.close_signups,
        delivery: portal.delivery,
        games,
        domains: claims.into_iter().map(Domain::from).collect(),
    }))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Detail {
    #[serde(flatten)]
    summary: Summary,
    is_certified: bool,
    keys: Vec<KeyRecord>,
}

pub async fn read(State(portal): State<Arc<Portal>>, managed: Managed) -> ApiResult<Json<Detail>> {
    let keys = keys::list(&portal.db, Some(&managed.game.id)).await?;
    let is_certified = managed.is_certified();
    Ok(Json(Detail { summary: Summary::new(managed.game, managed.listing), is_certified, keys }))
}

pub async fn delete(State(portal): State<Arc<Portal>>, managed: Managed) -> ApiResult<Success> {
    tracing::info!("the game {} is deleted in the portal", managed.game.id);
    managed.game.delete(&portal.db).await?;
    Ok(Success)
}

#[derive(Deserialize, JsonSchema)]
pub struct Note {
    note: Option<String>,
    /// The one that the sender saw.
    revision: Option<i64>,
}

pub async fn submit(
    State(portal): State<Arc<Portal>>,
    managed: Managed,
    body: JsonBody<Note>,
) -> ApiResult<Success> {
    portal.changes.admit(managed.game.id.clone(), "this game has been changed too often")?;
    advance(&portal.db, &managed, Review::Submitted, body.0).await
}

pub async fn approve(
    State(portal): State<Arc<Portal>>,
    managed: Managed,
    body: JsonBody<Note>,
) -> ApiResult<Success> {
    advance(&portal.db, &managed, Review::Approved, body.0).await
}

pub async fn reject(
    State(portal): State<Arc<Portal>>,
    managed: Managed,
    body: JsonBody<Note>,
) -> ApiResult<Success> {
    advance(&portal.db, &managed, Review::Rejected, body.0).await
}

async fn advance(
    db: &Db,
    managed: &Managed,
    to: Review,
    Note { note, revision }: Note,
) -> ApiResult<Success> {
    if to != Review::Submitted && !managed.by.is_operator {
        return Err(ApiError::forbidden(
            "forbidden",
            "only an --operator of the broker reviews games",
        ));
    }
    let note = note.as_deref().map(str::trim).filter(|note| !note.is_empty());
    let on_one_line = note.map(|note| note.replace(['\r', '\n', '\t'], " "));
    on_one_line.iter().try_for_each(|note| check_text("note", note, MAX_NOTE_BYTES))?;
    Listing::advance(db, &managed.game.id, to, note, revision).await?;
    Ok(Success)
}

#[derive(Deserialize, JsonSchema)]
pub struct Named {
    origin: String,
}

impl Named {
    fn origin(&self) -> ApiResult<Origin> {
        check_text("origin", self.origin.trim(), MAX_ORIGIN_BYTES)?;
        self.origin.parse().map_err(|why| ApiError::invalid_body(format!("origin: {why}")))
    }
}

pub async fn add_origin(
    State(portal): State<Arc<Portal>>,
    Managed { game, .. }: Managed,
    JsonBody(named): JsonBody<Named>,
) -> ApiResult<Success> {
    let origin = named.origin()?;
    if game.origins.len() >= MAX_ORIGINS {
        let message = format!("a game has at most {MAX_ORIGINS} origins; remove one");
        return Err(ApiError::conflict("too_many_origins", message));
    }
    Game::register(&portal.db, &game.id, &[origin]).await?;
    Ok(Success)
}

pub async fn remove_origin(
    State(portal): State<Arc<Portal>>,
    Managed { game, .. }: Managed,
    JsonBody(named): JsonBody<Named>,
) -> ApiResult<Success> {
    game.remove_origin(&portal.db, &named.origin()?).await?;
    Ok(Success)
}
