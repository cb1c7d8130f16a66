//! A link ties a game's own user to one of ours. The game asks for it, and the user confirms it.

use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use url::Url;

use crate::clock::Timestamp;
use crate::games::Tenant;
use crate::random;
use crate::store::{Db, digest, stored_as_text};
use crate::webhooks::{self, Event};

const REQUEST_LIFETIME: Duration = Duration::from_secs(1800);
/// How long after that the game can still ask what became of a request that is no live link's.
const OUTCOME_KEPT: Duration = Duration::from_secs(24 * 3600);

#[derive(Serialize, sqlx::FromRow, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Link {
    #[serde(flatten)]
    #[sqlx(flatten)]
    tenant: Tenant,
    game_name: String,
    game_user_id: String,
    linked_at: Timestamp,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Status {
    Pending,
    Linked,
    Declined,
    Expired,
}

stored_as_text!(Status);

#[derive(sqlx::FromRow)]
pub(super) struct Request {
    sha256: String,
    #[sqlx(flatten)]
    pub tenant: Tenant,
    pub game_user_id: String,
    pub redirect_url: String,
    expires_at: Timestamp,
    status: Status,
    pub user_id: Option<String>,
}

impl Request {
    /// Returns its token, and when that expires.
    pub async fn create(
        db: &Db,
        tenant: &Tenant,
        game_user_id: &str,
        redirect_url: &Url,
    ) -> sqlx::Result<(String, Timestamp)> {
        let (token, expires_at) = (random::alphanumeric(32), Timestamp::now() + REQUEST_LIFETIME);
        sqlx::query("INSERT INTO link_requests (sha256, game_id, environment, game_user_id, redirect_url, expires_at, status, user_id)
                     VALUES ($1, $2, $3, $4, $5, $6, $7, NULL)")
            .bind(digest(&token))
            .bind(&tenant.game_id)
            .bind(tenant.environment)
            .bind(game_user_id)
            .bind(redirect_url.as_str())
            .bind(expires_at)
            .bind(Status::Pending)
            .execute(db)
            .await?;
        Ok((token, expires_at))
    }

    pub async fn load(db: &Db, token: &str) -> sqlx::Result<Option<Self>> {
        let select = sqlx::query_as("SELECT * FROM link_requests WHERE sha256 = $1");
        select.bind(digest(token)).fetch_optional(db).await
    }

    pub fn status(&self) -> Status {
        match self.status {
            Status::Pending if self.expires_at <= Timestamp::now() => Status::Expired,
            other => other,
        }
    }

    /// Links it to the user, or declines it if there is none. False if it is no longer pending.
    pub async fn answer(&self, db: &Db, user_id: Option<&str>) -> sqlx::Result<bool> {
        let (mut transaction, now) = (db.begin().await?, Timestamp::now());
        let answered = sqlx::query(
            "UPDATE link_requests SET status = $2, user_id = $3
             WHERE sha256 = $1 AND status = 'pending' AND expires_at > $4",
        )
        .bind(&self.sha256)
        .bind(user_id.map_or(Status::Declined, |_| Status::Linked))
        .bind(user_id)
        .bind(now);
        if answered.execute(&mut *transaction).await?.rows_affected() == 0 {
            return Ok(false);
        }
        let Some(user_id) = user_id else {
            return transaction.commit().await.map(|()| true);
        };
        let former: Option<String> = sqlx::query_scalar(
            "DELETE FROM links WHERE game_id = $1 AND environment = $2 AND game_user_id = $3
             RETURNING user_id",
        )
        .bind(&self.tenant.game_id)
        .bind(self.tenant.environment)
        .bind(&self.game_user_id)
        .fetch_optional(&mut *transaction)
        .await?;
        sqlx::query(
            "INSERT INTO links (game_id, environment, game_user_id, user_id, linked_at)
             VALUES ($1, $2, $3, $4, $5)
             ON CONFLICT (game_id, environment, game_user_id)
             DO UPDATE SET user_id = $4, linked_at = $5",
        )
        .bind(&self.tenant.game_id)
        .bind(self.tenant.environment)
        .bind(&self.game_user_id)
        .bind(user_id)
        .bind(now)
        .execute(&mut *transaction)
        .await?;
        let replaced = former.filter(|former| former != user_id);
        let unlinked = replaced.map(|it| event(Event::AccountUnlinked, &it, &self.game_user_id));
        let linked = event(Event::AccountLinked, user_id, &self.game_user_id);
        let events = unlinked.into_iter().chain([linked]);
        webhooks::commit_with(transaction, &self.tenant, events).await.map(|()| true)
    }
}

fn event(kind: Event, user_id: &str, game_user_id: &str) -> (Event, Value) {
    (kind, json!({ "userId": user_id, "gameUserId": game_user_id }))
}

/// Whom the game's user is linked to, and since when.
pub async fn find(
    db: &Db,
    tenant: &Tenant,
    game_user_id: &str,
) -> sqlx::Result<Option<(String, Timestamp)>> {
    let select = "SELECT user_id, linked_at FROM links
                  WHERE game_id = $1 AND environment = $2 AND game_user_id = $3";
    let select = sqlx::query_as(select).bind(&tenant.game_id).bind(tenant.environment);
    select.bind(game_user_id).fetch_optional(db).await
}

pub async fn exists(db: &Db, tenant: &Tenant, user_id: &str) -> sqlx::Result<bool> {
    let select =
        "SELECT user_id FROM links WHERE game_id = $1 AND environment = $2 AND user_id = $3";
    let select = sqlx::query(select).bind(&tenant.game_id).bind(tenant.environment);
    Ok(select.bind(user_id).fetch_optional(db).await?.is_some())
}

pub(super) async fn of_user(db: &Db, user_id: &str) -> sqlx::Result<Vec<Link>> {
    let select = "SELECT links.*, COALESCE(games.name, games.id) AS game_name
                  FROM links JOIN games ON games.id = game_id WHERE user_id = $1 ORDER BY linked_at";
    sqlx::query_as(select).bind(user_id).fetch_all(db).await
}

/// Removes the user's links to one game, or to all, and tells each game.
pub(super) async fn remove(db: &Db, user_id: &str, game_id: Option<&str>) -> sqlx::Result<()> {
    for Link { tenant, .. } in of_user(db, user_id).await? {
        if game_id.is_some_and(|id| id != tenant.game_id) {
            continue;
        }
        let mut transaction = db.begin().await?;
        let delete = "DELETE FROM links WHERE game_id = $1 AND environment = $2 AND user_id = $3
                      RETURNING game_user_id";
        let delete = sqlx::query_scalar(delete).bind(&tenant.game_id).bind(tenant.environment);
        let removed: Vec<String> = delete.bind(user_id).fetch_all(&mut *transaction).await?;
        let events: Vec<_> =
            removed.iter().map(|it| event(Event::AccountUnlinked, user_id, it)).collect();
        webhooks::commit_with(transaction, &tenant, events).await?;
    }
    Ok(())
}

pub(super) async fn purge(db: &Db) -> sqlx::Result<()> {
    let forgotten = "expires_at < $1 AND NOT EXISTS (
        SELECT 1 FROM links WHERE links.game_id = link_requests.game_id
        AND links.environment = link_requests.environment
        AND links.game_user_id = link_requests.game_user_id AND links.user_id = link_requests.user_id)";
    db.purge("link_requests", forgotten, Timestamp::now() - OUTCOME_KEPT).await
}
