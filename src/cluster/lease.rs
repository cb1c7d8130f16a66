//! A node's lease in PostgreSQL, on all the rooms and streams that name it.
//!
//! What a node has can be taken only when it is silent on NATS and its lease has run out. A node
//! that has lost both knows that in time, and stops serving first.

use std::sync::Arc;
use std::time::{Duration, Instant};

use sqlx::{AnyConnection, AssertSqlSafe};
use tokio::sync::watch;
use tokio::time::{sleep, sleep_until, timeout};
use tokio_util::sync::CancellationToken;

use super::bus::Unreachable;
use super::node::NodeId;
use super::peers::Peers;
use crate::store::{Db, Transaction};
use crate::supervise;

const TERM: Duration = Duration::from_secs(4);
const RENEWAL_INTERVAL: Duration = Duration::from_secs(1);
const QUERY_TIMEOUT: Duration = Duration::from_secs(2);
/// A node counts on its lease for less than the term, which leaves it time to close its sockets.
const SAFE_TERM: Duration = Duration::from_secs(3);
const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// In milliseconds. Only the database's clock is used, so the nodes' need not agree.
const NOW: &str = "CAST(EXTRACT(EPOCH FROM clock_timestamp()) * 1000 AS BIGINT)";

pub(super) struct Lease {
    db: Db,
    node: NodeId,
    released: CancellationToken,
}

impl Lease {
    pub async fn take(db: Db, node: NodeId, peers: Arc<Peers>) -> sqlx::Result<Self> {
        let forget = format!("DELETE FROM leases WHERE expires_at < {NOW} - 3600000");
        sqlx::query(AssertSqlSafe(forget)).execute(&db).await?;
        let (renewals, renewed_at) = watch::channel(Instant::now());
        let connection = renew(&db, None, node).await?;
        let (renewing, released) = (db.clone(), CancellationToken::new());
        let keep = async move {
            tokio::join!(
                renew_forever(renewing, connection, node, renewals),
                watch_for_cut(renewed_at, &peers)
            )
        };
        supervise::spawn("renewing the lease", released.clone().run_until_cancelled_owned(keep));
        Ok(Self { db, node, released })
    }

    pub async fn release(&self) {
        self.released.cancel();
        let delete = sqlx::query("DELETE FROM leases WHERE node = $1").bind(self.node);
        let _ = timeout(QUERY_TIMEOUT, delete.execute(&self.db)).await;
    }

    /// Waits for another node's lease to run out, and fails if that node renews it instead.
    /// False if it had none: it is a worker, or it left in good order.
    pub async fn outwait(&self, node: NodeId) -> Result<bool, Unreachable> {
        let select = format!("SELECT expires_at, {NOW} FROM leases WHERE node = $1");
        let mut first_read = None;
        loop {
            let read = sqlx::query_as(AssertSqlSafe(select.as_str())).bind(node);
            let read = timeout(QUERY_TIMEOUT, read.fetch_optional(&self.db)).await;
            match read.ok().and_then(Result::ok).ok_or(Unreachable::NoAnswer)? {
                None::<(i64, i64)> => return Ok(false),
                Some((expires_at, now)) if expires_at <= now => return Ok(true),
                Some((expires_at, _)) if expires_at != *first_read.get_or_insert(expires_at) => {
                    return Err(Unreachable::NoAnswer);
                }
                Some(_) => sleep(POLL_INTERVAL).await,
            }
        }
    }
}

/// Whether the node holds its lease. It cannot renew it until the transaction ends.
pub async fn pin(transaction: &mut Transaction, node: NodeId) -> sqlx::Result<bool> {
    let select = format!("SELECT expires_at - {NOW} FROM leases WHERE node = $1 FOR SHARE");
    let select = sqlx::query_scalar(AssertSqlSafe(select)).bind(node);
    Ok(select.fetch_optional(&mut **transaction).await?.is_some_and(|left: i64| left > 0))
}

/// On a connection of its own, so that no rush of requests makes a node lose its rooms.
async fn renew(db: &Db, open: Option<AnyConnection>, node: NodeId) -> sqlx::Result<AnyConnection> {
    let mut connection = match open {
        Some(connection) => connection,
        None => db.connect().await?,
    };
    let upsert = format!(
        "INSERT INTO leases (node, expires_at) VALUES ($1, {NOW} + $2)
         ON CONFLICT (node) DO UPDATE SET expires_at = {NOW} + $2"
    );
    let upsert = sqlx::query(AssertSqlSafe(upsert)).bind(node).bind(TERM.as_millis() as i64);
    upsert.execute(&mut connection).await.map(|_| connection)
}

async fn renew_forever(
    db: Db,
    open: AnyConnection,
    node: NodeId,
    renewals: watch::Sender<Instant>,
) {
    let mut open = Some(open);
    loop {
        let asked_at = Instant::now();
        open = timeout(QUERY_TIMEOUT, renew(&db, open, node)).await.ok().and_then(Result::ok);
        if open.is_some() {
            renewals.send_replace(asked_at);
        }
        let wait = if open.is_some() { RENEWAL_INTERVAL } else { RENEWAL_INTERVAL / 4 };
        sleep_until((asked_at + wait).into()).await;
    }
}

async fn watch_for_cut(renewed_at: watch::Receiver<Instant>, peers: &Peers) {
    loop {
        sleep(POLL_INTERVAL).await;
        if renewed_at.borrow().elapsed() < SAFE_TERM {
            peers.set_cut_off(false);
        } else if !peers.hears_itself() {
            peers.set_cut_off(true);
        }
    }
}
