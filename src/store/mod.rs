//! The database: SQLite or PostgreSQL. Features own their queries, and write them in SQL that both take.

mod copy;
mod db;
mod error;
mod limit;
mod open;
mod schema;

use std::time::Duration;

use sha2::{Digest, Sha256};

pub use copy::{back_up, copy};
pub use db::{Db, DbRow, Transaction};
pub use error::StoreError;
pub(crate) use error::from_sqlx;
pub use limit::StoredLimit;
pub use open::{announce_use, open, open_existing};

/// How long a session that has ended can still be looked up.
pub const RETENTION: Duration = Duration::from_secs(7 * 24 * 3600);

/// Stores a type as the string that it is in JSON.
macro_rules! stored_as_text {
    ($name:ty) => {
        impl sqlx::Type<sqlx::Any> for $name {
            fn type_info() -> sqlx::any::AnyTypeInfo {
                <String as sqlx::Type<sqlx::Any>>::type_info()
            }
        }

        impl sqlx::Encode<'_, sqlx::Any> for $name {
            fn encode_by_ref(
                &self,
                buffer: &mut <sqlx::Any as sqlx::Database>::ArgumentBuffer,
            ) -> Result<sqlx::encode::IsNull, sqlx::error::BoxDynError> {
                let text: String = serde_json::from_value(serde_json::to_value(self)?)?;
                sqlx::Encode::<sqlx::Any>::encode(text, buffer)
            }
        }

        impl<'r> sqlx::Decode<'r, sqlx::Any> for $name {
            fn decode(value: sqlx::any::AnyValueRef<'r>) -> Result<Self, sqlx::error::BoxDynError> {
                let text = <String as sqlx::Decode<sqlx::Any>>::decode(value)?;
                Ok(serde_json::from_value(text.into())?)
            }
        }
    };
}
pub(crate) use stored_as_text;

/// Turns a failure to read a stored value into the database's kind of error.
pub fn decoded<T>(value: Result<T, impl Into<sqlx::error::BoxDynError>>) -> sqlx::Result<T> {
    value.map_err(|error| sqlx::Error::Decode(error.into()))
}

pub fn as_json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("a stored value has only string keys")
}

/// What is stored in place of a secret. A fast hash is enough, as none of them is a password.
pub fn digest(secret: &str) -> String {
    data_encoding::HEXLOWER.encode(&Sha256::digest(secret))
}

/// The broker's own secret of this name, which is `fresh` if it had none.
pub async fn secret(db: &Db, name: &str, fresh: String) -> sqlx::Result<String> {
    let upsert = "INSERT INTO secrets (name, value)
                  VALUES ($1, $2)
                  ON CONFLICT (name) DO UPDATE SET name = $1 RETURNING value";
    sqlx::query_scalar(upsert).bind(name).bind(fresh).fetch_one(db).await
}
