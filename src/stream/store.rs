//! Streams and their cost in the database.

use std::time::Duration;

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;
use sqlx::{FromRow, Row};

use super::model::{Ending, Owner, Placed, Status, Usage};
use crate::clock::Timestamp;
use crate::cluster::NodeId;
use crate::games::Tenant;
use crate::games::tallies::Tally;
use crate::ids::SessionId;
use crate::store::{Db, DbRow, RETENTION, Transaction};
use crate::webhooks::{Event, commit_with};

pub struct Record {
    pub placed: Placed,
    pub owner: Owner,
    pub status: Status,
    pub node: Option<NodeId>,
}

impl FromRow<'_, DbRow> for Record {
    fn from_row(row: &DbRow) -> sqlx::Result<Self> {
        let (reason, failure): (Option<String>, _) =
            (row.try_get("end_reason")?, row.try_get("failure")?);
        let ending = reason.map(|reason| Ending::from_stored(&reason, failure));
        Ok(Self {
            placed: Placed::from_row(row)?,
            owner: Owner { tenant: Tenant::from_row(row)?, creator: row.try_get("creator")? },
            status: Status { usage: Usage::from_row(row)?, ending, ..Status::default() },
            node: row.try_get("node")?,
        })
    }
}

#[derive(FromRow)]
pub struct MonthlyUsage {
    pub month: String,
    #[sqlx(flatten)]
    pub tenant: Tenant,
    #[sqlx(flatten)]
    pub usage: Usage,
}

fn month_of(time: Timestamp) -> String {
    time.to_string()[.."2000-01".len()].into()
}

/// Returns how many streams its game now has, and how many its creator.
pub async fn insert(
    transaction: &mut Transaction,
    placed: Placed,
    owner: &Owner,
    cast: Option<SessionId>,
    node: Option<NodeId>,
) -> sqlx::Result<(i64, i64)> {
    let Owner { tenant: Tenant { game_id, environment }, creator } = owner;
    // Locks the game until the commit, which keeps its quota across nodes.
    sqlx::query("UPDATE games SET id = id WHERE id = $1")
        .bind(game_id)
        .execute(&mut **transaction)
        .await?;
    sqlx::query(
        "INSERT INTO streams (id, game_id, environment, creator, created_at, cast_id, node)
         VALUES ($1, $2, $3, $4, $5, $6, $7)",
    )
    .bind(placed.id)
    .bind(game_id)
    .bind(environment)
    .bind(creator)
    .bind(placed.created_at)
    .bind(cast)
    .bind(node)
    .execute(&mut **transaction)
    .await?;
    let count = "SELECT COUNT(*) FILTER (WHERE game_id = $1 AND environment = $2), COUNT(*) FILTER (WHERE creator = $3)
                 FROM streams WHERE ended_at IS NULL";
    sqlx::query_as(count)
        .bind(game_id)
        .bind(environment)
        .bind(creator)
        .fetch_one(&mut **transaction)
        .await
}

pub async fn assign(db: &Db, id: SessionId, node: NodeId) -> sqlx::Result<()> {
    sqlx::query("UPDATE streams SET node = $2 WHERE id = $1")
        .bind(id)
        .bind(node)
        .execute(db)
        .await
        .map(drop)
}

pub async fn announce(db: &Db, id: SessionId, tenant: &Tenant, region: &str) -> sqlx::Result<()> {
    let started = (Event::StreamStarted, json!({ "sessionId": id, "region": region }));
    commit_with(db.begin().await?, tenant, [started]).await
}

pub async fn purge(db: &Db) -> sqlx::Result<()> {
    db.purge("streams", "ended_at < $1", Timestamp::now() - RETENTION).await
}

/// Forgets a stream that no machine took: now, or else once the database is back.
pub async fn withdraw(db: &Db, id: SessionId) {
    let db = db.clone();
    let delete = move || sqlx::query("DELETE FROM streams WHERE id = $1").bind(id);
    if delete().execute(&db).await.is_err() {
        tokio::spawn(async move {
            while delete().execute(&db).await.is_err() {
                tokio::time::sleep(Duration::from_secs(1)).await;
            }
        });
    }
}

pub async fn unended(db: &Db) -> sqlx::Result<Vec<(SessionId, Option<NodeId>)>> {
    sqlx::query_as("SELECT id, node FROM streams WHERE ended_at IS NULL").fetch_all(db).await
}

pub async fn newest_of_cast(db: &Db, cast: SessionId) -> sqlx::Result<Option<SessionId>> {
    let select = "SELECT id FROM streams WHERE ended_at IS NULL AND cast_id = $1 ORDER BY created_at DESC LIMIT 1";
    sqlx::query_scalar(select).bind(cast).fetch_optional(db).await
}

pub async fn load(db: &Db, id: SessionId) -> sqlx::Result<Option<Record>> {
    sqlx::query_as("SELECT * FROM streams WHERE id = $1").bind(id).fetch_optional(db).await
}

#[derive(Serialize, FromRow, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct LiveStream {
    session_id: SessionId,
    created_at: Timestamp,
    data_transferred: i64,
}

/// How many there are, and the newest of them.
pub async fn list_live(
    db: &Db,
    tenant: &Tenant,
    most: i64,
) -> sqlx::Result<(i64, Vec<LiveStream>)> {
    let count =
        "SELECT COUNT(*) FROM streams WHERE ended_at IS NULL AND game_id = $1 AND environment = $2";
    let count = sqlx::query_scalar(count).bind(&tenant.game_id).bind(tenant.environment);
    let select = "SELECT id AS session_id, created_at, bytes AS data_transferred FROM streams
                  WHERE ended_at IS NULL AND game_id = $1 AND environment = $2
                  ORDER BY created_at DESC LIMIT $3";
    let select = sqlx::query_as(select).bind(&tenant.game_id).bind(tenant.environment);
    Ok((count.fetch_one(db).await?, select.bind(most).fetch_all(db).await?))
}

/// Stores a stream's totals, adds their growth to its game's, and records its first ending.
/// `None` if the stream is not `node`'s.
pub async fn meter(
    db: &Db,
    id: SessionId,
    node: Option<NodeId>,
    totals: Option<Usage>,
    ending: Option<Ending>,
) -> sqlx::Result<Option<Record>> {
    let now = Timestamp::now();
    let mut transaction = db.begin().await?;
    let lock = sqlx::query_as(
        "UPDATE streams SET id = id WHERE id = $1 AND node IS NOT DISTINCT FROM $2 RETURNING *",
    );
    let Some(mut record): Option<Record> =
        lock.bind(id).bind(node).fetch_optional(&mut *transaction).await?
    else {
        return Ok(None);
    };
    let (tenant, stored) = (&record.owner.tenant, record.status.usage);
    let usage = totals.filter(|it| it.render_ms >= stored.render_ms).unwrap_or(stored);
    let (more, ending) = (usage.since(stored), ending.filter(|_| record.status.ending.is_none()));
    sqlx::query(
        "UPDATE streams SET render_ms = $1, cpu_ms = $2, bytes = $3, ended_at = COALESCE(ended_at, $5),
                            end_reason = COALESCE(end_reason, $6), failure = COALESCE(failure, $7)
         WHERE id = $4",
    )
    .bind(usage.render_ms)
    .bind(usage.cpu_ms)
    .bind(usage.bytes)
    .bind(id)
    .bind(ending.as_ref().map(|_| now))
    .bind(ending.as_ref().map(Ending::reason))
    .bind(ending.as_ref().and_then(Ending::failure))
    .execute(&mut *transaction)
    .await?;
    sqlx::query(
        "INSERT INTO monthly_usage AS old (game_id, environment, month, render_ms, cpu_ms, bytes)
         VALUES ($1, $2, $3, $4, $5, $6)
         ON CONFLICT (game_id, environment, month) DO UPDATE
         SET render_ms = old.render_ms + $4, cpu_ms = old.cpu_ms + $5, bytes = old.bytes + $6",
    )
    .bind(&tenant.game_id)
    .bind(tenant.environment)
    .bind(month_of(now))
    .bind(more.render_ms)
    .bind(more.cpu_ms)
    .bind(more.bytes)
    .execute(&mut *transaction)
    .await?;
    let ended = |ending: &Ending| {
        (Event::StreamEnded, json!({ "sessionId": id, "reason": ending.reason(), "usage": usage }))
    };
    commit_with(transaction, tenant, ending.as_ref().map(ended)).await?;
    Tally::RenderMs.add(tenant, more.render_ms);
    record.status.ending = record.status.ending.or(ending);
    Ok(Some(record))
}

pub async fn used_this_month(db: &Db, tenant: &Tenant) -> sqlx::Result<Usage> {
    let select =
        "SELECT * FROM monthly_usage WHERE game_id = $1 AND environment = $2 AND month = $3";
    let query = sqlx::query_as(select).bind(&tenant.game_id).bind(tenant.environment);
    let usage = query.bind(month_of(Timestamp::now())).fetch_optional(db).await?;
    Ok(usage.unwrap_or_default())
}

pub async fn usage_by_month(db: &Db) -> sqlx::Result<Vec<MonthlyUsage>> {
    let select = "SELECT * FROM monthly_usage ORDER BY month, game_id, environment";
    sqlx::query_as(select).fetch_all(db).await
}
