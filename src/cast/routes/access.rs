//! What a caller is to a session.

use std::sync::Arc;

use crate::auth::{Caller, Grant};
use crate::cast::{Session, Sessions};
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
    let found = sessions.get(id).await?;
    let standing = match *caller {
        Caller::Key(ref tenant) if *tenant == found.tenant => Standing::Owner,
        Caller::Token(Grant::Host { session }) if session == id => Standing::Owner,
        Caller::Token(Grant::Screen { session }) if session == id => Standing::Screen,
        Caller::Token(Grant::Seat { session, player }) if session == id => {
            let is_host = sessions.is_host(&found, player).await?.ok_or_else(|| {
                ApiError::forbidden("seat_gone", "this player has left or was removed; join again")
            })?;
            Standing::Seat { player, is_host }
        }
        _ => return Err(ApiError::session_not_found()),
    };
    Ok((found, standing))
}
