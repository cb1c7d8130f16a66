//! Nodes and workers that reach each other through NATS. Nothing here imports a feature.
//!
//! Each room and each stream lives on one machine, which the database names. This module finds
//! out whether that machine is alive, and carries requests and frames to it.

mod bus;
mod forward;
pub mod lease;
mod link;
mod node;
mod peers;
mod pipes;
mod serving;

use std::sync::Arc;

use tokio::sync::watch;

pub use bus::{ALL, ANY_NODE, Unreachable};
pub use forward::{forward, moved, open_socket};
pub use link::Link;
pub use node::NodeId;
pub use peers::{Capacity, Loss};
pub use pipes::Dialer;
pub use serving::{Elsewhere, VerifiedCaller, serve};

use self::bus::Bus;
use self::lease::Lease;
use self::peers::Peers;
use self::pipes::Pipes;
use crate::store::Db;

pub struct Cluster {
    pub id: NodeId,
    pub bus: Arc<Bus>,
    pub peers: Arc<Peers>,
    pub pipes: Arc<Pipes>,
    /// Set from when this node has lost both PostgreSQL and NATS until it has its lease again.
    pub is_cut_off: watch::Receiver<bool>,
    /// A worker has none.
    lease: Option<Lease>,
}

impl Cluster {
    pub async fn join(link: Link, installation: String, db: Option<Db>) -> sqlx::Result<Arc<Self>> {
        let bus = Arc::new(Bus::new(link, installation));
        let peers = Peers::start(bus.clone()).await;
        let lease = match db {
            Some(db) => Some(Lease::take(db, bus.id, peers.clone()).await?),
            None => None,
        };
        let pipes = Pipes::start(bus.clone(), peers.clone()).await;
        tracing::info!("joined the cluster as {}", bus.id);
        Ok(Arc::new(Self { id: bus.id, is_cut_off: peers.is_cut_off(), bus, peers, pipes, lease }))
    }

    /// Whether what the machine had may be taken from it. Fails if this one cannot tell, or if
    /// that one lives and cannot be reached.
    pub async fn is_gone(&self, node: NodeId) -> Result<bool, Unreachable> {
        if !self.peers.is_silent(node).await? {
            return Ok(false);
        }
        if let Some(lease) = &self.lease
            && lease.outwait(node).await?
        {
            self.peers.let_it_notice(node).await;
        }
        Ok(!self.peers.is_heard(node))
    }

    pub async fn release_lease(&self) {
        if let Some(lease) = &self.lease {
            lease.release().await;
        }
    }
}
