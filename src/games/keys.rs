//! API keys. Only a hash is stored, and each call looks it up, so a revocation acts at once.

use schemars::JsonSchema;
use serde::Serialize;

use super::Tenant;
use crate::clock::Timestamp;
use crate::random;
use crate::store::{Db, digest};

/// The end of a key is its secret. The start, such as `cb_live_a1B2c3D4`, is its public id.
const SECRET_LENGTH: usize = 32;

#[derive(Serialize, sqlx::FromRow, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct KeyRecord {
    pub id: String,
    #[serde(flatten)]
    #[sqlx(flatten)]
    pub tenant: Tenant,
    pub created_at: Timestamp,
    /// Still to come, for a key that is being rotated out.
    pub revoked_at: Option<Timestamp>,
}

impl KeyRecord {
    pub fn works(&self) -> bool {
        self.revoked_at.is_none_or(|at| at > Timestamp::now())
    }
}

pub fn id_of(key: &str) -> &str {
    &key[..key.len() - SECRET_LENGTH]
}

pub async fn create(db: &Db, tenant: &Tenant) -> sqlx::Result<String> {
    let environment = tenant.environment.as_str();
    let id = format!("cb_{environment}_{}", random::alphanumeric(8));
    let key = format!("{id}{}", random::alphanumeric(SECRET_LENGTH));
    sqlx::query(
        "INSERT INTO api_keys (id, game_id, environment, sha256, created_at)
         VALUES ($1, $2, $3, $4, $5)",
    )
    .bind(id)
    .bind(&tenant.game_id)
    .bind(tenant.environment)
    .bind(digest(&key))
    .bind(Timestamp::now())
    .execute(db)
    .await?;
    Ok(key)
}

pub async fn owner(db: &Db, key: &str) -> sqlx::Result<Option<Tenant>> {
    let select = sqlx::query_as("SELECT * FROM api_keys WHERE sha256 = $1").bind(digest(key));
    let record: Option<KeyRecord> = select.fetch_optional(db).await?;
    Ok(record.filter(KeyRecord::works).map(|record| record.tenant))
}

/// One game's, or with `None` all.
pub async fn list(db: &Db, game_id: Option<&str>) -> sqlx::Result<Vec<KeyRecord>> {
    let select = "SELECT * FROM api_keys WHERE game_id = COALESCE($1, game_id)
                  ORDER BY game_id, created_at";
    sqlx::query_as(select).bind(game_id).fetch_all(db).await
}

/// Takes a key's id or the key itself, and returns the id if there is such a key.
pub async fn revoke(db: &Db, id_or_key: &str, at: Timestamp) -> sqlx::Result<Option<String>> {
    sqlx::query_scalar(
        "UPDATE api_keys SET revoked_at = CASE WHEN revoked_at < $3 THEN revoked_at ELSE $3 END
         WHERE id = $1 OR sha256 = $2 RETURNING id",
    )
    .bind(id_or_key)
    .bind(digest(id_or_key))
    .bind(at)
    .fetch_optional(db)
    .await
}

/// Removes a key that nobody was given.
pub async fn discard(db: &Db, key: &str) -> sqlx::Result<()> {
    sqlx::query("DELETE FROM api_keys WHERE id = $1").bind(id_of(key)).execute(db).await.map(drop)
}
