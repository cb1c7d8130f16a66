//! What a supervisor or a load balancer asks.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::Json;
use schemars::JsonSchema;
use serde::Serialize;
use tokio::sync::Mutex;
use tokio_util::sync::CancellationToken;

use crate::http::{Api, ApiError, ApiResult};
use crate::store::{Db, StoreError};

const WRITE_TIMEOUT: Duration = Duration::from_secs(3);
/// Anyone may ask, so one write answers all who do for this long.
const VERDICT_KEPT: Duration = Duration::from_secs(1);

#[derive(Serialize, JsonSchema)]
struct Health {
    status: &'static str,
}

struct WriteCheck {
    db: Db,
    last: Mutex<Option<(Instant, Result<(), StoreError>)>>,
}

impl WriteCheck {
    async fn verdict(&self) -> Result<(), StoreError> {
        let mut last = self.last.lock().await;
        if let Some((_, verdict)) = last.filter(|(at, _)| at.elapsed() < VERDICT_KEPT) {
            return verdict;
        }
        let verdict = match tokio::time::timeout(WRITE_TIMEOUT, self.db.prove_write()).await {
            Ok(written) => written.map_err(StoreError::from),
            Err(_) => Err(StoreError::Unavailable),
        };
        *last = Some((Instant::now(), verdict));
        verdict
    }
}

/// A node without NATS is still ready: were every node not, the rooms that can play on could not.
pub fn health(db: Option<Db>, draining: CancellationToken) -> Api {
    let check = db.map(|db| Arc::new(WriteCheck { db, last: Mutex::new(None) }));
    let ready = async move || {
        if draining.is_cancelled() {
            return Err(ApiError::unavailable(
                "draining",
                "this process is stopping",
                Duration::from_secs(1),
            ));
        }
        if let Some(check) = check {
            check.verdict().await?;
        }
        ApiResult::Ok(Json(Health { status: "ready" }))
    };
    Api::new()
        .get("/healthz", async || Json(Health { status: "ok" }), "Says that the process serves")
        .get("/readyz", ready, "Says whether to send it requests")
}
