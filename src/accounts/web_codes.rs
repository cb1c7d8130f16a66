//! The codes by which an app tells a game's server who its user is.

use std::time::Duration;

use crate::auth::SignIn;
use crate::clock::Timestamp;
use crate::random;
use crate::store::{Db, digest};

pub const LIFETIME: Duration = Duration::from_secs(300);

/// The code goes when its sign-in does.
pub async fn create(db: &Db, sign_in: &SignIn, game_id: Option<&str>) -> sqlx::Result<String> {
    let code = random::alphanumeric(32);
    sqlx::query(
        "INSERT INTO web_codes (sha256, user_id, game_id, expires_at, sign_in_id)
                 VALUES ($1, $2, $3, $4, $5)",
    )
    .bind(digest(&code))
    .bind(&sign_in.user_id)
    .bind(game_id)
    .bind(Timestamp::now() + LIFETIME)
    .bind(&sign_in.id)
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
    db.purge("web_codes", "expires_at < $1", Timestamp::now()).await
}
