//! Nodes and workers that reach each other through NATS. Nothing here imports a feature.
//!
//! Each room and each stream lives on one machine, which the database names. This module finds
//! out whether that machine is alive, and carries requests and frames to it.

mod bus;
mod forward;
mod link;
mod node;
mod peers;
mod pipes;
mod serving;

use std::sync::Arc;

pub use bus::{ALL, ANY_NODE, Unreachable};
pub use forward::{forward, moved, open_socket};
pub use link::Link;
pub use node::NodeId;
pub use peers::{Capacity, Loss};
pub use pipes::Dialer;
pub use serving::{Elsewhere, VerifiedCaller, serve};

use self::bus::Bus;
use self::peers::Peers;
use self::pipes::Pipes;

pub struct Cluster {
    pub id: NodeId,
    pub bus: Arc<Bus>,
    pub peers: Arc<Peers>,
    pub pipes: Arc<Pipes>,
}

impl Cluster {
    pub async fn join(link: Link, installation: String) -> Arc<Self> {
        let bus = Arc::new(Bus::new(link, installation));
        let peers = Peers::start(bus.clone()).await;
        let pipes = Pipes::start(bus.clone(), peers.clone()).await;
        tracing::info!("joined the cluster as {}", bus.id);
        Arc::new(Self { id: bus.id, bus, peers, pipes })
    }
}
