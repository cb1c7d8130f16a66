//! The devices that users have registered.

use schemars::JsonSchema;
use serde::Serialize;
use sqlx::{FromRow, Row};

use super::error::Error;
use super::platform::{Platform, Provider};
use crate::clock::Timestamp;
use crate::store::{Db, DbRow, Transaction, as_json, decoded, digest};

const MAX_DEVICES_A_USER: i64 = 256;

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Device {
    #[serde(rename = "deviceId")]
    pub id: String,
    #[serde(skip)]
    pub user_id: String,
    pub platform: Platform,
    pub provider: Provider,
    #[serde(skip)]
    pub token: String,
    pub topics: Vec<String>,
    pub game_id: Option<String>,
    pub name: Option<String>,
    pub registered_at: Timestamp,
}

impl FromRow<'_, DbRow> for Device {
    fn from_row(row: &DbRow) -> sqlx::Result<Self> {
        Ok(Self {
            id: row.try_get("id")?,
            user_id: row.try_get("user_id")?,
            platform: row.try_get("platform")?,
            provider: row.try_get("provider")?,
            token: row.try_get("token")?,
            topics: decoded(serde_json::from_str(row.try_get("topics")?))?,
            game_id: row.try_get("game_id")?,
            name: row.try_get("name")?,
            registered_at: row.try_get("registered_at")?,
        })
    }
}

impl Device {
    pub fn takes(&self, game_id: &str, topic: Option<&str>) -> bool {
        self.game_id.as_deref().is_none_or(|only| only == game_id)
            && (self.topics.is_empty()
                || self.topics.iter().any(|wanted| Some(wanted.as_str()) == topic))
    }

    /// Returns its id, which is the old one if this user has registered the `address` before.
    pub async fn register(&self, db: &Db, address: &str) -> Result<String, Error> {
        let (mut transaction, address) = (db.begin().await?, digest(address));
        // A device that has changed hands gets nothing that was meant for its last user.
        let disown = sqlx::query("DELETE FROM devices WHERE sha256 = $1 AND user_id <> $2");
        disown.bind(&address).bind(&self.user_id).execute(&mut *transaction).await?;
        let count = "SELECT COUNT(*) FROM devices WHERE sha256 <> $1 AND user_id = $2";
        let count = sqlx::query_scalar(count).bind(&address).bind(&self.user_id);
        if MAX_DEVICES_A_USER <= count.fetch_one(&mut *transaction).await? {
            return Err(Error::TooManyDevices(MAX_DEVICES_A_USER));
        }
        let id = sqlx::query_scalar(
            "INSERT INTO devices (id, user_id, platform, provider, token, sha256, topics, game_id, name, registered_at)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)
             ON CONFLICT (sha256) DO UPDATE
             SET user_id = $2, platform = $3, provider = $4, token = $5, topics = $7, game_id = $8,
                 name = $9, registered_at = $10
             RETURNING id",
        )
        .bind(&self.id)
        .bind(&self.user_id)
        .bind(self.platform)
        .bind(self.provider)
        .bind(&self.token)
        .bind(&address)
        .bind(as_json(&self.topics))
        .bind(&self.game_id)
        .bind(&self.name)
        .bind(self.registered_at)
        .fetch_one(&mut *transaction)
        .await?;
        transaction.commit().await?;
        Ok(id)
    }

    pub async fn load(db: &Db, id: &str) -> sqlx::Result<Option<Self>> {
        sqlx::query_as("SELECT * FROM devices WHERE id = $1").bind(id).fetch_optional(db).await
    }

    pub async fn of_user(db: &Db, user_id: &str) -> sqlx::Result<Vec<Self>> {
        let select = "SELECT * FROM devices WHERE user_id = $1 ORDER BY registered_at, id";
        sqlx::query_as(select).bind(user_id).fetch_all(db).await
    }

    /// False if the user has no such device.
    pub async fn remove(db: &Db, user_id: &str, id: &str) -> sqlx::Result<bool> {
        let delete = sqlx::query("DELETE FROM devices WHERE id = $1 AND user_id = $2");
        Ok(delete.bind(id).bind(user_id).execute(db).await?.rows_affected() == 1)
    }

    /// Drops a device that was gone at that time, unless it has registered again since.
    pub async fn drop_gone(
        transaction: &mut Transaction,
        id: &str,
        at: Timestamp,
    ) -> sqlx::Result<()> {
        let delete = sqlx::query("DELETE FROM devices WHERE id = $1 AND registered_at <= $2");
        delete.bind(id).bind(at).execute(&mut **transaction).await.map(drop)
    }
}
