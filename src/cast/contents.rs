//! What a room holds, in the database: its seats, its audience, its state, and what it saved as it closed.

use serde_json::json;
use serde_json::value::RawValue;
use sqlx::Row;

use super::error::Result;
use super::places::{Place, Places, Seat};
use super::room::{SavedRoom, StoredRoom};
use super::session::Session;
use super::store::begin_at_home;
use crate::cluster::NodeId;
use crate::ids::{PlayerId, SessionId};
use crate::store::{Db, as_json, decoded};
use crate::webhooks::{Event, commit_with};

pub async fn load_places(db: &Db, id: SessionId) -> sqlx::Result<Places> {
    let seats = "SELECT * FROM seats WHERE session_id = $1 ORDER BY arrival";
    let audience = "SELECT * FROM audience WHERE session_id = $1 ORDER BY arrival";
    Ok(Places {
        seats: sqlx::query_as(seats).bind(id).fetch_all(db).await?,
        audience: sqlx::query_as(audience).bind(id).fetch_all(db).await?,
    })
}

/// What was saved with [`park`] is given once.
pub async fn load_room(db: &Db, id: SessionId) -> sqlx::Result<StoredRoom> {
    let places = load_places(db, id).await?;
    let state = "SELECT state FROM pushed_states WHERE session_id = $1";
    let state: Option<String> = sqlx::query_scalar(state).bind(id).fetch_optional(db).await?;
    let saved = "DELETE FROM parked_rooms WHERE session_id = $1 RETURNING luggage";
    let saved: Option<String> = sqlx::query_scalar(saved).bind(id).fetch_optional(db).await?;
    Ok(StoredRoom {
        places,
        pushed_state: decoded(state.map(RawValue::from_string).transpose())?,
        saved: saved.and_then(|json| serde_json::from_str(&json).ok()).unwrap_or_default(),
    })
}

pub async fn save_state(db: &Db, session: &Session, state: &RawValue) -> Result<()> {
    let mut transaction = begin_at_home(db, session).await?;
    let upsert = "INSERT INTO pushed_states (session_id, state)
                  VALUES ($1, $2)
                  ON CONFLICT (session_id) DO UPDATE SET state = $2";
    sqlx::query(upsert).bind(session.id).bind(state.get()).execute(&mut *transaction).await?;
    Ok(transaction.commit().await?)
}

/// Stores where each of these players now is, which may be nowhere.
pub async fn save_places(
    db: &Db,
    session: &Session,
    places: &[(PlayerId, Option<Place>)],
) -> Result<()> {
    if places.is_empty() {
        return Ok(());
    }
    let (mut transaction, mut events) = (begin_at_home(db, session).await?, Vec::new());
    for (player, place) in places {
        let query = |sql: &'static str| sqlx::query(sql).bind(session.id).bind(player.as_str());
        let unseat =
            query("DELETE FROM seats WHERE session_id = $1 AND player_id = $2 RETURNING name");
        let former = unseat.fetch_optional(&mut *transaction).await?;
        let former: Option<String> = former.map(|row| row.try_get("name")).transpose()?;
        let leave = query("DELETE FROM audience WHERE session_id = $1 AND player_id = $2");
        let enter = place.as_ref().map(|place| match place {
            Place::Seat(seat) => query(
                "INSERT INTO seats (session_id, player_id, name, slot, arrival)
                                        VALUES ($1, $2, $3, $4, $5)",
            )
            .bind(&seat.name)
            .bind(i64::from(seat.slot))
            .bind(seat.arrival),
            Place::Audience(guest) => query(
                "INSERT INTO audience (session_id, player_id, name, arrival)
                                             VALUES ($1, $2, $3, $4)",
            )
            .bind(&guest.name)
            .bind(guest.arrival),
        });
        for step in [leave].into_iter().chain(enter) {
            step.execute(&mut *transaction).await?;
        }
        let id = session.id;
        events.extend(match (former, place) {
            (None, Some(Place::Seat(Seat { name, slot, .. }))) => Some((
                Event::PlayerJoined,
                json!({ "sessionId": id, "playerId": player, "name": name, "slot": slot }),
            )),
            (Some(name), None | Some(Place::Audience(_))) => Some((
                Event::PlayerLeft,
                json!({ "sessionId": id, "playerId": player, "name": name }),
            )),
            _ => None,
        });
    }
    Ok(commit_with(transaction, &session.tenant, events).await?)
}

/// Hands a room on, unless another node has taken it from `home` already.
pub async fn park(
    db: &Db,
    id: SessionId,
    saved: &SavedRoom,
    home: Option<NodeId>,
    successor: Option<NodeId>,
) -> sqlx::Result<()> {
    let mut transaction = db.begin().await?;
    let update = "UPDATE cast_sessions SET node = $3 WHERE id = $1 AND (node = $2 OR $2 IS NULL)";
    let handed =
        sqlx::query(update).bind(id).bind(home).bind(successor).execute(&mut *transaction).await?;
    if handed.rows_affected() == 1 && *saved != SavedRoom::default() {
        let upsert = "INSERT INTO parked_rooms (session_id, luggage)
                      VALUES ($1, $2) ON CONFLICT (session_id) DO UPDATE SET luggage = $2";
        sqlx::query(upsert).bind(id).bind(as_json(saved)).execute(&mut *transaction).await?;
    }
    transaction.commit().await
}
