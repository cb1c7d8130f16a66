//! Cast sessions and seats in the database.

use serde_json::value::RawValue;
use sqlx::{FromRow, Row};

use super::join_code::JoinCode;
use super::session::{Activity, EndReason, Phase, Seat, Session};
use crate::clock::Timestamp;
use crate::games::Tenant;
use crate::ids::{PlayerId, SessionId};
use crate::store::{Db, DbRow, decoded};

impl FromRow<'_, DbRow> for Session {
    fn from_row(row: &DbRow) -> sqlx::Result<Self> {
        Ok(Self {
            id: row.try_get("id")?,
            tenant: Tenant::from_row(row)?,
            options: decoded(serde_json::from_str(row.try_get("options")?))?,
            data: decoded(RawValue::from_string(row.try_get("session_data")?))?,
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
        })
    }
}

/// False if another session has the code.
pub async fn insert(db: &Db, session: &Session, code: &JoinCode) -> sqlx::Result<bool> {
    let inserted = sqlx::query(
        "INSERT INTO cast_sessions (id, game_id, environment, join_code, options, session_data,
                                    created_at, expires_at, last_activity_at)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $7) ON CONFLICT DO NOTHING",
    )
    .bind(session.id)
    .bind(&session.tenant.game_id)
    .bind(session.tenant.environment)
    .bind(code)
    .bind(serde_json::to_string(&session.options).expect("options have only string keys"))
    .bind(session.data.get())
    .bind(session.created_at)
    .bind(session.expires_at)
    .execute(db)
    .await?;
    Ok(inserted.rows_affected() == 1)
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

pub async fn count_live(db: &Db, tenant: &Tenant) -> sqlx::Result<i64> {
    sqlx::query_scalar(
        "SELECT COUNT(*) FROM cast_sessions
         WHERE game_id = $1 AND environment = $2 AND ended_at IS NULL",
    )
    .bind(&tenant.game_id)
    .bind(tenant.environment)
    .fetch_one(db)
    .await
}

/// Returns the session's owner, unless it had ended already.
pub async fn end(db: &Db, id: SessionId, reason: EndReason) -> sqlx::Result<Option<Tenant>> {
    sqlx::query_as(
        "UPDATE cast_sessions SET ended_at = $2, end_reason = $3, join_code = NULL
         WHERE id = $1 AND ended_at IS NULL RETURNING game_id, environment",
    )
    .bind(id)
    .bind(Timestamp::now())
    .bind(reason)
    .fetch_optional(db)
    .await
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
) -> sqlx::Result<Vec<(SessionId, EndReason)>> {
    sqlx::query_as(
        "SELECT id, CASE WHEN expires_at <= $1 THEN 'expired' ELSE 'idle' END FROM cast_sessions
         WHERE ended_at IS NULL AND (expires_at <= $1 OR last_activity_at <= $2)",
    )
    .bind(now)
    .bind(idle_since)
    .fetch_all(db)
    .await
}

pub async fn purge(db: &Db, ended_before: Timestamp) -> sqlx::Result<()> {
    let delete = "DELETE FROM cast_sessions WHERE ended_at < $1";
    sqlx::query(delete).bind(ended_before).execute(db).await.map(drop)
}

pub async fn seats(db: &Db, id: SessionId) -> sqlx::Result<Vec<Seat>> {
    let select = "SELECT * FROM seats WHERE session_id = $1 ORDER BY arrival";
    sqlx::query_as(select).bind(id).fetch_all(db).await
}

pub async fn insert_seat(db: &Db, id: SessionId, seat: &Seat) -> sqlx::Result<()> {
    sqlx::query(
        "INSERT INTO seats (session_id, player_id, name, slot, arrival) VALUES ($1, $2, $3, $4, $5)",
    )
    .bind(id)
    .bind(seat.player_id.as_str())
    .bind(&seat.name)
    .bind(i64::from(seat.slot))
    .bind(seat.arrival)
    .execute(db)
    .await
    .map(drop)
}

pub async fn delete_seat(db: &Db, id: SessionId, player: PlayerId) -> sqlx::Result<()> {
    let delete = "DELETE FROM seats WHERE session_id = $1 AND player_id = $2";
    sqlx::query(delete).bind(id).bind(player.as_str()).execute(db).await.map(drop)
}
