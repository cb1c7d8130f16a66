//! Notifications in the database, and what has become of each.

use std::time::Duration;

use schemars::JsonSchema;
use serde::Serialize;

use super::content::Message;
use super::deliveries::{Delivery, Failure, Status};
use super::platform::Platform;
use crate::clock::Timestamp;
use crate::games::Tenant;
use crate::store::{Db, Transaction, decoded};

/// Longer than `--push-lifetime` can be. It is also how long an `Idempotency-Key` holds.
const KEPT: Duration = Duration::from_secs(30 * 24 * 3600);

#[derive(sqlx::FromRow)]
pub struct Notification {
    pub id: String,
    #[sqlx(flatten)]
    pub tenant: Tenant,
    pub user_id: String,
    pub idempotency_key: Option<String>,
    pub sha256: String,
    /// JSON.
    pub content: String,
    pub read_token: String,
    pub created_at: Timestamp,
    pub read_at: Option<Timestamp>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Report {
    id: String,
    status: Status,
    delivered_at: Option<Timestamp>,
    read_at: Option<Timestamp>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failure: Option<Failure>,
    devices: Vec<DeviceReport>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct DeviceReport {
    device_id: String,
    platform: Platform,
    status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    failure: Option<Failure>,
}

impl Report {
    /// That client knows only `sent` and `failed`.
    pub fn for_ogs_client(self) -> Self {
        if self.status == Status::Failed { self } else { Self { status: Status::Sent, ..self } }
    }

    pub fn awaits_first_attempt(&self) -> bool {
        self.devices.iter().any(|it| it.status == Status::Queued && it.failure.is_none())
    }
}

impl Notification {
    pub fn message(&self, lifetime: Duration) -> sqlx::Result<Message> {
        Ok(Message {
            id: self.id.clone(),
            game_id: self.tenant.game_id.clone(),
            read_token: self.read_token.clone(),
            content: decoded(serde_json::from_str(&self.content))?,
            expires_at: self.created_at + lifetime,
        })
    }

    /// False if its `Idempotency-Key` has been used.
    pub async fn insert(&self, transaction: &mut Transaction) -> sqlx::Result<bool> {
        let insert = "INSERT INTO notifications (id, game_id, environment, user_id, idempotency_key, sha256, content, read_token, created_at, is_counted)
                      VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, 0)
                      ON CONFLICT DO NOTHING";
        let inserted = sqlx::query(insert)
            .bind(&self.id)
            .bind(&self.tenant.game_id)
            .bind(self.tenant.environment)
            .bind(&self.user_id)
            .bind(&self.idempotency_key)
            .bind(&self.sha256)
            .bind(&self.content)
            .bind(&self.read_token)
            .bind(self.created_at)
            .execute(&mut **transaction)
            .await?;
        Ok(inserted.rows_affected() == 1)
    }

    pub async fn load(db: &Db, id: &str) -> sqlx::Result<Option<Self>> {
        sqlx::query_as("SELECT * FROM notifications WHERE id = $1")
            .bind(id)
            .fetch_optional(db)
            .await
    }

    pub async fn by_key(db: &Db, tenant: &Tenant, key: Option<&str>) -> sqlx::Result<Option<Self>> {
        let select = "SELECT * FROM notifications
                      WHERE game_id = $1 AND environment = $2 AND idempotency_key = $3";
        let select = sqlx::query_as(select).bind(&tenant.game_id).bind(tenant.environment);
        select.bind(key).fetch_optional(db).await
    }

    pub async fn mark_read(&self, db: &Db) -> sqlx::Result<()> {
        let update = "UPDATE notifications SET read_at = COALESCE(read_at, $2) WHERE id = $1";
        sqlx::query(update).bind(&self.id).bind(Timestamp::now()).execute(db).await.map(drop)
    }

    pub async fn report(&self, db: &Db) -> sqlx::Result<Report> {
        let deliveries = Delivery::of_notification(db, &self.id).await?;
        let with = |status| deliveries.iter().filter(move |it| it.status == status);
        let delivered_at = with(Status::Delivered).filter_map(|it| it.tried_at).min();
        let (status, failure) = match (self.read_at, delivered_at, with(Status::Queued).next()) {
            (Some(_), ..) => (Status::Read, None),
            (_, Some(_), _) => (Status::Delivered, None),
            (_, _, Some(waiting)) => (Status::Queued, waiting.failure()),
            _ => {
                let none =
                    || Failure::new("no_devices", "the user has no device that takes this type");
                (
                    Status::Failed,
                    Some(deliveries.iter().find_map(Delivery::failure).unwrap_or_else(none)),
                )
            }
        };
        let devices = deliveries.into_iter().map(|it| DeviceReport {
            failure: it.failure(),
            device_id: it.device_id,
            platform: it.platform,
            status: it.status,
        });
        let (id, read_at) = (self.id.clone(), self.read_at);
        Ok(Report { id, status, delivered_at, read_at, failure, devices: devices.collect() })
    }
}

/// A notification counts while it has reached a device. Returns the change in its game's tally.
pub async fn recount(
    transaction: &mut Transaction,
    id: &str,
) -> sqlx::Result<Option<(Tenant, i64)>> {
    let update = sqlx::query_as(
        "UPDATE notifications SET is_counted = 1 - is_counted
         WHERE id = $1 AND (is_counted = 1) <> EXISTS (
             SELECT 1 FROM deliveries WHERE notification_id = $1 AND status = 'delivered')
         RETURNING game_id, environment, 2 * is_counted - 1",
    );
    let changed = update.bind(id).fetch_optional(&mut **transaction).await?;
    Ok(changed.map(|(game_id, environment, change)| (Tenant { game_id, environment }, change)))
}

pub async fn purge(db: &Db) -> sqlx::Result<()> {
    db.purge("notifications", "created_at < $1", Timestamp::now() - KEPT).await
}
