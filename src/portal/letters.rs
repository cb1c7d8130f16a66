//! The portal's mail, which waits in the outbox until the mail server takes it.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::clock::Timestamp;
use crate::config::Email;
use crate::games::{Environment, Listing, Tenant, keys};
use crate::mail::{Mailer, NotSent};
use crate::outbox::{Lane, Outbox, Verdict};
use crate::store::{Db, Transaction, as_json, decoded};
use crate::{random, supervise};

pub const LANE: Lane = Lane { name: "portal mail", batch: 1, width: 4 };
const TRIED_FOR: Duration = Duration::from_secs(3 * 24 * 3600);

/// Stored as JSON.
#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Letter {
    Text {
        subject: String,
        text: String,
    },
    /// The key is made as the mail goes, so that it is never stored.
    TestKey {
        game_id: String,
        portal_url: String,
    },
}

impl Letter {
    /// Returns its id. Wake [`LANE`] after the commit.
    pub async fn queue(&self, transaction: &mut Transaction, to: &Email) -> sqlx::Result<String> {
        let (id, now) = (random::id(), Timestamp::now());
        let insert =
            "INSERT INTO portal_mail (id, recipient, content, created_at) VALUES ($1, $2, $3, $4)";
        let insert = sqlx::query(insert).bind(&id).bind(to).bind(as_json(self)).bind(now);
        insert.execute(&mut **transaction).await?;
        Outbox::add(transaction, LANE, &id, now).await.map(|()| id)
    }

    async fn send(self, db: &Db, mailer: &Mailer, to: &Email) -> sqlx::Result<Result<(), NotSent>> {
        let (game_id, portal_url) = match self {
            Self::Text { subject, text } => return Ok(mailer.send(to, &subject, text).await),
            Self::TestKey { game_id, portal_url } => (game_id, portal_url),
        };
        // The game may have been deleted, or changed hands, while this waited.
        let listing = Listing::load(db, &game_id).await?.filter(|it| it.contact == *to);
        let Some(Listing { origin, .. }) = listing else {
            return Ok(Ok(()));
        };
        let tenant = Tenant { game_id: game_id.clone(), environment: Environment::Test };
        let key = keys::create(db, &tenant).await?;
        let text = format!(
            "{origin} is verified as the home of {game_id}.\nThis test key works now:\n\n    {key}\n\n\
             Keep it on your server. When the game is ready, submit it for review\n\
             to unlock live keys:\n\n    {portal_url}\n"
        );
        let sent = mailer.send(to, &format!("Your test key for {game_id}"), text).await;
        if sent.is_err() {
            keys::discard(db, &key).await?;
        }
        Ok(sent)
    }
}

pub fn start_sending(db: Db, mailer: Arc<Mailer>, outbox: Arc<Outbox>) {
    let attempt_each = move |ids: Vec<String>| {
        let (db, mailer) = (db.clone(), mailer.clone());
        async move {
            let mut verdicts = Vec::new();
            for id in &ids {
                verdicts.push(attempt(&db, &mailer, id).await?);
            }
            Ok(verdicts)
        }
    };
    supervise::spawn("sending the portal's mail", outbox.work(LANE, attempt_each));
}

async fn attempt(db: &Db, mailer: &Mailer, id: &str) -> sqlx::Result<Verdict> {
    let select = "SELECT recipient, content FROM portal_mail WHERE id = $1 AND created_at > $2";
    let select = sqlx::query_as(select).bind(id).bind(Timestamp::now() - TRIED_FOR);
    let waiting: Option<(Email, String)> = select.fetch_optional(db).await?;
    if let Some((to, content)) = waiting {
        let letter: Letter = decoded(serde_json::from_str(&content))?;
        if letter.send(db, mailer, &to).await?.is_err() {
            return Ok(Verdict::Again(Duration::ZERO));
        }
    }
    sqlx::query("DELETE FROM portal_mail WHERE id = $1").bind(id).execute(db).await?;
    Ok(Verdict::Done)
}
