//! Finds out who holds a credential, and counts their calls.

use std::sync::Arc;
use std::time::Duration;

use super::sign_ins::SignIn;
use super::tokens::{Grant, Signer};
use crate::games::{Environment, Tenant, keys};
use crate::rate::{Limited, Limiter, Rate};
use crate::store::{Db, StoreError, from_sqlx};

pub const SIGNED_OUT: &str = "this user has signed out; sign in again";
const LIVE_KEY_CALLS: Rate = Rate::new(Duration::from_micros(100), 50_000);
const TEST_KEY_CALLS: Rate = Rate::new(Duration::from_millis(10), 1_000);
const TOKEN_CALLS: Rate = Rate::new(Duration::from_millis(1), 10_000);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Caller {
    Key(Tenant),
    Token(Grant),
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    BadToken(&'static str),
    #[error(
        "the API key is unknown or revoked; make one with `castbroker keys create`, on the broker's --data-dir"
    )]
    BadKey,
    #[error(transparent)]
    Limited(#[from] Limited),
    #[error(transparent)]
    Store(StoreError),
}

from_sqlx!(Error);

pub struct Authenticator {
    db: Db,
    signer: Signer,
    live_keys: Limiter<Caller>,
    test_keys: Limiter<Caller>,
    tokens: Limiter<Caller>,
}

impl Authenticator {
    pub fn new(db: Db, signer: Signer) -> Arc<Self> {
        Arc::new(Self {
            db,
            signer,
            live_keys: Limiter::new(LIVE_KEY_CALLS),
            test_keys: Limiter::new(TEST_KEY_CALLS),
            tokens: Limiter::new(TOKEN_CALLS),
        })
    }

    pub async fn identify(&self, credential: &str) -> Result<Caller, Error> {
        let caller = if is_token(credential) {
            Caller::Token(self.grant(credential).await?)
        } else {
            Caller::Key(keys::owner(&self.db, credential).await?.ok_or(Error::BadKey)?)
        };
        let limiter = match &caller {
            Caller::Key(tenant) if tenant.environment == Environment::Live => &self.live_keys,
            Caller::Key(_) => &self.test_keys,
            Caller::Token(_) => &self.tokens,
        };
        limiter.admit(caller.clone(), "too many calls with this key or token")?;
        Ok(caller)
    }

    async fn grant(&self, token: &str) -> Result<Grant, Error> {
        match self.signer.verify(token).map_err(Error::BadToken)? {
            Grant::User(claimed) => match SignIn::load(&self.db, &claimed.id).await? {
                Some(sign_in) => Ok(Grant::User(sign_in)),
                None => Err(Error::BadToken(SIGNED_OUT)),
            },
            other => Ok(other),
        }
    }
}

/// Tokens are JWTs, and keys have no dots.
pub fn is_token(credential: &str) -> bool {
    credential.contains('.')
}
