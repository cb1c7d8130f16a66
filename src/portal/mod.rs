//! The developer portal: proving a domain, the review, and a game's keys and figures.

mod association;
mod claims;
mod letters;
mod news;
mod routes;

use std::sync::Arc;
use std::time::Duration;

pub use news::rename;
pub use routes::{api_routes, page_routes};

use crate::cast::Sessions;
use crate::config::Settings;
use crate::http::Outbound;
use crate::mail::{Delivery, Mailer};
use crate::outbox::Outbox;
use crate::rate::{Limiter, Rate};
use crate::store::Db;

const CHECKS: Rate = Rate::new(Duration::from_secs(5), 120);
const CHANGES: Rate = Rate::new(Duration::from_secs(10), 200);

pub struct Portal {
    db: Db,
    delivery: Delivery,
    sessions: Arc<Sessions>,
    settings: Arc<Settings>,
    http: Outbound,
    /// Fetches of association files, by user.
    checks: Limiter<String>,
    /// New keys and submissions, by game.
    changes: Limiter<String>,
}

impl Portal {
    pub fn start(
        db: Db,
        mailer: Arc<Mailer>,
        outbox: Arc<Outbox>,
        sessions: Arc<Sessions>,
        settings: Arc<Settings>,
    ) -> Arc<Self> {
        letters::start_sending(db.clone(), mailer.clone(), outbox);
        Arc::new(Self {
            http: Outbound::guarded(settings.streaming.allow_private_urls, association::MAX_BYTES),
            db,
            delivery: mailer.delivery(),
            sessions,
            settings,
            checks: Limiter::new(CHECKS),
            changes: Limiter::new(CHANGES),
        })
    }

    pub async fn announce_reviews(&self) -> sqlx::Result<()> {
        news::announce_reviews(&self.db, &self.settings.accounts.operators).await
    }

    pub async fn purge(&self) -> sqlx::Result<()> {
        claims::purge(&self.db).await
    }
}
