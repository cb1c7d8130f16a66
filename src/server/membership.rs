//! How a machine leaves its cluster.

use std::time::Duration;

use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::cluster::Cluster;

/// How long other nodes may still send requests here, having read the database a moment too soon.
const LAST_REPLIES: Duration = Duration::from_millis(250);

pub async fn finish_replies(cluster: &Cluster, replies: TaskTracker, stopped: CancellationToken) {
    sleep(LAST_REPLIES).await;
    stopped.cancel();
    replies.close();
    let _ = timeout(Duration::from_secs(5), replies.wait()).await;
    tokio::join!(cluster.peers.flush(), cluster.release_lease());
}
