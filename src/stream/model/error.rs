//! What can go wrong with a stream. It crosses from a worker to a node as it is.

use serde::{Deserialize, Serialize};

use super::status::Ending;
use crate::cluster::Unreachable;
use crate::renderer::Unavailable;
use crate::store::{StoreError, from_sqlx};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, Serialize, Deserialize, thiserror::Error)]
pub enum Error {
    #[error("no stream has this id")]
    NotFound,
    #[error("the stream has ended ({0})")]
    Ended(String),
    /// A worker has no database, so the node that passed the request on must look again.
    #[error("the stream is not on this machine")]
    NotHere,
    #[error(
        "the game has used its monthly budget of renderer time; raise it with \
         `castbroker games edit --monthly-stream-minutes`"
    )]
    OverBudget,
    #[error("the game has its limit of {0} streams; delete one first")]
    TooManyForGame(i64),
    #[error("this token or user has its limit of {0} streams; delete one first")]
    TooManyForCreator(i64),
    #[error("the page's host {0}")]
    PrivateAddress(String),
    #[error("the stream has too many requests waiting; slow down")]
    Busy,
    #[error("the stream has all the viewers that --max-viewers allows")]
    TooManyViewers,
    #[error("{0} viewers are still connecting; try again shortly")]
    TooManyConnecting(usize),
    #[error("the stream's engine has not published yet")]
    NotPublished,
    #[error("the offer cannot be used: {0}")]
    BadOffer(String),
    #[error(transparent)]
    Renderer(#[from] Unavailable),
    #[error(transparent)]
    Cluster(#[from] Unreachable),
    #[error(transparent)]
    Store(StoreError),
}

from_sqlx!(Error);

impl Error {
    pub fn bad_offer(cause: anyhow::Error) -> Self {
        Self::BadOffer(format!("{cause:#}"))
    }
}

impl From<Ending> for Error {
    fn from(ending: Ending) -> Self {
        Self::Ended(ending.failure().unwrap_or(ending.reason()).into())
    }
}
