//! What time does to sessions: it frees seats, and ends the idle and the old.

use std::sync::Arc;
use std::time::Duration;

use super::error::Result;
use super::sessions::Sessions;
use super::store;
use crate::clock::Timestamp;
use crate::cluster::{Cluster, NodeId};
use crate::config::Settings;

pub async fn sweep_forever(sessions: Arc<Sessions>) {
    let Settings { session_idle, session_lifetime, seat_grace, socket_timeout, .. } =
        *sessions.settings;
    let shortest = session_idle.min(session_lifetime).min(seat_grace).min(socket_timeout);
    loop {
        tokio::time::sleep((shortest / 4).min(Duration::from_secs(5))).await;
        // A failure has been logged, and the next sweep tries again.
        let _ = sessions.rooms.close_lost().await;
        let _ = sweep(&sessions).await;
    }
}

async fn sweep(sessions: &Sessions) -> Result<()> {
    let Sessions { db, rooms, .. } = sessions;
    let now = Timestamp::now();
    sessions.guesses.forget_old_codes();
    store::save_activity(db, &rooms.relay.tick().await).await?;
    let idle_since = now - sessions.settings.session_idle;
    for (id, reason, home) in store::due_to_end(db, now, idle_since).await? {
        if may_end(rooms.cluster.as_deref(), home).await {
            sessions.end(id, reason).await?;
        }
    }
    Ok(())
}

/// Only a room's home knows whether it is idle.
async fn may_end(cluster: Option<&Cluster>, home: Option<NodeId>) -> bool {
    match cluster.zip(home) {
        Some((cluster, home)) => home == cluster.id || cluster.is_gone(home).await == Ok(true),
        None => true,
    }
}
