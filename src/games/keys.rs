//! API keys. Only a hash is stored, and each call looks it up, so a revocation acts at once.

use sha2::{Digest, Sha256};

use super::Tenant;
use crate::clock::Timestamp;
use crate::random;
use crate::store::Db;

/// The end of a key is its secret. The start, such as `cb_live_a1B2c3D4`, is its public id.
const SECRET_LENGTH: usize = 32;

#[derive(sqlx::FromRow)]
pub struct KeyRecord {
    pub id: String,
    #[sqlx(flatten)]
    pub tenant: Tenant,
    pub created_at: Timestamp,
    pub revoked_at: Option<Timestamp>,
}

/// A fast hash is enough: the secret is 190 random bits, not a password.
fn hash(key: &str) -> String {
    data_encoding::HEXLOWER.encode(&Sha256::digest(key))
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
    .bind(hash(&key))
    .bind(Timestamp::now())
    .execute(db)
    .await?;
    Ok(key)
}

pub async fn owner(db: &Db, key: &str) -> sqlx::Result<Option<Tenant>> {
    sqlx::query_as("SELECT * FROM api_keys WHERE sha256 = $1 AND revoked_at IS NULL")
        .bind(hash(key))
        .fetch_optional(db)
        .await
}

pub async fn list(db: &Db) -> sqlx::Result<Vec<KeyRecord>> {
    let select = "SELECT * FROM api_keys ORDER BY game_id, created_at";
    sqlx::query_as(select).fetch_all(db).await
}

/// Takes a key's id or the key itself, and returns the id if there is such a key.
pub async fn revoke(db: &Db, id_or_key: &str) -> sqlx::Result<Option<String>> {
    sqlx::query_scalar(
        "UPDATE api_keys SET revoked_at = COALESCE(revoked_at, $3)
         WHERE id = $1 OR sha256 = $2 RETURNING id",
    )
    .bind(id_or_key)
    .bind(hash(id_or_key))
    .bind(Timestamp::now())
    .fetch_optional(db)
    .await
}
