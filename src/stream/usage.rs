//! Keeps the database told of what a stream costs and how it ends. A worker has a node do the writing.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::model::{Ending, Result, Usage};
use super::runtime::UsageSink;
use super::store;
use crate::cluster::{ANY_NODE, Cluster, NodeId};
use crate::games::{Game, Tenant};
use crate::ids::SessionId;
use crate::store::Db;

const TOPIC: &str = "usage";
const RETRY_DELAY: Duration = Duration::from_secs(1);

/// Holds totals, so one that is lost or repeated does no harm.
#[derive(Clone, Serialize, Deserialize)]
struct Report {
    id: SessionId,
    node: Option<NodeId>,
    totals: (i64, i64, i64),
    ending: Option<Ending>,
}

#[derive(Clone)]
pub enum UsageRecorder {
    Node(Db, Option<NodeId>),
    Worker(Arc<Cluster>),
}

impl UsageRecorder {
    /// Until its end is stored, a stream counts against its game, so this goes on trying.
    pub async fn record_end(&self, id: SessionId, usage: Usage, ending: Ending) {
        if self.send(id, usage, Some(ending.clone())).await.is_err() {
            let recorder = self.clone();
            tokio::spawn(async move {
                while recorder.send(id, usage, Some(ending.clone())).await.is_err() {
                    tokio::time::sleep(RETRY_DELAY).await;
                }
            });
        }
    }

    async fn send(
        &self,
        id: SessionId,
        usage: Usage,
        ending: Option<Ending>,
    ) -> Result<Option<Ending>> {
        let totals = (usage.render_ms, usage.cpu_ms, usage.bytes);
        match self {
            Self::Node(db, node) => {
                write(db.clone(), Report { id, node: *node, totals, ending }).await
            }
            Self::Worker(cluster) => {
                let report = Report { id, node: Some(cluster.id), totals, ending };
                cluster.bus.ask(ANY_NODE, TOPIC, &report).await?
            }
        }
    }
}

impl UsageSink for UsageRecorder {
    async fn record(&self, id: SessionId, usage: Usage) -> Option<Ending> {
        self.send(id, usage, None).await.ok()?
    }
}

pub async fn answer_workers(db: Db, cluster: &Cluster) {
    cluster.bus.answer(ANY_NODE, TOPIC, move |report| write(db.clone(), report)).await;
}

/// Returns an ending if the stream may not go on.
async fn write(db: Db, report: Report) -> Result<Option<Ending>> {
    let Report { id, node, totals: (render_ms, cpu_ms, bytes), ending } = report;
    let usage = Some(Usage { render_ms, cpu_ms, bytes });
    let Some(record) = store::meter(&db, id, node, usage, ending).await? else {
        return Ok(Some(Ending::Interrupted));
    };
    if record.status.ending.is_some() {
        return Ok(record.status.ending);
    }
    let tenant = &record.owner.tenant;
    let game = Game::load(&db, &tenant.game_id).await?;
    Ok(is_over_budget(&db, &game, tenant).await?.then_some(Ending::OverBudget))
}

pub async fn is_over_budget(db: &Db, game: &Game, tenant: &Tenant) -> sqlx::Result<bool> {
    let Some(minutes) = game.monthly_stream_minutes(tenant.environment) else {
        return Ok(false);
    };
    Ok(store::used_this_month(db, tenant).await?.render_ms >= minutes * 60_000)
}
