//! Admits streams, finds them wherever they run, and signs their tokens.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::BoxFuture;
use schemars::JsonSchema;
use serde::Serialize;

use super::local::LocalStreams;
use super::model::{Ending, Error, Launch, Launched, NewStream, Placed, Result};
use super::placement;
use super::runtime::Stream;
use super::store::{self, Record};
use super::usage::{self, UsageRecorder};
use crate::auth::{Grant, Signer};
use crate::clock::Timestamp;
use crate::cluster::{Cluster, NodeId};
use crate::config::{IceServer, Settings};
use crate::games::tallies::Tally;
use crate::games::{Game, Tenant};
use crate::http::BaseUrl;
use crate::ids::SessionId;
use crate::media::{Port, ice_servers};
use crate::random;
use crate::store::{Db, RETENTION};

const TOKEN_LIFETIME: Duration = Duration::from_secs(900);
const MAX_STREAMS_A_CREATOR: i64 = 4;
const TERMINATE: &str = "terminate";

/// All that watching needs to know of cast sessions. A node adds one to its routes as an extension.
pub trait Casts: Send + Sync {
    /// Fails if the session has ended, or never was.
    fn check_live(&self, id: SessionId) -> BoxFuture<'_, Result<()>>;
}

pub struct Streams {
    pub local: Arc<LocalStreams>,
    pub(super) cluster: Option<Arc<Cluster>>,
    pub(super) signer: Signer,
    pub(super) settings: Arc<Settings>,
    /// A worker has none.
    db: Option<Db>,
}

/// Lets a browser create a game's streams.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct CreatorToken {
    session_token: String,
    expires_in: u64,
}

pub(super) enum Location {
    Here(Arc<Stream>),
    At(NodeId),
    Over(Ending),
}

impl Streams {
    pub async fn start(
        db: Option<Db>,
        cluster: Option<Arc<Cluster>>,
        signer: Signer,
        settings: Arc<Settings>,
        port: Arc<Port>,
        cast_sockets: SocketAddr,
    ) -> Arc<Self> {
        let recorder = match (&db, &cluster) {
            (Some(db), _) => UsageRecorder::Node(db.clone(), cluster.as_ref().map(|it| it.id)),
            (None, _) => UsageRecorder::Worker(cluster.clone().expect("a worker is in a cluster")),
        };
        let local = LocalStreams::start(settings.clone(), port, recorder, cast_sockets);
        if let Some(cluster) = &cluster {
            placement::answer_other_nodes(local.clone(), cluster).await;
            let local = local.clone();
            cluster.bus.answer(cluster.id, TERMINATE, move |id| local.clone().terminate(id)).await;
            if let Some(db) = &db {
                usage::answer_workers(db.clone(), cluster).await;
            }
        }
        Arc::new(Self { local, cluster, signer, settings, db })
    }

    pub(super) fn db(&self) -> Result<&Db> {
        self.db.as_ref().ok_or(Error::NotHere)
    }

    fn node(&self) -> Option<NodeId> {
        self.cluster.as_ref().map(|cluster| cluster.id)
    }

    /// Admits a stream within its game's quotas, and starts it.
    pub async fn create(&self, game: &Game, new: NewStream) -> Result<Launched> {
        let (db, owner) = (self.db()?, new.owner());
        if usage::is_over_budget(db, game, &owner.tenant).await? {
            return Err(Error::OverBudget);
        }
        let placed = Placed { id: SessionId::random(), created_at: Timestamp::now() };
        let mut transaction = db.begin().await?;
        let (of_game, of_creator) =
            store::insert(&mut transaction, placed, &owner, new.cast(), self.node()).await?;
        let limit = game.max_streams(owner.tenant.environment);
        if of_game > limit {
            return Err(Error::TooManyForGame(limit));
        } else if of_creator > MAX_STREAMS_A_CREATOR {
            return Err(Error::TooManyForCreator(MAX_STREAMS_A_CREATOR));
        }
        transaction.commit().await?;

        let launch = Launch { placed, origins: game.origins.clone(), new };
        let outcome = match &self.cluster {
            Some(cluster) => placement::place(db, cluster, &self.local, launch).await,
            None => self.local.clone().launch(launch).await,
        };
        let Ok(launched) = &outcome else {
            store::withdraw(db, placed.id).await;
            return outcome;
        };
        Tally::Streams.add(&owner.tenant, 1);
        if let Err(error) = store::announce(db, placed.id, &owner.tenant, &launched.region).await {
            tracing::warn!(%error, "a stream has started, but no webhook will say so");
        }
        outcome
    }

    pub(super) async fn find(&self, id: SessionId) -> Result<(Record, Location)> {
        if let Some(stream) = self.local.get(id) {
            let (placed, owner, status) =
                (stream.placed, stream.owner.clone(), stream.status.borrow().clone());
            return Ok((
                Record { placed, owner, status, node: self.node() },
                Location::Here(stream),
            ));
        }
        let mut record = store::load(self.db()?, id).await?.ok_or(Error::NotFound)?;
        if let (None, Some((cluster, node))) =
            (&record.status.ending, self.cluster.as_ref().zip(record.node))
            && node != cluster.id
            && !cluster.is_gone(node).await?
        {
            return Ok((record, Location::At(node)));
        }
        // One that runs nowhere, and has no end on record, died with its machine.
        let ending = record.status.ending.get_or_insert(Ending::Interrupted).clone();
        Ok((record, Location::Over(ending)))
    }

    /// A watcher's link names a stream, or a cloud cast, whose streams come and go with its TV.
    pub(super) async fn find_for_watchers(&self, id: SessionId) -> Result<Option<Location>> {
        if let Some((_, location)) = self.find_cast(id).await? {
            return Ok(Some(location));
        }
        match self.find(id).await {
            Err(Error::NotFound) => Ok(None),
            found => Ok(Some(found?.1)),
        }
    }

    pub async fn of_cast(&self, cast: SessionId) -> Result<Option<Placed>> {
        Ok(self.find_cast(cast).await?.map(|(placed, _)| placed))
    }

    pub async fn end_cast(&self, cast: SessionId) -> Result<()> {
        match (self.find_cast(cast).await?, &self.cluster) {
            (Some((placed, Location::At(node))), Some(cluster)) => {
                cluster.bus.ask(node, TERMINATE, &placed.id).await?
            }
            (Some((placed, _)), _) => self.local.clone().terminate(placed.id).await,
            (None, _) => {}
        }
        Ok(())
    }

    async fn find_cast(&self, cast: SessionId) -> Result<Option<(Placed, Location)>> {
        if let Some(stream) = self.local.of_cast(cast) {
            return Ok(Some((stream.placed, Location::Here(stream))));
        }
        let (Some(db), Some(_)) = (&self.db, &self.cluster) else {
            return Ok(None);
        };
        let Some(id) = store::newest_of_cast(db, cast).await? else {
            return Ok(None);
        };
        let (record, location) = self.find(id).await?;
        Ok(record.status.ending.is_none().then_some((record.placed, location)))
    }

    /// Closes the records of streams that died with their machine. Alone, that is all of them at start-up.
    pub async fn end_orphans(&self) -> Result<()> {
        for (id, node) in store::unended(self.db()?).await? {
            let is_orphan = match self.cluster.as_ref().zip(node) {
                Some((cluster, node)) => cluster.is_gone(node).await == Ok(true),
                None => true,
            };
            if is_orphan {
                store::meter(self.db()?, id, node, None, Some(Ending::Interrupted)).await?;
            }
        }
        Ok(())
    }

    pub async fn purge(&self) -> Result<()> {
        Ok(store::purge(self.db()?).await?)
    }

    pub fn whep_url(&self, id: SessionId, expires_at: Timestamp, base: &BaseUrl) -> String {
        let ticket = self.signer.sign(Grant::Watcher { session: id }, expires_at);
        base.page(&format!("/api/v1/stream/session/{id}/whep?ticket={ticket}"))
    }

    pub(super) fn ice_servers(&self, stream: Placed) -> Vec<IceServer> {
        ice_servers::for_viewers(&self.settings, &stream.id.to_string(), self.expiry(stream))
    }

    pub(super) fn expiry(&self, stream: Placed) -> Timestamp {
        stream.created_at + self.settings.streaming.stream_lifetime
    }

    pub fn creator_token(&self, tenant: Tenant) -> CreatorToken {
        let grant = Grant::StreamCreator {
            tenant,
            id: random::alphanumeric(16),
            made_at: Some(Timestamp::now().0),
        };
        let token = self.signer.sign(grant, Timestamp::now() + TOKEN_LIFETIME);
        CreatorToken { session_token: token, expires_in: TOKEN_LIFETIME.as_secs() }
    }

    pub(super) fn token(&self, stream: Placed, grant: Grant) -> String {
        self.signer.sign(grant, self.expiry(stream) + RETENTION)
    }
}
