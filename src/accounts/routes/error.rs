//! The replies to what can go wrong with a mailed code.

use std::time::Duration;

use crate::accounts::email_codes::Error;
use crate::http::ApiError;
use crate::mail::NotSent;

impl From<Error> for ApiError {
    fn from(error: Error) -> Self {
        let message = error.to_string();
        match error {
            Error::TooManyCodes(wait) => Self::too_many("rate_limited", message, wait),
            Error::TooManyGuesses(wait) => Self::too_many("too_many_guesses", message, wait),
            Error::Mail(error) => error.into(),
            Error::Store(error) => error.into(),
        }
    }
}

impl From<NotSent> for ApiError {
    fn from(error: NotSent) -> Self {
        Self::unavailable("mail_unavailable", error.to_string(), Duration::from_secs(30))
    }
}
