//! Tells a game's server what happens in its sessions, as Standard Webhooks describes.

mod endpoints;
mod event;
mod routes;
mod sending;

use serde_json::{Value, json};

pub use event::Event;
pub use routes::api_routes;
pub use sending::Webhooks;

use self::endpoints::Endpoint;
use self::sending::{LANE, count_attempt};
use crate::clock::Timestamp;
use crate::games::Tenant;
use crate::outbox::Outbox;
use crate::random;
use crate::store::Transaction;

/// For one webhook, so that one game's dead server cannot fill the outbox for all.
const MAX_WAITING: i64 = 10_000;

/// Commits a change along with the events that it makes, so that neither is stored without the other.
pub async fn commit_with(
    mut transaction: Transaction,
    tenant: &Tenant,
    events: impl IntoIterator<Item = (Event, Value)>,
) -> sqlx::Result<()> {
    let (endpoints, now) = (Endpoint::of(&mut *transaction, tenant).await?, Timestamp::now());
    for (event, mut data) in events {
        data["gameId"] = json!(tenant.game_id);
        data["environment"] = json!(tenant.environment);
        for endpoint in endpoints.iter().filter(|it| it.takes(event)) {
            let waiting =
                sqlx::query_scalar("SELECT COUNT(*) FROM webhook_messages WHERE webhook_id = $1");
            let waiting: i64 = waiting.bind(&endpoint.id).fetch_one(&mut *transaction).await?;
            if waiting >= MAX_WAITING {
                count_attempt("dropped");
                continue;
            }
            let id = format!("msg_{}", random::alphanumeric(24));
            let body = json!({ "type": event, "timestamp": now, "data": data }).to_string();
            let insert = sqlx::query(
                "INSERT INTO webhook_messages (id, webhook_id, body, created_at)
                                      VALUES ($1, $2, $3, $4)",
            );
            insert
                .bind(&id)
                .bind(&endpoint.id)
                .bind(body)
                .bind(now)
                .execute(&mut *transaction)
                .await?;
            Outbox::add(&mut transaction, LANE, &id, now).await?;
        }
    }
    transaction.commit().await?;
    if !endpoints.is_empty() {
        LANE.wake();
    }
    Ok(())
}
