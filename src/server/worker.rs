//! A render worker: it runs streams for a cluster, and holds neither the database nor its secrets.

use std::net::Ipv4Addr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::ensure;
use rand::seq::IteratorRandom;
use tokio::net::TcpListener;
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;

use super::ports::Ports;
use super::{membership, routes};
use crate::auth::Signer;
use crate::cluster::{Cluster, Dialer, Link};
use crate::config::Settings;
use crate::http::Api;
use crate::stream::{self, Streams};
use crate::{http, random, supervise};

pub async fn work(settings: Settings, draining: CancellationToken) -> anyhow::Result<()> {
    settings.check_media()?;
    ensure!(
        !settings.cluster.nats_urls.is_empty(),
        "--nats-url is required: a worker joins its cluster by NATS"
    );
    let (ports, settings) = (Ports::open(&settings)?, Arc::new(settings));
    let link = Link::open(&settings.cluster.nats_urls).await?;
    let Some(installation) = draining.run_until_cancelled(link.installation()).await else {
        return Ok(());
    };
    let cluster = Cluster::join(link, installation, None).await?;
    let cast_sockets = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
    // Nodes verify every caller, so no token need be good here.
    let signer = Signer::new(&random::alphanumeric(64))?;
    let streams = Streams::start(
        None,
        Some(cluster.clone()),
        signer,
        settings.clone(),
        ports.media,
        cast_sockets.local_addr()?,
    )
    .await;
    if !streams.local.capacity().renders {
        streams.local.shut_down().await;
        anyhow::bail!(
            "this worker could render nothing; it needs Chromium, and --renderers above 0"
        );
    }
    supervise::spawn("passing on cast sockets", lead_to_nodes(cast_sockets, cluster.clone()));

    let stopped = CancellationToken::new();
    let api = stream::api_routes(streams.clone()).merge(stream::whep_routes(streams.clone()));
    let replies = crate::cluster::serve(
        &cluster,
        Api::new().nest("/api/v1/stream", api).into_router(),
        stopped.clone(),
    )
    .await;
    let reporting = streams.clone();
    cluster.peers.start_heartbeat(move || reporting.local.capacity()).await;
    supervise::spawn(
        "serving health checks",
        http::serve(
            ports.listener,
            ports.site,
            routes::health(None, draining.clone()).into_router(),
            stopped.clone(),
        ),
    );
    tracing::info!("listening on {}", ports.address);

    draining.cancelled().await;
    streams.local.begin_draining();
    let idle = async {
        while !streams.local.is_idle() {
            sleep(Duration::from_millis(250)).await;
        }
    };
    let _ = timeout(settings.drain_delay.unwrap_or(Duration::ZERO), idle).await;
    streams.local.shut_down().await;
    membership::finish_replies(&cluster, replies, stopped).await;
    Ok(())
}

/// A cloud cast's renderer opens the cast socket here, and is passed to any node.
async fn lead_to_nodes(listener: TcpListener, cluster: Arc<Cluster>) {
    loop {
        let ((mut near, _), cluster) = (http::accept(&listener).await, cluster.clone());
        let nodes =
            cluster.peers.capacities().into_iter().filter(|(_, capacity)| capacity.takes_sockets);
        let node = nodes.choose(&mut rand::rng());
        tokio::spawn(async move {
            let mut far = cluster.pipes.dial(node?.0, Dialer::Renderer).await.ok()?;
            near.set_nodelay(true).ok()?;
            tokio::io::copy_bidirectional(&mut near, &mut far).await.ok()
        });
    }
}
