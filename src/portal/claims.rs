//! Domains that developers have submitted, and not yet proved.

use std::time::Duration;

use crate::clock::Timestamp;
use crate::games::Origin;
use crate::random;
use crate::store::Db;

const LIFETIME: Duration = Duration::from_secs(30 * 24 * 3600);

#[derive(sqlx::FromRow)]
pub struct Claim {
    pub id: String,
    pub origin: Origin,
    pub token: String,
}

impl Claim {
    /// The same claim again, if the user has one on this origin.
    pub async fn make(db: &Db, user_id: &str, origin: &Origin) -> sqlx::Result<Self> {
        sqlx::query_as(
            "INSERT INTO domain_claims (id, user_id, origin, token, created_at)
             VALUES ($1, $2, $3, $4, $5)
             ON CONFLICT (user_id, origin) DO UPDATE SET created_at = $5 RETURNING *",
        )
        .bind(random::id())
        .bind(user_id)
        .bind(origin)
        .bind(random::alphanumeric(32))
        .bind(Timestamp::now())
        .fetch_one(db)
        .await
    }

    pub async fn of_user(db: &Db, user_id: &str) -> sqlx::Result<Vec<Self>> {
        let select = "SELECT * FROM domain_claims WHERE user_id = $1 ORDER BY created_at";
        sqlx::query_as(select).bind(user_id).fetch_all(db).await
    }

    pub async fn remove(&self, db: &Db) -> sqlx::Result<()> {
        let delete = sqlx::query("DELETE FROM domain_claims WHERE id = $1");
        delete.bind(&self.id).execute(db).await.map(drop)
    }
}

pub async fn purge(db: &Db) -> sqlx::Result<()> {
    db.purge("domain_claims", "created_at < $1", Timestamp::now() - LIFETIME).await
}
