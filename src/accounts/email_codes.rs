//! The six digits that prove an address. Nothing here depends on whether it has an account.

use std::time::Duration;

use crate::auth::Purpose;
use crate::clock::Timestamp;
use crate::config::Email;
use crate::mail::{Mailer, NotSent};
use crate::random;
use crate::store::{Db, StoreError, StoredLimit, digest, from_sqlx};

pub const LIFETIME: Duration = Duration::from_secs(600);
const GUESSES_A_CODE: i64 = 5;
const REQUESTS: StoredLimit =
    StoredLimit { name: "code requests", refill: Duration::from_secs(300), burst: 3 };
/// Asking for code after code would otherwise buy a thousand guesses a day.
const GUESSES: StoredLimit =
    StoredLimit { name: "code guesses", refill: Duration::from_secs(1800), burst: 20 };

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("this email has been sent too many codes; use the last one, or wait")]
    TooManyCodes(Duration),
    #[error("too many wrong codes were tried for this email; wait, then ask for a new one")]
    TooManyGuesses(Duration),
    #[error(transparent)]
    Mail(#[from] NotSent),
    #[error(transparent)]
    Store(StoreError),
}

from_sqlx!(Error);

/// Mails a new code, which replaces any older one once it has gone.
pub async fn send(db: &Db, mailer: &Mailer, email: &Email, purpose: Purpose) -> Result<(), Error> {
    if let Some(wait) = REQUESTS.take(db, email.as_str()).await? {
        return Err(Error::TooManyCodes(wait));
    }
    let code = random::from_alphabet(b"0123456789", 6);
    let (subject, advice) = match purpose {
        Purpose::Play => ("Your sign-in code", "Type it where you asked for it."),
        Purpose::Portal => (
            "Your code for the developer portal",
            "It gives control of your games' keys. Type it only into the\n\
             developer portal, and never into a game.",
        ),
    };
    let text = format!(
        "{subject} is\n\n    {code}\n\n{advice}\n\nIt works once, for ten minutes.\n\
         If you did not ask for it, you need do nothing.\n"
    );
    if let Err(failure) = mailer.send(email, subject, text).await {
        REQUESTS.give_back(db, email.as_str()).await?;
        return Err(failure.into());
    }
    sqlx::query(
        "INSERT INTO email_codes (email, sha256, purpose, guesses, expires_at)
         VALUES ($1, $2, $3, 0, $4) ON CONFLICT (email) DO UPDATE
         SET sha256 = $2, purpose = $3, guesses = 0, expires_at = $4",
    )
    .bind(email)
    .bind(digest(&code))
    .bind(purpose)
    .bind(Timestamp::now() + LIFETIME)
    .execute(db)
    .await?;
    Ok(())
}

/// Uses the code up, and returns what it was for. `None` if it is not the address's code.
pub async fn redeem(db: &Db, email: &Email, typed: &str) -> Result<Option<Purpose>, Error> {
    // The guess is counted first, so that guesses which come all at once are held to the limit.
    let count = "UPDATE email_codes SET guesses = guesses + 1
                 WHERE email = $1 AND guesses < $2 AND expires_at > $3";
    let count = sqlx::query(count).bind(email).bind(GUESSES_A_CODE).bind(Timestamp::now());
    if count.execute(db).await?.rows_affected() == 0 {
        return Ok(None);
    }
    if let Some(wait) = GUESSES.take(db, email.as_str()).await? {
        return Err(Error::TooManyGuesses(wait));
    }
    let digits: String = typed.chars().filter(|it| !it.is_whitespace() && *it != '-').collect();
    let redeem = "DELETE FROM email_codes WHERE email = $1 AND sha256 = $2 RETURNING purpose";
    let purpose =
        sqlx::query_scalar(redeem).bind(email).bind(digest(&digits)).fetch_optional(db).await?;
    if purpose.is_some() {
        GUESSES.give_back(db, email.as_str()).await?;
        REQUESTS.refill(db, email.as_str()).await?;
    }
    Ok(purpose)
}

pub async fn purge(db: &Db) -> sqlx::Result<()> {
    db.purge("email_codes", "expires_at < $1", Timestamp::now()).await
}
