//! Finds a new stream a machine in a cluster.

use std::cmp::Reverse;
use std::sync::Arc;

use super::local::LocalStreams;
use super::model::{Content, Error, Launch, Launched, NewStream, Result};
use super::store;
use crate::cluster::{Capacity, Cluster, NodeId};
use crate::store::Db;

const TOPIC: &str = "launch";
const MOST_MACHINES_TRIED: usize = 8;

pub async fn answer_other_nodes(local: Arc<LocalStreams>, cluster: &Cluster) {
    cluster.bus.answer(cluster.id, TOPIC, move |launch| local.clone().launch(launch)).await;
}

pub async fn place(
    db: &Db,
    cluster: &Cluster,
    local: &Arc<LocalStreams>,
    launch: Launch,
) -> Result<Launched> {
    let mut machines = cluster.peers.capacities();
    machines.retain(|(_, capacity)| capacity.renders);
    let own = local.capacity();
    // If nothing renders, this machine's refusal says what to do about that.
    if own.renders || machines.is_empty() || matches!(launch.new.content, Content::Engine) {
        machines.push((cluster.id, own));
    }
    rank(&mut machines, &launch.new, cluster.id);
    let mut first_refusal = None;
    for (node, _) in machines.into_iter().take(MOST_MACHINES_TRIED) {
        store::assign(db, launch.placed.id, node).await?;
        let outcome = match node == cluster.id {
            true => local.clone().launch(launch.clone()).await,
            false => {
                cluster.bus.ask(node, TOPIC, &launch).await.unwrap_or_else(|it| Err(it.into()))
            }
        };
        match outcome {
            Err(refusal @ (Error::Renderer(_) | Error::Cluster(_))) => {
                first_refusal = first_refusal.or(Some(refusal))
            }
            settled => return settled,
        }
    }
    Err(first_refusal.expect("there is at least one machine"))
}

/// Best first. Capacities are a moment old, so a machine that seems full is still tried, last.
fn rank(machines: &mut [(NodeId, Capacity)], new: &NewStream, own: NodeId) {
    let needs_renderer = !matches!(new.content, Content::Engine);
    machines.sort_by_key(|(node, capacity)| {
        let is_elsewhere = new.options.region.is_some_and(|asked| *asked != capacity.region);
        let free = if needs_renderer { capacity.free_renderers } else { 1 };
        (free == 0, is_elsewhere, Reverse(free), *node != own)
    });
}
