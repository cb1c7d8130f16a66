//! What can go wrong with a game's settings.

use super::origin::Origin;
use crate::store::{StoreError, from_sqlx};
use crate::validate::Invalid;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(
        "{field} is on {origin}, which is not one of this game's origins; add it in the portal, or \
         with `castbroker games edit --game {game} --add-origin {origin}`, on the broker's --data-dir"
    )]
    ForeignOrigin { field: &'static str, origin: Origin, game: String },
    #[error("another game lets users stream from the same origin, and only one game may")]
    OriginTaken,
    #[error("{0}")]
    WrongReviewState(String),
    #[error("the game has changed: it is at revision {current}, not {seen}; look at it again")]
    ReviewOutdated { seen: i64, current: i64 },
    #[error(transparent)]
    Invalid(#[from] Invalid),
    #[error(transparent)]
    Store(StoreError),
}

from_sqlx!(Error);
