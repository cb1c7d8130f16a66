//! The developer portal: proving a domain, the review, and a game's keys and figures.

mod association;
mod claims;
mod mail;
mod routes;

use std::sync::Arc;
use std::time::Duration;

pub use routes::{api_routes, page_routes};

use crate::config::Settings;
use crate::http::Outbound;
use crate::mail::Mailer;
use crate::rate::{Limiter, Rate};
use crate::store::Db;

const CHECKS: Rate = Rate::new(Duration::from_secs(5), 120);
const CHANGES: Rate = Rate::new(Duration::from_secs(10), 200);

pub struct Portal {
    db: Db,
    mailer: Arc<Mailer>,
    settings: Arc<Settings>,
    http: Outbound,
    /// Fetches of association files, by user.
    checks: Limiter<String>,
    /// New keys and submissions, by game.
    changes: Limiter<String>,
}

impl Portal {
    pub fn new(db: Db, mailer: Arc<Mailer>, settings: Arc<Settings>) -> Arc<Self> {
        Arc::new(Self {
            http: Outbound::guarded(settings.streaming.allow_private_urls, association::MAX_BYTES),
            db,
            mailer,
            settings,
            checks: Limiter::new(CHECKS),
            changes: Limiter::new(CHANGES),
        })
    }

    pub async fn purge(&self) -> sqlx::Result<()> {
        claims::purge(&self.db).await
    }
}
