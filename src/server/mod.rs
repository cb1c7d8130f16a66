//! Wires the features together, and serves them until told to stop.

mod membership;
mod ports;
mod routes;
mod worker;

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::middleware::from_fn_with_state;
use axum::{Extension, Router};
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;

pub use worker::work;

use self::ports::{Ports, reachable};
use crate::accounts::{self, Accounts};
use crate::auth::{Authenticator, Signer};
use crate::cast::{self, Cloud, Sessions};
use crate::cluster::{self, Cluster, Link, forward};
use crate::config::Settings;
use crate::games::{self, tallies};
use crate::http::{self, Api, BaseUrl};
use crate::mail::Mailer;
use crate::media::ice_servers;
use crate::notifier::Notifier;
use crate::outbox::Outbox;
use crate::portal::{self, Portal};
use crate::push::{self, Push};
use crate::store::{self, Db, StoredLimit};
use crate::stream::{self, Casts, Streams};
use crate::webhooks::{self, Webhooks};
use crate::{random, supervise};

pub struct Server {
    pub db: Db,
    pub sessions: Arc<Sessions>,
    pub streams: Arc<Streams>,
    pub settings: Arc<Settings>,
    pub address: SocketAddr,
    accounts: Arc<Accounts>,
    push: Arc<Push>,
    portal: Arc<Portal>,
    webhooks: Arc<Webhooks>,
    outbox: Arc<Outbox>,
    signer: Signer,
    cluster: Option<Arc<Cluster>>,
    ports: Option<Ports>,
    _in_use: Option<sqlx::AnyConnection>,
}

impl Server {
    pub async fn start(settings: Settings) -> anyhow::Result<Self> {
        settings.check()?;
        let (ports, settings) = (Ports::open(&settings)?, Arc::new(settings));
        let db = store::open(&settings.storage).await?;
        let signer = Signer::load(&db).await?;
        let cluster = join_cluster(&settings, &db).await?;
        let in_use = match settings.storage.database_url {
            Some(_) => Some(store::announce_use(&db, cluster.is_some()).await?),
            None => None,
        };
        let (notifier, outbox) = (Notifier::start(cluster.clone()).await, Outbox::new(db.clone()));
        let (media, here) = (ports.media.clone(), reachable(ports.address));
        let streams = Streams::start(
            Some(db.clone()),
            cluster.clone(),
            signer.clone(),
            settings.clone(),
            media,
            here,
        )
        .await;
        if cluster.is_none() {
            outbox.free_taken().await?;
            streams.end_orphans().await?;
        }
        let sessions = Sessions::start(
            db.clone(),
            signer.clone(),
            settings.clone(),
            ice_servers::for_players(&settings, &ports.media),
            Cloud::new(streams.clone()),
            notifier.clone(),
            cluster.clone(),
        );
        let sessions = sessions.await?;
        cast::answer_headcounts(&sessions).await;
        supervise::spawn("sweeping sessions", cast::sweep_forever(sessions.clone()));
        let mailer = Arc::new(Mailer::new(&settings)?);
        Ok(Self {
            sessions: sessions.clone(),
            accounts: Accounts::new(db.clone(), signer.clone(), mailer.clone()),
            push: Push::start(db.clone(), outbox.clone(), notifier, &settings).await?,
            portal: Portal::start(db.clone(), mailer, outbox.clone(), sessions, settings.clone()),
            webhooks: Webhooks::start(
                db.clone(),
                outbox.clone(),
                settings.streaming.allow_private_urls,
            ),
            address: ports.address,
            ports: Some(ports),
            _in_use: in_use,
            db,
            streams,
            settings,
            outbox,
            signer,
            cluster,
        })
    }

    /// The broker as a program on this machine reaches it.
    pub fn local_url(&self) -> BaseUrl {
        BaseUrl::at(reachable(self.address))
    }

    /// Serves the broker's routes, as `extend` leaves them, until `draining` and its delay.
    pub async fn run(
        mut self,
        extend: impl FnOnce(Router) -> Router,
        draining: CancellationToken,
    ) -> anyhow::Result<()> {
        let Ports { listener, site, .. } = self.ports.take().expect("a server runs once");
        let routes = extend(self.routes(draining.clone()));
        let (closing, stopped) = (CancellationToken::new(), CancellationToken::new());
        let mut replies = None;
        if let Some(cluster) = &self.cluster {
            replies =
                Some((cluster, cluster::serve(cluster, routes.clone(), stopped.clone()).await));
            let streams = self.streams.clone();
            cluster.peers.start_heartbeat(move || streams.local.capacity()).await;
        }
        tracing::info!("listening on {}", self.address);
        if self.address.ip().is_loopback()
            && self.settings.public_url.is_none()
            && self.cluster.is_none()
        {
            tracing::info!(
                "only this machine can reach it; for TVs and phones, pass --listen 0.0.0.0:8080"
            );
        }
        let drain = async {
            draining.cancelled().await;
            self.streams.local.begin_draining();
            sleep(self.settings.drain_delay.unwrap_or(Duration::ZERO)).await;
            closing.cancel();
            std::future::pending().await
        };
        tokio::select! {
            () = http::serve(listener, site, routes, closing.clone()) => {}
            () = drain => {}
            () = self.do_chores() => {}
        }
        let (unstored, ()) =
            tokio::join!(self.sessions.shut_down(), self.streams.local.shut_down());
        if let Some((cluster, replies)) = replies {
            membership::finish_replies(cluster, replies, stopped).await;
        }
        self.outbox.shut_down().await;
        let _ = tallies::save(&self.db).await;
        let _ = timeout(Duration::from_secs(2), self.db.close()).await;
        anyhow::ensure!(
            unstored == 0,
            "the database did not take {unstored} of the rooms; they will open as after a crash"
        );
        Ok(())
    }

    fn routes(&self, draining: CancellationToken) -> Router {
        let casts: Arc<dyn Casts> = self.sessions.clone();
        let api = Api::new()
            .nest("/cast", cast::api_routes(self.sessions.clone()))
            .nest("/stream", stream::api_routes(self.streams.clone()))
            .wrap(|routes| routes.layer(from_fn_with_state(self.cluster.clone(), forward)))
            .nest("/auth", accounts::api_routes(self.accounts.clone()))
            .nest("/notifications", push::api_routes(self.push.clone()))
            .wrap(|routes| routes.layer(from_fn_with_state(self.db.clone(), games::cors)))
            .nest("/portal", portal::api_routes(self.portal.clone()))
            .nest("/webhooks", webhooks::api_routes(self.webhooks.clone()))
            .wrap(|routes| {
                routes.layer(Extension(Authenticator::new(self.db.clone(), self.signer.clone())))
            })
            .nest(
                "/stream",
                stream::whep_routes(self.streams.clone())
                    .wrap(|routes| routes.layer(Extension(casts))),
            );
        let all = routes::health(Some(self.db.clone()), draining)
            .nest("/api/v1", api)
            .merge(cast::page_routes())
            .merge(accounts::page_routes())
            .merge(portal::page_routes())
            .merge(http::assets::routes());
        http::with_description(all)
    }

    async fn do_chores(&self) {
        let purge = async || {
            self.sessions.purge().await?;
            self.streams.purge().await?;
            self.accounts.purge().await?;
            self.push.purge().await?;
            self.portal.purge().await?;
            tallies::purge(&self.db).await?;
            StoredLimit::purge(&self.db).await?;
            Ok(self.outbox.recount().await?)
        };
        let end_orphans = async || match self.cluster {
            Some(_) => Ok(self.streams.end_orphans().await?),
            None => Ok(()),
        };
        let follow_secret = async || {
            if self.signer.reload(&self.db).await? {
                self.sessions.recheck_tokens().await;
            }
            Ok(())
        };
        tokio::join!(
            every(Duration::from_secs(60), purge),
            every(Duration::from_secs(5), async || Ok(tallies::save(&self.db).await?)),
            every(Duration::from_secs(2), async || Ok(self.portal.announce_reviews().await?)),
            every(Duration::from_secs(2), end_orphans),
            every(Signer::RELOAD_INTERVAL, follow_secret),
        );
    }
}

async fn join_cluster(settings: &Settings, db: &Db) -> anyhow::Result<Option<Arc<Cluster>>> {
    if settings.cluster.nats_urls.is_empty() {
        return Ok(None);
    }
    let link = Link::open(&settings.cluster.nats_urls).await?;
    let installation = store::secret(db, "installation", random::alphanumeric(12)).await?;
    link.introduce(installation.clone()).await;
    Ok(Some(Cluster::join(link, installation, Some(db.clone())).await?))
}

/// After a failure, the next round tries again.
async fn every(interval: Duration, chore: impl AsyncFn() -> anyhow::Result<()>) {
    loop {
        if let Err(error) = chore().await {
            tracing::warn!("a periodic job failed: {error:#}");
        }
        sleep(interval).await;
    }
}
