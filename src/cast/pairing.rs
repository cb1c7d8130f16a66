//! TVs that show a code and wait for a host to claim it.

use std::sync::Arc;
use std::time::Duration;

use super::error::{Error, Result};
use super::join_code::JoinCode;
use crate::clock::Timestamp;
use crate::games::Tenant;
use crate::http::Client;
use crate::ids::SessionId;
use crate::notifier::Notifier;
use crate::random;
use crate::rate::{Limiter, Rate};
use crate::store::Db;

/// A pairing is forgotten this long after its TV last asked about it.
const ABANDONED_AFTER: Duration = Duration::from_secs(600);
/// A TV asks again at least this often, so one that has not shows its code no more.
const SHOWN_FOR: Duration = Duration::from_secs(45);
/// How long a claimed code goes on leading to its session.
const CLAIM_REMEMBERED: Duration = Duration::from_secs(600);
const NEW_PAIRINGS: Rate = Rate::new(Duration::from_secs(1), 200);
const WRONG_CODES_BY_ADDRESS: Rate = Rate::new(Duration::from_secs(6), 20);
/// A game's server passes on the slips of all its players.
const WRONG_CODES_BY_KEY: Rate = Rate::new(Duration::from_millis(500), 200);

#[derive(sqlx::FromRow)]
pub struct Pairing {
    pub id: String,
    /// Exactly one of these two is set.
    pub code: Option<JoinCode>,
    pub session_id: Option<SessionId>,
}

/// What a code on a TV is for.
#[derive(Clone, Copy)]
pub enum Shown {
    Waiting,
    ForSession(SessionId),
}

/// Whom a wrong code counts against.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Claimant {
    Address(Client),
    Key(Tenant),
}

pub struct Pairings {
    db: Db,
    claims: Arc<Notifier>,
    starts: Limiter<Client>,
    address_guesses: Limiter<Claimant>,
    key_guesses: Limiter<Claimant>,
}

impl Pairings {
    pub fn new(db: Db, claims: Arc<Notifier>) -> Self {
        Self {
            db,
            claims,
            starts: Limiter::new(NEW_PAIRINGS),
            address_guesses: Limiter::new(WRONG_CODES_BY_ADDRESS),
            key_guesses: Limiter::new(WRONG_CODES_BY_KEY),
        }
    }

    /// Returns the pairing's id and code.
    pub async fn start(&self, client: Client) -> Result<(String, JoinCode)> {
        self.starts.admit(client, "too many pairings came from this address")?;
        loop {
            let (id, code) = (random::alphanumeric(20), JoinCode::random());
            let insert = "INSERT INTO pairings (id, code, seen_at) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING";
            let insert = sqlx::query(insert).bind(&id).bind(&code).bind(Timestamp::now());
            if insert.execute(&self.db).await?.rows_affected() == 1 {
                return Ok((id, code));
            }
        }
    }

    /// The pairing as soon as it is claimed, or as it stands when `patience` ends.
    pub async fn wait(&self, id: &str, patience: impl Future) -> Result<Pairing> {
        let mut claim = self.claims.listen(id);
        let pairing = self.touch(id).await?;
        if pairing.session_id.is_some() {
            return Ok(pairing);
        }
        tokio::select! {
            () = claim.notified() => {}
            _ = patience => {}
        }
        self.touch(id).await
    }

    /// Gives the TV that shows `typed` to the session, and returns its `screenId`. A repeat does the same.
    pub async fn claim(&self, typed: &str, session: SessionId, by: Claimant) -> Result<String> {
        let guesses = match by {
            Claimant::Address(_) => &self.address_guesses,
            Claimant::Key(_) => &self.key_guesses,
        };
        guesses
            .try_take(&by)
            .map_err(|wait| Error::TooManyGuesses { what: "pairing codes", wait })?;
        let now = Timestamp::now();
        let claim = sqlx::query_scalar(
            "UPDATE pairings SET code = NULL, claimed_code = $1, session_id = $2,
                                 claimed_at = COALESCE(claimed_at, $3)
             WHERE (code = $1 AND seen_at > $4) OR (claimed_code = $1 AND session_id = $2 AND claimed_at > $5)
             RETURNING id",
        );
        let claim = claim.bind(JoinCode::parse(typed)).bind(session).bind(now);
        let claim = claim.bind(now - SHOWN_FOR).bind(now - CLAIM_REMEMBERED);
        let id: Option<String> = claim.fetch_optional(&self.db).await?;
        let id = id.ok_or(Error::UnknownPairingCode)?;
        guesses.give_back(&by);
        self.claims.notify(&id).await;
        Ok(id)
    }

    pub async fn find(&self, code: &JoinCode) -> sqlx::Result<Option<Shown>> {
        let now = Timestamp::now();
        let select = sqlx::query_scalar(
            "SELECT session_id FROM pairings
             WHERE (code = $1 AND seen_at > $2) OR (claimed_code = $1 AND claimed_at > $3)",
        );
        let select = select.bind(code).bind(now - SHOWN_FOR).bind(now - CLAIM_REMEMBERED);
        let found: Option<Option<SessionId>> = select.fetch_optional(&self.db).await?;
        Ok(found.map(|session| session.map_or(Shown::Waiting, Shown::ForSession)))
    }

    /// Gives up a code that has not been claimed.
    pub async fn cancel(&self, id: &str) -> sqlx::Result<()> {
        let delete = sqlx::query("DELETE FROM pairings WHERE id = $1 AND session_id IS NULL");
        delete.bind(id).execute(&self.db).await?;
        self.claims.notify(id).await;
        Ok(())
    }

    /// So that no TV which was paired with it can ask for its link again.
    pub async fn forget_session(&self, session: SessionId) -> sqlx::Result<()> {
        let delete = sqlx::query("DELETE FROM pairings WHERE session_id = $1");
        delete.bind(session).execute(&self.db).await.map(drop)
    }

    pub async fn purge(&self) -> sqlx::Result<()> {
        self.db.purge("pairings", "seen_at < $1", Timestamp::now() - ABANDONED_AFTER).await
    }

    async fn touch(&self, id: &str) -> Result<Pairing> {
        let touch = sqlx::query_as("UPDATE pairings SET seen_at = $2 WHERE id = $1 RETURNING *");
        touch
            .bind(id)
            .bind(Timestamp::now())
            .fetch_optional(&self.db)
            .await?
            .ok_or(Error::PairingExpired)
    }
}
