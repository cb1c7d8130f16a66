//! What a room holds, in the database: its seats, its audience, its state, and what it saved as it closed.

use serde_json::value::RawValue;
use serde_json::{Value, json};
use sqlx::Row;

use super::error::Result;
use super::name;
use super::places::{Guest, Place, Places, Seat};
use super::room::{Changeset, SavedRoom, StoredRoom};
use super::session::Session;
use super::store::begin_at_home;
use crate::cluster::NodeId;
use crate::ids::{PlayerId, SessionId};
use crate::store::{Db, Transaction, as_json, decoded};
use crate::webhooks::{Event, commit_with};

pub async fn load_places(db: &Db, id: SessionId) -> sqlx::Result<Places> {
    let seats = "SELECT * FROM seats WHERE session_id = $1 ORDER BY arrival";
    let audience = "SELECT * FROM audience WHERE session_id = $1 ORDER BY arrival";
    let mut places = Places {
        seats: sqlx::query_as(seats).bind(id).fetch_all(db).await?,
        audience: sqlx::query_as(audience).bind(id).fetch_all(db).await?,
    };
    // Release 0.1 stored names as they were typed.
    for seat in &mut places.seats {
        seat.name = name::tidy(&seat.name).unwrap_or_else(|| Seat::default_name(seat.slot));
    }
    for guest in &mut places.audience {
        guest.name = name::tidy(&guest.name).unwrap_or_else(|| Guest::DEFAULT_NAME.into());
    }
    Ok(places)
}

/// What was saved with [`park`] is given once.
pub async fn load_room(db: &Db, id: SessionId) -> sqlx::Result<StoredRoom> {
    let places = load_places(db, id).await?;
    let state = "SELECT state FROM pushed_states WHERE session_id = $1";
    let state: Option<String> = sqlx::query_scalar(state).bind(id).fetch_optional(db).await?;
    let saved = "SELECT luggage FROM parked_rooms WHERE session_id = $1";
    let saved: Option<String> = sqlx::query_scalar(saved).bind(id).fetch_optional(db).await?;
    if saved.is_some() {
        sqlx::query("DELETE FROM parked_rooms WHERE session_id = $1").bind(id).execute(db).await?;
    }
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

pub async fn save(db: &Db, changes: &Changeset) -> Result<()> {
    if changes.is_empty() {
        return Ok(());
    }
    let session = &changes.session;
    let (mut transaction, mut events) = (begin_at_home(db, session).await?, Vec::new());
    for (player, place) in &changes.places {
        events.extend(save_place(&mut transaction, session.id, *player, place.as_ref()).await?);
    }
    if changes.has_new_rules {
        let update = sqlx::query("UPDATE cast_sessions SET rules = $2 WHERE id = $1");
        update.bind(session.id).bind(as_json(&session.rules)).execute(&mut *transaction).await?;
    }
    if changes.drops_pushed_state {
        let delete = sqlx::query("DELETE FROM pushed_states WHERE session_id = $1");
        delete.bind(session.id).execute(&mut *transaction).await?;
    }
    Ok(commit_with(transaction, &session.tenant, events).await?)
}

/// Returns the event for webhooks, if the player has taken a seat or left one.
async fn save_place(
    transaction: &mut Transaction,
    id: SessionId,
    player: PlayerId,
    place: Option<&Place>,
) -> sqlx::Result<Option<(Event, Value)>> {
    let query = |sql: &'static str| sqlx::query(sql).bind(id).bind(player.as_str());
    let unseat = query("DELETE FROM seats WHERE session_id = $1 AND player_id = $2 RETURNING name");
    let former = unseat.fetch_optional(&mut **transaction).await?;
    let former: Option<String> = former.map(|row| row.try_get("name")).transpose()?;
    let leave = query("DELETE FROM audience WHERE session_id = $1 AND player_id = $2");
    let enter = place.map(|place| match place {
        Place::Seat(seat) => query(
            "INSERT INTO seats (session_id, player_id, name, slot, arrival, seen_at)
             VALUES ($1, $2, $3, $4, $5, $6)",
        )
        .bind(&seat.name)
        .bind(i64::from(seat.slot))
        .bind(seat.arrival)
        .bind(seat.seen_at),
        Place::Audience(guest) => query(
            "INSERT INTO audience (session_id, player_id, name, arrival) VALUES ($1, $2, $3, $4)",
        )
        .bind(&guest.name)
        .bind(guest.arrival),
    });
    for step in [leave].into_iter().chain(enter) {
        step.execute(&mut **transaction).await?;
    }
    Ok(match (former, place) {
        (None, Some(Place::Seat(Seat { name, slot, .. }))) => Some((
            Event::PlayerJoined,
            json!({ "sessionId": id, "playerId": player, "name": name, "slot": slot }),
        )),
        (Some(name), None | Some(Place::Audience(_))) => {
            Some((Event::PlayerLeft, json!({ "sessionId": id, "playerId": player, "name": name })))
        }
        _ => None,
    })
}

/// Hands a room on, unless another node has taken it already.
pub async fn park(
    db: &Db,
    session: &Session,
    saved: &SavedRoom,
    successor: Option<NodeId>,
) -> sqlx::Result<()> {
    let mut transaction = db.begin().await?;
    let update =
        "UPDATE cast_sessions SET node = $3, fence = fence + 1 WHERE id = $1 AND fence = $2";
    let update = sqlx::query(update).bind(session.id).bind(session.fence).bind(successor);
    let is_handed_on = update.execute(&mut *transaction).await?.rows_affected() == 1;
    if is_handed_on && *saved != SavedRoom::default() {
        let upsert = "INSERT INTO parked_rooms (session_id, luggage)
                      VALUES ($1, $2) ON CONFLICT (session_id) DO UPDATE SET luggage = $2";
        sqlx::query(upsert)
            .bind(session.id)
            .bind(as_json(saved))
            .execute(&mut *transaction)
            .await?;
    }
    transaction.commit().await
}
