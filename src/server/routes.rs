//! What a supervisor or a load balancer asks.

use std::time::Duration;

use axum::Json;
use schemars::JsonSchema;
use serde::Serialize;
use tokio_util::sync::CancellationToken;

use crate::http::{Api, ApiError, ApiResult};
use crate::store::Db;

#[derive(Serialize, JsonSchema)]
struct Health {
    status: &'static str,
}

/// A node without NATS is still ready: were every node not, the rooms that can play on could not.
pub fn health(db: Option<Db>, draining: CancellationToken) -> Api {
    let ready = async move || {
        if draining.is_cancelled() {
            return Err(ApiError::unavailable(
                "draining",
                "this process is stopping",
                Duration::from_secs(1),
            ));
        }
        if let Some(db) = db {
            sqlx::query("SELECT 1").execute(&db).await?;
        }
        ApiResult::Ok(Json(Health { status: "ready" }))
    };
    Api::new()
        .get("/healthz", async || Json(Health { status: "ok" }), "Says that the process serves")
        .get("/readyz", ready, "Says whether to send it requests")
}
