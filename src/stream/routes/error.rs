//! The reply for each of this feature's errors.

use std::time::Duration;

use axum::http::StatusCode;

use crate::cluster::moved;
use crate::http::ApiError;
use crate::renderer::Unavailable;
use crate::stream::model::{Ending, Error};

impl From<Error> for ApiError {
    fn from(error: Error) -> Self {
        let message = error.to_string();
        let too_many = |code, seconds| Self::too_many(code, &message, Duration::from_secs(seconds));
        let unavailable =
            |code, seconds| Self::unavailable(code, &message, Duration::from_secs(seconds));
        match error {
            Error::NotFound => Self::session_not_found(),
            Error::Ended(cause) => Self::session_ended(&cause),
            Error::NotHere => moved(),
            Error::OverBudget => too_many("budget_exhausted", 3600),
            Error::TooManyForGame(_) | Error::TooManyForCreator(_) => {
                too_many("too_many_streams", 5)
            }
            Error::PrivateAddress(_) => Self::forbidden("private_address", message),
            Error::Busy => too_many("rate_limited", 1),
            Error::TooManyViewers => unavailable("too_many_viewers", 10),
            Error::TooManyConnecting(_) => unavailable("too_many_viewers", 2),
            Error::NotPublished => Self::not_yet(&message),
            Error::BadOffer(_) => {
                Self::new(StatusCode::UNPROCESSABLE_ENTITY, "invalid_sdp", message)
            }
            Error::Renderer(Unavailable::Disabled) => unavailable("rendering_disabled", 3600),
            Error::Renderer(Unavailable::NoChromium(_)) => unavailable("chromium_missing", 3600),
            Error::Renderer(Unavailable::Full(_)) => unavailable("renderers_full", 5),
            Error::Cluster(error) => error.into(),
            Error::Store(error) => error.into(),
        }
    }
}

impl From<Ending> for ApiError {
    fn from(ending: Ending) -> Self {
        Error::from(ending).into()
    }
}
