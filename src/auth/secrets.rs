//! The stored secret that signs tokens, and those that it has replaced.

use std::time::Duration;

use crate::clock::Timestamp;
use crate::random;
use crate::store::{self, Db};

const NAME: &str = "signing";

#[derive(sqlx::FromRow)]
pub(super) struct Secret {
    pub value: String,
    /// Neither is set for the current one.
    pub retired_at: Option<Timestamp>,
    pub expires_at: Option<Timestamp>,
}

/// The first start creates it.
pub(super) async fn current(db: &Db) -> sqlx::Result<String> {
    store::secret(db, NAME, random::alphanumeric(64)).await
}

/// All whose tokens still work, the newest first.
pub(super) async fn valid(db: &Db) -> sqlx::Result<Vec<Secret>> {
    let select = "SELECT value, retired_at, expires_at FROM retired_secrets WHERE expires_at > $2
                  UNION ALL SELECT value, NULL, NULL FROM secrets WHERE name = $1
                  ORDER BY retired_at DESC NULLS FIRST";
    sqlx::query_as(select).bind(NAME).bind(Timestamp::now()).fetch_all(db).await
}

/// No older token outlasts the grace, whichever secret signed it.
pub async fn rotate(db: &Db, grace: Duration) -> sqlx::Result<()> {
    let (mut transaction, now) = (db.begin().await?, Timestamp::now());
    let steps = [
        sqlx::query("UPDATE secrets SET name = name WHERE name = $1").bind(NAME),
        sqlx::query(
            "INSERT INTO retired_secrets (value, retired_at, expires_at)
             SELECT value, $2, $3 FROM secrets WHERE name = $1",
        )
        .bind(NAME)
        .bind(now)
        .bind(now + grace),
        sqlx::query("UPDATE retired_secrets SET expires_at = $1 WHERE expires_at > $1")
            .bind(now + grace),
        sqlx::query("DELETE FROM retired_secrets WHERE expires_at <= $1").bind(now),
        sqlx::query("UPDATE secrets SET value = $2 WHERE name = $1")
            .bind(NAME)
            .bind(random::alphanumeric(64)),
    ];
    for step in steps {
        step.execute(&mut *transaction).await?;
    }
    transaction.commit().await
}
