//! The reply for each of this feature's errors.

use std::time::Duration;

use crate::cast::Error;
use crate::cast::room::{ClaimRefusal, JoinRefusal};
use crate::cast::session::Ended;
use crate::cluster::{Elsewhere, moved};
use crate::http::ApiError;

impl From<Error> for ApiError {
    fn from(error: Error) -> Self {
        let (message, seconds) = (error.to_string(), Duration::from_secs);
        match error {
            Error::NotFound => Self::session_not_found(),
            Error::Ended(ended) => ended.into(),
            Error::Elsewhere(node) => Elsewhere { node, verified: None }.into(),
            Error::Moved => moved(),
            Error::Refused(refusal) => refusal.into(),
            Error::UnknownCode => Self::not_found("session_not_found", message),
            Error::Claim(refusal) => refusal.into(),
            Error::CodeHidden => Self::forbidden("code_hidden", message),
            Error::TooManySessions(_) => Self::too_many("too_many_sessions", message, seconds(30)),
            Error::TooManySockets(_) => Self::unavailable("too_many_sockets", message, seconds(5)),
            Error::TooManyGuesses { wait, .. } => Self::too_many("too_many_guesses", message, wait),
            Error::UnknownPairingCode | Error::PairingExpired => {
                Self::not_found("pairing_not_found", message)
            }
            Error::NotCloudRendered => Self::conflict("not_cloud_rendered", message),
            Error::Stream(error) => error.into(),
            Error::Invalid(error) => error.into(),
            Error::Limited(error) => error.into(),
            Error::Cluster(error) => error.into(),
            Error::Store(error) => error.into(),
        }
    }
}

impl From<Ended> for ApiError {
    fn from(Ended(reason): Ended) -> Self {
        Self::session_ended(reason.as_str())
    }
}

impl From<JoinRefusal> for ApiError {
    fn from(refusal: JoinRefusal) -> Self {
        match refusal {
            JoinRefusal::Full(_) => Self::conflict(refusal.code(), refusal.to_string()),
            _ => Self::forbidden(refusal.code(), refusal.to_string()),
        }
    }
}

impl From<ClaimRefusal> for ApiError {
    fn from(refusal: ClaimRefusal) -> Self {
        let message = refusal.to_string();
        match refusal {
            ClaimRefusal::NoSeat => Self::not_found("player_not_found", message),
            ClaimRefusal::Present => Self::conflict("player_present", message),
            ClaimRefusal::NobodyToAsk => Self::conflict("nobody_to_ask", message),
            ClaimRefusal::TooMany => {
                Self::too_many("rate_limited", message, Duration::from_secs(5))
            }
            ClaimRefusal::Unknown => Self::not_found("claim_not_found", message),
        }
    }
}
