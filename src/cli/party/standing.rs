//! A session that is always there: the same one after a restart, and a new one once it has ended.

use std::sync::Arc;

use tokio::sync::Mutex;

use crate::cast::{self, EndReason, Links, NewSession, Options, Sessions};
use crate::games::{Environment, Game, Origin, Tenant};
use crate::http::BaseUrl;
use crate::server::Server;
use crate::store::Db;

pub struct Party {
    pub tenant: Tenant,
    options: Options,
    db: Db,
    pub(super) sessions: Arc<Sessions>,
    renewing: Mutex<()>,
}

impl Party {
    pub async fn new(
        server: &Server,
        game_id: &str,
        options: Options,
    ) -> anyhow::Result<Arc<Self>> {
        anyhow::ensure!(
            server.settings.cluster.nats_urls.is_empty(),
            "only `castbroker serve` joins a cluster; drop --nats-url"
        );
        Game::register(&server.db, game_id, Origin::of(&options.run.game_url).as_slice()).await?;
        Ok(Arc::new(Self {
            tenant: Tenant { game_id: game_id.into(), environment: Environment::Live },
            options,
            db: server.db.clone(),
            sessions: server.sessions.clone(),
            renewing: Mutex::new(()),
        }))
    }

    pub async fn links(&self, base: &BaseUrl) -> Result<Links, cast::Error> {
        let _alone = self.renewing.lock().await;
        if let Some(session) = self.sessions.newest_live(&self.tenant).await? {
            if session.all_options() == self.options {
                return Ok(Links::new(&self.sessions, &session, base)?);
            }
            self.sessions.end(session.id, EndReason::Terminated).await?;
        }
        let game = Game::load(&self.db, &self.tenant.game_id).await?;
        let new = NewSession::plain(self.tenant.clone(), self.options.clone());
        let session = self.sessions.create(&game, new).await?;
        Ok(Links::new(&self.sessions, &session, base)?)
    }
}
