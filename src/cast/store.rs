//! Cast sessions in the database.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;
use serde_json::value::RawValue;
use sqlx::{FromRow, Row};

use super::error::{Error, Result};
use super::join_code::JoinCode;
use super::room::Rules;
use super::run::RunSpec;
use super::session::{Activity, EndReason, Options, Phase, Session};
use crate::clock::Timestamp;
use crate::cluster::{NodeId, lease};
use crate::games::Tenant;
use crate::ids::SessionId;
use crate::store::{Db, DbRow, Transaction, as_json, decoded};
use crate::webhooks::{Event, commit_with};

impl FromRow<'_, DbRow> for Session {
    fn from_row(row: &DbRow) -> sqlx::Result<Self> {
        let options: Options = decoded(serde_json::from_str(row.try_get("options")?))?;
        let data = decoded(RawValue::from_string(row.try_get("session_data")?))?;
        Ok(Self {
            id: row.try_get("id")?,
            tenant: Tenant::from_row(row)?,
            options: options.room,
            rules: decoded(serde_json::from_str(row.try_get("rules")?))?,
            run: Arc::new(RunSpec { options: options.run, data }),
            phase: match row.try_get("end_reason")? {
                Some(reason) => Phase::Ended(reason),
                None => Phase::Live(row.try_get("join_code")?),
            },
            created_at: row.try_get("created_at")?,
            expires_at: row.try_get("expires_at")?,
            activity: Activity {
                last_at: row.try_get("last_activity_at")?,
                first_screen_at: row.try_get("first_screen_at")?,
            },
            home: row.try_get("node")?,
            fence: row.try_get("fence")?,
        })
    }
}

/// Gives the session a code that no other has. False if its game has `limit` live sessions.
pub async fn insert(db: &Db, session: &mut Session, limit: i64) -> sqlx::Result<bool> {
    let mut transaction = db.begin().await?;
    if add_to_count(&mut transaction, &session.tenant, 1).await? > limit {
        return transaction.rollback().await.map(|()| false);
    }
    loop {
        let code = JoinCode::random();
        let insert = sqlx::query(
            "INSERT INTO cast_sessions (id, game_id, environment, join_code, options, session_data,
                                        created_at, expires_at, last_activity_at, rules, node)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $7, $9, $10) ON CONFLICT DO NOTHING",
        )
        .bind(session.id)
        .bind(&session.tenant.game_id)
        .bind(session.tenant.environment)
        .bind(&code)
        .bind(as_json(&session.all_options()))
        .bind(session.run.data.get())
        .bind(session.created_at)
        .bind(session.expires_at)
        .bind(as_json(&session.rules))
        .bind(session.home);
        if insert.execute(&mut *transaction).await?.rows_affected() == 1 {
            session.phase = Phase::Live(code);
            let created = (Event::SessionCreated, json!({ "sessionId": session.id }));
            return commit_with(transaction, &session.tenant, [created]).await.map(|()| true);
        }
    }
}

/// The row is locked until the commit, which keeps the quota across nodes.
async fn add_to_count(
    transaction: &mut Transaction,
    tenant: &Tenant,
    more: i64,
) -> sqlx::Result<i64> {
    let upsert = "INSERT INTO live_counts AS old (game_id, environment, sessions)
         VALUES ($1, $2, $3) ON CONFLICT (game_id, environment)
                  DO UPDATE SET sessions = old.sessions + $3 RETURNING sessions";
    let upsert = sqlx::query_scalar(upsert).bind(&tenant.game_id).bind(tenant.environment);
    upsert.bind(more).fetch_one(&mut **transaction).await
}

/// Stores the session's rules and code. False if another session has the code.
pub async fn amend(db: &Db, session: &Session, code: &JoinCode) -> Result<bool> {
    let mut transaction = begin_at_home(db, session).await?;
    let update = "UPDATE cast_sessions SET join_code = $2, rules = $3 WHERE id = $1";
    let update = sqlx::query(update).bind(session.id).bind(code).bind(as_json(&session.rules));
    match update.execute(&mut *transaction).await {
        Err(sqlx::Error::Database(error)) if error.is_unique_violation() => return Ok(false),
        other => other?,
    };
    Ok(transaction.commit().await.map(|()| true)?)
}

/// Fails if the session has ended or has a new home, as when this node was cut off from the others.
pub async fn begin_at_home(db: &Db, session: &Session) -> Result<Transaction> {
    let mut transaction = db.begin().await?;
    let lock = "UPDATE cast_sessions SET id = id WHERE id = $1 AND ended_at IS NULL AND fence = $2";
    let locked =
        sqlx::query(lock).bind(session.id).bind(session.fence).execute(&mut *transaction).await?;
    (locked.rows_affected() == 1).then_some(transaction).ok_or(Error::Moved)
}

pub async fn load(db: &Db, id: SessionId) -> sqlx::Result<Option<Session>> {
    let select = "SELECT * FROM cast_sessions WHERE id = $1";
    sqlx::query_as(select).bind(id).fetch_optional(db).await
}

pub async fn find_by_code(db: &Db, code: &JoinCode) -> sqlx::Result<Option<SessionId>> {
    let select = "SELECT id FROM cast_sessions WHERE join_code = $1";
    sqlx::query_scalar(select).bind(code).fetch_optional(db).await
}

pub async fn newest_live(db: &Db, tenant: &Tenant) -> sqlx::Result<Option<SessionId>> {
    sqlx::query_scalar(
        "SELECT id FROM cast_sessions WHERE game_id = $1 AND environment = $2 AND ended_at IS NULL
         ORDER BY created_at DESC LIMIT 1",
    )
    .bind(&tenant.game_id)
    .bind(tenant.environment)
    .fetch_optional(db)
    .await
}

#[derive(Serialize, FromRow, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Listed {
    pub session_id: SessionId,
    status: String,
    created_at: Timestamp,
    last_activity_at: Timestamp,
    seats: i64,
    #[serde(skip)]
    pub node: Option<NodeId>,
}

/// How many there are, and the newest of them.
pub async fn list_live(db: &Db, tenant: &Tenant, most: i64) -> sqlx::Result<(i64, Vec<Listed>)> {
    let select = sqlx::query_as(
        "SELECT id AS session_id, created_at, last_activity_at, node,
                CASE WHEN first_screen_at IS NULL THEN 'created' ELSE 'active' END AS status,
                (SELECT COUNT(*) FROM seats WHERE seats.session_id = id) AS seats
         FROM cast_sessions WHERE game_id = $1 AND environment = $2 AND ended_at IS NULL
         ORDER BY created_at DESC LIMIT $3",
    );
    let select = select.bind(&tenant.game_id).bind(tenant.environment).bind(most);
    Ok((count_live(db, tenant).await?, select.fetch_all(db).await?))
}

async fn count_live(db: &Db, tenant: &Tenant) -> sqlx::Result<i64> {
    sqlx::query_scalar(
        "SELECT COUNT(*) FROM cast_sessions
         WHERE game_id = $1 AND environment = $2 AND ended_at IS NULL",
    )
    .bind(&tenant.game_id)
    .bind(tenant.environment)
    .fetch_one(db)
    .await
}

pub async fn end(db: &Db, session: &Session, reason: EndReason) -> sqlx::Result<()> {
    let mut transaction = db.begin().await?;
    let update = sqlx::query(
        "UPDATE cast_sessions SET ended_at = $2, end_reason = $3, join_code = NULL, rules = $4
         WHERE id = $1 AND ended_at IS NULL",
    )
    .bind(session.id)
    .bind(Timestamp::now())
    .bind(reason)
    .bind(as_json(&Rules { password: None, ..session.rules.clone() }));
    if update.execute(&mut *transaction).await?.rows_affected() == 0 {
        return transaction.rollback().await;
    }
    add_to_count(&mut transaction, &session.tenant, -1).await?;
    let ended = (Event::SessionEnded, json!({ "sessionId": session.id, "reason": reason }));
    commit_with(transaction, &session.tenant, [ended]).await
}

pub async fn save_activity(db: &Db, active: &[(SessionId, Activity)]) -> sqlx::Result<()> {
    // In batches, so that requests get their turns at the database in between.
    for batch in active.chunks(200) {
        let mut transaction = db.begin().await?;
        for (id, activity) in batch {
            sqlx::query(
                "UPDATE cast_sessions SET last_activity_at = $2, first_screen_at = $3 WHERE id = $1",
            )
            .bind(id)
            .bind(activity.last_at)
            .bind(activity.first_screen_at)
            .execute(&mut *transaction)
            .await?;
        }
        transaction.commit().await?;
    }
    Ok(())
}

/// The live sessions that are past their lifetime, or have been idle since `idle_since`.
pub async fn due_to_end(
    db: &Db,
    now: Timestamp,
    idle_since: Timestamp,
) -> sqlx::Result<Vec<(SessionId, EndReason, Option<NodeId>)>> {
    sqlx::query_as(
        "SELECT id, CASE WHEN expires_at <= $1 THEN 'expired' ELSE 'idle' END, node FROM cast_sessions
         WHERE ended_at IS NULL AND (expires_at <= $1 OR last_activity_at <= $2)",
    )
    .bind(now)
    .bind(idle_since)
    .fetch_all(db)
    .await
}

/// False if the session has changed hands or ended since it was read, or its home has a lease again.
pub async fn claim(db: &Db, session: &Session, node: NodeId) -> sqlx::Result<bool> {
    let mut transaction = db.begin().await?;
    if let Some(home) = session.home
        && lease::pin(&mut transaction, home).await?
    {
        return Ok(false);
    }
    let update = "UPDATE cast_sessions SET node = $3, fence = fence + 1
                  WHERE id = $1 AND fence = $2 AND ended_at IS NULL";
    let update = sqlx::query(update).bind(session.id).bind(session.fence).bind(node);
    let is_claimed = update.execute(&mut *transaction).await?.rows_affected() == 1;
    transaction.commit().await.map(|()| is_claimed)
}

/// Each with its fence. A broker that is no node is the home of all.
pub async fn homed_at(db: &Db, node: Option<NodeId>) -> sqlx::Result<Vec<(SessionId, i64)>> {
    let select =
        "SELECT id, fence FROM cast_sessions WHERE ended_at IS NULL AND (node = $1 OR $1 IS NULL)";
    sqlx::query_as(select).bind(node).fetch_all(db).await
}

pub async fn purge(db: &Db, ended_before: Timestamp) -> sqlx::Result<()> {
    db.purge("cast_sessions", "ended_at < $1", ended_before).await
}
