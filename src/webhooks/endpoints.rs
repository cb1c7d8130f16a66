//! The URLs at which games take webhooks.

use schemars::JsonSchema;
use serde::Serialize;
use sqlx::{AnyExecutor, FromRow, Row};

use super::Event;
use crate::clock::Timestamp;
use crate::games::Tenant;
use crate::store::{Db, DbRow, as_json, decoded};

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Endpoint {
    pub id: String,
    pub url: String,
    pub events: Vec<Event>,
    #[serde(skip)]
    pub secret: String,
    pub created_at: Timestamp,
    pub failure: Option<String>,
}

impl FromRow<'_, DbRow> for Endpoint {
    fn from_row(row: &DbRow) -> sqlx::Result<Self> {
        Ok(Self {
            id: row.try_get("id")?,
            url: row.try_get("url")?,
            events: decoded(serde_json::from_str(row.try_get("events")?))?,
            secret: row.try_get("secret")?,
            created_at: row.try_get("created_at")?,
            failure: row.try_get("failure")?,
        })
    }
}

impl Endpoint {
    pub fn takes(&self, event: Event) -> bool {
        self.events.is_empty() || self.events.contains(&event)
    }

    pub async fn insert(&self, db: &Db, tenant: &Tenant) -> sqlx::Result<()> {
        sqlx::query("INSERT INTO webhooks (id, game_id, environment, url, events, secret, created_at, failure)
                     VALUES ($1, $2, $3, $4, $5, $6, $7, NULL)")
            .bind(&self.id)
            .bind(&tenant.game_id)
            .bind(tenant.environment)
            .bind(&self.url)
            .bind(as_json(&self.events))
            .bind(&self.secret)
            .bind(self.created_at)
            .execute(db)
            .await
            .map(drop)
    }

    pub async fn of(db: impl AnyExecutor<'_>, tenant: &Tenant) -> sqlx::Result<Vec<Self>> {
        let select =
            "SELECT * FROM webhooks WHERE game_id = $1 AND environment = $2 ORDER BY created_at";
        sqlx::query_as(select).bind(&tenant.game_id).bind(tenant.environment).fetch_all(db).await
    }

    pub async fn load(db: &Db, id: &str) -> sqlx::Result<Option<Self>> {
        sqlx::query_as("SELECT * FROM webhooks WHERE id = $1").bind(id).fetch_optional(db).await
    }

    pub async fn note(&self, db: &Db, failure: Option<String>) -> sqlx::Result<()> {
        if failure != self.failure {
            let update = sqlx::query("UPDATE webhooks SET failure = $2 WHERE id = $1");
            update.bind(&self.id).bind(failure).execute(db).await?;
        }
        Ok(())
    }

    pub async fn remove(&self, db: &Db) -> sqlx::Result<()> {
        sqlx::query("DELETE FROM webhooks WHERE id = $1").bind(&self.id).execute(db).await.map(drop)
    }
}
