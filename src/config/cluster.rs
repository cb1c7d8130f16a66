//! The settings of a cluster.

use clap::Args;

use super::values::Secret;
use crate::http::BaseUrl;

#[derive(Args, Debug)]
pub struct Clustering {
    /// A NATS server, such as nats://user:password@host:4222. Nodes also need --database-url
    #[arg(long = "nats-url", value_name = "URL")]
    pub nats_urls: Vec<Secret>,

    /// A URL that leads to this node alone, so that socketUrl can bring a room's sockets together
    #[arg(long, value_name = "URL")]
    pub node_url: Option<BaseUrl>,
}
