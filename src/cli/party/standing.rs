//! A session that is always there: the same one after a restart, and a new one once it has ended.

use std::sync::Arc;

use tokio::sync::Mutex;

use super::local_name::LocalName;
use crate::cast::{self, EndReason, Links, NewSession, Options, Session, Sessions};
use crate::games::{self, Environment, Game, Origin, Tenant};
use crate::http::BaseUrl;
use crate::server::Server;
use crate::store::Db;

pub struct Party {
    pub tenant: Tenant,
    options: Options,
    pub(super) db: Db,
    pub(super) sessions: Arc<Sessions>,
    pub(super) local_name: Option<LocalName>,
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
            local_name: LocalName::announce(server),
            renewing: Mutex::new(()),
        }))
    }

    /// For whoever runs the command.
    pub async fn links(&self, base: &BaseUrl) -> Result<Links, cast::Error> {
        let session = self.session().await?;
        Ok(Links::new(&self.sessions, &session, base)?)
    }

    /// For anyone on the network, to whom they would give away a hidden code.
    pub async fn public_links(&self, base: &BaseUrl) -> Result<Links, cast::Error> {
        let session = self.session().await?;
        if session.rules.code_hidden {
            return Err(cast::Error::CodeHidden);
        }
        Ok(Links::new(&self.sessions, &session, base)?)
    }

    /// Ends the session, so that the next to ask gets a new one.
    pub async fn end(&self) -> Result<(), cast::Error> {
        let _alone = self.renewing.lock().await;
        match self.sessions.newest_live(&self.tenant).await? {
            Some(session) => self.sessions.end(session.id, EndReason::Terminated).await,
            None => Ok(()),
        }
    }

    async fn session(&self) -> Result<Arc<Session>, cast::Error> {
        let _alone = self.renewing.lock().await;
        if let Some(session) = self.sessions.newest_live(&self.tenant).await? {
            if session.all_options() == self.options {
                return Ok(session);
            }
            self.sessions.end(session.id, EndReason::Terminated).await?;
        }
        // `games delete` may have removed it since the start.
        let origin = Origin::of(&self.options.run.game_url);
        let registering = Game::register(&self.db, &self.tenant.game_id, origin.as_slice());
        if let Err(games::Error::Store(error)) = registering.await {
            return Err(cast::Error::Store(error));
        }
        let game = Game::load(&self.db, &self.tenant.game_id).await?;
        let new = NewSession::plain(self.tenant.clone(), self.options.clone());
        self.sessions.create(&game, new).await.map(Arc::new)
    }
}
