//! A user's sign-in on one device: a stored refresh token, and the session tokens made from it.
//!
//! A refresh token never changes, so a client that keeps its first one goes on working, and so do
//! two tabs that refresh at once. Each use renews it for a week.

use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::clock::Timestamp;
use crate::config::Email;
use crate::random;
use crate::store::{Db, digest, stored_as_text};

const LIFETIME: Duration = Duration::from_secs(7 * 24 * 3600);
const MAX_FOR_A_USER: i64 = 100;

/// Games hold their players' tokens, so the portal takes only those that were asked for as its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Purpose {
    #[default]
    Play,
    Portal,
}

stored_as_text!(Purpose);

/// The claims of a user's session token.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, sqlx::FromRow)]
#[serde(rename_all = "camelCase")]
pub struct SignIn {
    #[serde(rename = "sessionId")]
    pub id: String,
    pub user_id: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub email: Option<Email>,
    pub purpose: Purpose,
}

impl SignIn {
    /// Returns the refresh token.
    pub async fn start(db: &Db, user_id: &str, purpose: Purpose) -> sqlx::Result<String> {
        let token = format!("cb_refresh_{}", random::alphanumeric(40));
        sqlx::query(
            "INSERT INTO sign_ins (id, user_id, sha256, purpose, expires_at)
                     VALUES ($1, $2, $3, $4, $5)",
        )
        .bind(random::id())
        .bind(user_id)
        .bind(digest(&token))
        .bind(purpose)
        .bind(Timestamp::now() + LIFETIME)
        .execute(db)
        .await?;
        sqlx::query(
            "DELETE FROM sign_ins WHERE user_id = $1 AND id NOT IN (
                 SELECT id FROM sign_ins WHERE user_id = $1 ORDER BY expires_at DESC LIMIT $2)",
        )
        .bind(user_id)
        .bind(MAX_FOR_A_USER)
        .execute(db)
        .await?;
        Ok(token)
    }

    pub async fn renew(db: &Db, refresh_token: &str) -> sqlx::Result<Option<Self>> {
        let now = Timestamp::now();
        let renew = "UPDATE sign_ins SET expires_at = $3 WHERE sha256 = $1 AND expires_at > $2
                     RETURNING id";
        let renew = sqlx::query_scalar(renew).bind(digest(refresh_token)).bind(now);
        match renew.bind(now + LIFETIME).fetch_optional(db).await? {
            Some::<String>(id) => Self::load(db, &id).await,
            None => Ok(None),
        }
    }

    /// As it stands now. `None` once it has been ended, or its user deleted.
    pub async fn load(db: &Db, id: &str) -> sqlx::Result<Option<Self>> {
        let select = "SELECT sign_ins.id, user_id, email, purpose
                      FROM sign_ins JOIN users ON users.id = user_id WHERE sign_ins.id = $1";
        sqlx::query_as(select).bind(id).fetch_optional(db).await
    }

    pub async fn end(&self, db: &Db) -> sqlx::Result<()> {
        sqlx::query("DELETE FROM sign_ins WHERE id = $1").bind(&self.id).execute(db).await.map(drop)
    }

    /// A token that a game may hold leaves the portal signed in.
    pub async fn end_everywhere(&self, db: &Db) -> sqlx::Result<()> {
        let delete =
            sqlx::query("DELETE FROM sign_ins WHERE user_id = $1 AND purpose IN ('play', $2)");
        delete.bind(&self.user_id).bind(self.purpose).execute(db).await.map(drop)
    }

    pub async fn purge(db: &Db) -> sqlx::Result<()> {
        db.purge("sign_ins", "expires_at < $1", Timestamp::now()).await
    }
}
