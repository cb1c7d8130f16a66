//! What a caller is to a session.

use std::sync::Arc;

use crate::auth::{Caller, Grant};
use crate::cast::places::Place;
use crate::cast::room::LINK_REVOKED;
use crate::cast::session::Session;
use crate::cast::{Sessions, contents};
use crate::http::{ApiError, ApiResult};
use crate::ids::{PlayerId, SessionId};

#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    /// The game's key, or the token that the session was created with.
    Owner,
    Seat {
        player: PlayerId,
        is_host: bool,
    },
    Audience(PlayerId),
    Screen,
}

impl Standing {
    pub fn is_host(self) -> bool {
        matches!(self, Self::Owner | Self::Seat { is_host: true, .. })
    }

    pub fn require_host(self, action: &str) -> ApiResult<()> {
        if self.is_host() {
            return Ok(());
        }
        let message = format!("only the host can {action}; use the host's token or the game's key");
        Err(ApiError::forbidden("forbidden", message))
    }
}

pub async fn admit(
    sessions: &Sessions,
    caller: &Caller,
    id: SessionId,
) -> ApiResult<(Arc<Session>, Standing)> {
    let found = sessions.rooms.get(id).await?;
    let standing = match *caller {
        Caller::Key(ref tenant) if *tenant == found.tenant => Standing::Owner,
        Caller::Token(Grant::Host { session }) if session == id => Standing::Owner,
        Caller::Token(Grant::Screen { session, epoch }) if session == id => {
            if epoch != found.rules.screen_epoch {
                return Err(ApiError::unauthorized("invalid_auth", LINK_REVOKED));
            }
            Standing::Screen
        }
        Caller::Token(Grant::Seat { session, player }) if session == id => {
            hear_from(sessions, &found, player).await?.ok_or_else(|| {
                ApiError::forbidden("seat_gone", "this player has left or was removed; join again")
            })?
        }
        Caller::Token(Grant::User(ref user)) => {
            let player = PlayerId::of_user(id, &user.user_id);
            hear_from(sessions, &found, player).await?.ok_or_else(|| {
                ApiError::forbidden("forbidden", "this user has no seat in the session; join first")
            })?
        }
        _ => return Err(ApiError::session_not_found()),
    };
    Ok((found, standing))
}

/// As [`admit`], but a user's token takes a seat if it has none.
pub async fn admit_or_seat(
    sessions: &Sessions,
    caller: &Caller,
    id: SessionId,
) -> ApiResult<(Arc<Session>, Standing)> {
    if let Caller::Token(Grant::User(user)) = caller {
        let (session, player) =
            (sessions.rooms.get(id).await?, PlayerId::of_user(id, &user.user_id));
        if standing_of(sessions, &session, player).await?.is_none() {
            session.join_code()?;
            session.rules.check_open_to_users()?;
            sessions.rooms.take_place(&session, player, None).await?;
        }
    }
    admit(sessions, caller, id).await
}

/// The live session, for a caller who may do `action` as its host.
pub async fn admit_host(
    sessions: &Sessions,
    caller: &Caller,
    id: SessionId,
    action: &str,
) -> ApiResult<Arc<Session>> {
    let (session, standing) = admit(sessions, caller, id).await?;
    standing.require_host(action)?;
    session.join_code()?;
    Ok(session)
}

/// `None` if the player has no place in the session.
pub async fn standing_of(
    sessions: &Sessions,
    session: &Session,
    player: PlayerId,
) -> ApiResult<Option<Standing>> {
    find(sessions, session, player, false).await
}

/// A player's own call keeps their seat.
async fn hear_from(
    sessions: &Sessions,
    session: &Session,
    player: PlayerId,
) -> ApiResult<Option<Standing>> {
    find(sessions, session, player, true).await
}

async fn find(
    sessions: &Sessions,
    session: &Session,
    player: PlayerId,
    is_sign_of_life: bool,
) -> ApiResult<Option<Standing>> {
    let seated = move |host| Standing::Seat { player, is_host: host == Some(player) };
    let live = sessions.rooms.relay.visit(session.id, move |room, now, _| {
        if is_sign_of_life {
            room.note_sign_of_life(player, now);
        }
        room.members.place_of(player).map(|place| match place {
            Place::Seat(_) => seated(room.members.host()),
            Place::Audience(_) => Standing::Audience(player),
        })
    });
    if let Some(standing) = live.await {
        return Ok(standing);
    }
    let last = contents::load_places(&sessions.db, session.id).await?;
    let mut seats = last.seats.iter().map(|seat| seat.player_id);
    let host = session.host(seats.clone());
    let was_waiting = last.audience.iter().any(|guest| guest.player_id == player);
    let seat = seats.any(|id| id == player).then(|| seated(host));
    Ok(seat.or(was_waiting.then_some(Standing::Audience(player))))
}
