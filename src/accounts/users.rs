//! Users in the database. All that is theirs is deleted with them.

use std::time::Duration;

use crate::clock::Timestamp;
use crate::config::Email;
use crate::random;
use crate::store::Db;

pub async fn create_anonymous(db: &Db) -> sqlx::Result<String> {
    let id = random::id();
    let insert = sqlx::query("INSERT INTO users (id, created_at) VALUES ($1, $2)");
    insert.bind(&id).bind(Timestamp::now()).execute(db).await?;
    Ok(id)
}

/// The address's owner. A new address goes to the `caller`, if that user has none yet.
pub async fn owner_of(db: &Db, email: &Email, caller: Option<&str>) -> sqlx::Result<String> {
    sqlx::query(
        "UPDATE users SET email = $2 WHERE id = $1 AND email IS NULL
         AND NOT EXISTS (SELECT 1 FROM users WHERE email = $2)",
    )
    .bind(caller)
    .bind(email)
    .execute(db)
    .await?;
    let upsert = "INSERT INTO users (id, email, created_at)
                  VALUES ($1, $2, $3)
                  ON CONFLICT (email) DO UPDATE SET email = $2 RETURNING id";
    sqlx::query_scalar(upsert)
        .bind(random::id())
        .bind(email)
        .bind(Timestamp::now())
        .fetch_one(db)
        .await
}

pub async fn email_of(db: &Db, id: &str) -> sqlx::Result<Option<Email>> {
    let select = sqlx::query_scalar("SELECT email FROM users WHERE id = $1");
    Ok(select.bind(id).fetch_optional(db).await?.flatten())
}

pub async fn delete(db: &Db, id: &str) -> sqlx::Result<()> {
    sqlx::query("DELETE FROM users WHERE id = $1").bind(id).execute(db).await.map(drop)
}

/// Nobody can be an anonymous user again once their sign-ins are gone, nor reach one with no link.
pub async fn purge(db: &Db) -> sqlx::Result<()> {
    let unreachable = "email IS NULL AND created_at < $1
         AND NOT EXISTS (SELECT 1 FROM sign_ins WHERE user_id = users.id)
         AND NOT EXISTS (SELECT 1 FROM links WHERE user_id = users.id)";
    db.purge("users", unreachable, Timestamp::now() - Duration::from_secs(3600)).await
}
