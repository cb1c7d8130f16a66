//! Rate limits that are stored, for where a restart must not grant a fresh start.

use std::time::Duration;

use super::{Db, digest};
use crate::clock::Timestamp;

/// A token bucket for each subject: one token comes back every `refill`, up to `burst`.
pub struct StoredLimit {
    pub name: &'static str,
    pub refill: Duration,
    pub burst: u32,
}

impl StoredLimit {
    /// Takes a token. If there is none, returns how long until there is.
    pub async fn take(&self, db: &Db, subject: &str) -> sqlx::Result<Option<Duration>> {
        let (name, now) = (self.row_name(subject), Timestamp::now());
        let last_chance = now + self.refill * (self.burst - 1);
        let taken = sqlx::query(
            "INSERT INTO allowances AS old (name, full_at)
             VALUES ($1, $2 + $3) ON CONFLICT (name) DO UPDATE
             SET full_at = CASE WHEN old.full_at > $2 THEN old.full_at ELSE $2 END + $3
             WHERE old.full_at <= $4",
        )
        .bind(&name)
        .bind(now)
        .bind(Timestamp(0) + self.refill)
        .bind(last_chance);
        if taken.execute(db).await?.rows_affected() == 1 {
            return Ok(None);
        }
        let select = sqlx::query_scalar("SELECT full_at FROM allowances WHERE name = $1");
        let full_at: Option<Timestamp> = select.bind(name).fetch_optional(db).await?;
        Ok(Some(full_at.unwrap_or(now).since(last_chance)))
    }

    pub async fn give_back(&self, db: &Db, subject: &str) -> sqlx::Result<()> {
        let update = sqlx::query("UPDATE allowances SET full_at = full_at - $2 WHERE name = $1");
        update
            .bind(self.row_name(subject))
            .bind(Timestamp(0) + self.refill)
            .execute(db)
            .await
            .map(drop)
    }

    pub async fn refill(&self, db: &Db, subject: &str) -> sqlx::Result<()> {
        let delete = sqlx::query("DELETE FROM allowances WHERE name = $1");
        delete.bind(self.row_name(subject)).execute(db).await.map(drop)
    }

    pub async fn purge(db: &Db) -> sqlx::Result<()> {
        db.purge("allowances", "full_at < $1", Timestamp::now()).await
    }

    fn row_name(&self, subject: &str) -> String {
        digest(&format!("{}:{subject}", self.name))
    }
}
