//! Why a device or a notification is refused.

use crate::outbox::OutboxFull;
use crate::store::{StoreError, from_sqlx};
use crate::validate::Invalid;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("a user has at most {0} devices; remove one")]
    TooManyDevices(i64),
    #[error("deviceToken's endpoint: {0}")]
    PrivateAddress(String),
    #[error(transparent)]
    OutboxFull(#[from] OutboxFull),
    #[error(transparent)]
    Invalid(#[from] Invalid),
    #[error(transparent)]
    Store(StoreError),
}

from_sqlx!(Error);
