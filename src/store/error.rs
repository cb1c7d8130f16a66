//! What a failed query means to its caller.

use serde::{Deserialize, Serialize};

/// The cause is logged as this is made, and is never shown to a client.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
pub enum StoreError {
    #[error("the broker's database is unavailable; try again shortly")]
    Unavailable,
    /// PostgreSQL's text cannot hold one.
    #[error("the request holds a NUL character; remove it")]
    NulInText,
}

impl From<sqlx::Error> for StoreError {
    fn from(error: sqlx::Error) -> Self {
        if error.as_database_error().is_some_and(|it| it.code().as_deref() == Some("22021")) {
            return Self::NulInText;
        }
        tracing::error!(%error, "a database query failed");
        Self::Unavailable
    }
}

/// Lets `?` turn a failed query into the `Store` variant of a feature's error.
macro_rules! from_sqlx {
    ($error:ty) => {
        impl From<sqlx::Error> for $error {
            fn from(error: sqlx::Error) -> Self {
                Self::Store(error.into())
            }
        }
    };
}
pub(crate) use from_sqlx;
