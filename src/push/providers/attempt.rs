//! One attempt to reach one device: what is sent, and how it turned out.

use std::path::Path;
use std::time::Duration;

use anyhow::Context;

use crate::http::{Answer, Refusal};
use crate::push::content::Message;
use crate::push::deliveries::Failure;
use crate::text;

pub struct Envelope {
    pub token: String,
    pub message: Message,
}

#[derive(Clone)]
pub enum Outcome {
    Accepted {
        receipt: Option<String>,
    },
    /// The device will never take another.
    Gone(String),
    Refused(Failure),
    /// Try again, no sooner than this.
    Later(String, Duration),
}

impl Outcome {
    pub(super) const ACCEPTED: Self = Self::Accepted { receipt: None };

    pub fn name(&self) -> &'static str {
        match self {
            Self::Accepted { .. } => "accepted",
            Self::Gone(_) => "gone",
            Self::Refused(_) => "refused",
            Self::Later(..) => "later",
        }
    }

    pub(super) fn refused(cause: String) -> Self {
        Self::Refused(Failure::new("provider_refused", cause))
    }

    /// For a failure that the provider's own rules say no more about.
    pub(super) fn by_status(answer: &Answer, cause: String, default_wait: Duration) -> Self {
        match answer.is_worth_retrying() {
            true => Self::Later(cause, answer.retry_after().unwrap_or(default_wait)),
            false => Self::refused(cause),
        }
    }
}

impl From<Refusal> for Outcome {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Forbidden(cause) => Self::Refused(Failure::new("private_address", cause)),
            Refusal::Unreachable(cause) => Self::Later(cause, Duration::ZERO),
        }
    }
}

/// Only a provider's code is quoted, as its prose may hold the device's token.
pub(super) fn describe(provider: &str, answer: &Answer, code: &str) -> String {
    let code: String =
        code.chars().take_while(|it| it.is_alphanumeric() || *it == '_').take(64).collect();
    format!("{provider} answered {} {code}", answer.status.as_u16()).trim_end().into()
}

pub(super) fn read_key(path: &Path, flag: &str) -> anyhow::Result<String> {
    let context = || format!("cannot read {flag} {}", path.display());
    let bytes = std::fs::read(path).with_context(context)?;
    Ok(text::decode(&bytes).context("it is not text").with_context(context)?.into())
}
