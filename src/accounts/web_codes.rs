//! The codes by which an app tells a game's server who its user is.

use std::time::Duration;

use crate::clock::Timestamp;
use crate::random;
use crate::store::{Db, digest};

pub const LIFETIME: Duration = Duration::from_secs(300);

pub async fn create(db: &Db, user_id: &str, game_id: Option<&str>) -> sqlx::Result<String> {
    let code = random::alphanumeric(32);
    sqlx::query(
        "INSERT INTO web_codes (sha256, user_id, game_id, expires_at)
                 VALUES ($1, $2, $3, $4)",
    )
    .bind(digest(&code))
    .bind(user_id)
    .bind(game_id)
    .bind(Timestamp::now() + LIFETIME)
    .execute(db)
    .await?;
    Ok(code)
}

/// Uses the code up, and returns its user. Another game's try leaves it as it was.
pub async fn redeem(db: &Db, code: &str, game_id: &str) -> sqlx::Result<Option<String>> {
    sqlx::query_scalar(
        "DELETE FROM web_codes
         WHERE sha256 = $1 AND expires_at > $2 AND (game_id IS NULL OR game_id = $3)
         RETURNING user_id",
    )
    .bind(digest(code))
    .bind(Timestamp::now())
    .bind(game_id)
    .fetch_optional(db)
    .await
}

pub async fn purge(db: &Db) -> sqlx::Result<()> {
    let delete = sqlx::query("DELETE FROM web_codes WHERE expires_at < $1");
    delete.bind(Timestamp::now()).execute(db).await.map(drop)
}
