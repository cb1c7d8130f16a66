//! What can go wrong with a cast session.

use std::time::Duration;

use super::room::{ClaimRefusal, JoinRefusal};
use super::session::Ended;
use crate::cluster::{NodeId, Unreachable};
use crate::rate::Limited;
use crate::store::{StoreError, from_sqlx};
use crate::stream;
use crate::validate::Invalid;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("no session has this id")]
    NotFound,
    #[error(transparent)]
    Ended(#[from] Ended),
    #[error("the session's room is on node {0}")]
    Elsewhere(NodeId),
    /// The room changed nodes during the request, so it must be looked for again.
    #[error("the session's room has moved")]
    Moved,
    #[error(transparent)]
    Refused(#[from] JoinRefusal),
    #[error("no session has this code; check it against the TV")]
    UnknownCode,
    #[error(transparent)]
    Claim(#[from] ClaimRefusal),
    #[error("the host has hidden this room's code; ask them for it, or to add this TV")]
    CodeHidden,
    #[error("the game has its limit of {0} sessions; delete one first")]
    TooManySessions(i64),
    #[error("the broker has its --max-sockets of {0} open")]
    TooManySockets(u32),
    #[error("too many wrong {what}; wait, then try again")]
    TooManyGuesses { what: &'static str, wait: Duration },
    #[error("no TV shows this pairingCode; check it against /tv")]
    UnknownPairingCode,
    #[error("this pairing has expired; start a new one")]
    PairingExpired,
    #[error(r#"the TV draws this session itself; create one with render:"cloud""#)]
    NotCloudRendered,
    #[error(transparent)]
    Stream(#[from] stream::Error),
    #[error(transparent)]
    Invalid(#[from] Invalid),
    #[error(transparent)]
    Limited(#[from] Limited),
    #[error(transparent)]
    Cluster(#[from] Unreachable),
    #[error(transparent)]
    Store(StoreError),
}

from_sqlx!(Error);
