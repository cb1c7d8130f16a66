//! A delivery is one notification on its way to one device.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::devices::Device;
use super::platform::Platform;
use crate::clock::Timestamp;
use crate::random;
use crate::store::{Db, Transaction, stored_as_text};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Queued,
    Delivered,
    Failed,
    Read,
    /// Only in a reply to OGS's notification client.
    Sent,
}

stored_as_text!(Status);

#[derive(Clone, Serialize, JsonSchema)]
pub struct Failure {
    pub code: String,
    pub message: String,
}

impl Failure {
    pub fn new(code: &str, message: impl Into<String>) -> Self {
        Self { code: code.into(), message: message.into() }
    }
}

#[derive(sqlx::FromRow)]
pub struct Delivery {
    pub id: String,
    pub notification_id: String,
    pub device_id: String,
    pub platform: Platform,
    pub status: Status,
    pub tried_at: Option<Timestamp>,
    failure_code: Option<String>,
    failure: Option<String>,
    pub receipt: Option<String>,
}

impl Delivery {
    /// Returns its id.
    pub async fn add(
        transaction: &mut Transaction,
        notification_id: &str,
        device: &Device,
    ) -> sqlx::Result<String> {
        let id = random::id();
        let insert = "INSERT INTO deliveries (id, notification_id, device_id, platform, status)
                      VALUES ($1, $2, $3, $4, 'queued')";
        let insert = sqlx::query(insert).bind(&id).bind(notification_id).bind(&device.id);
        insert.bind(device.platform).execute(&mut **transaction).await?;
        Ok(id)
    }

    pub async fn load(db: &Db, id: &str) -> sqlx::Result<Option<Self>> {
        sqlx::query_as("SELECT * FROM deliveries WHERE id = $1").bind(id).fetch_optional(db).await
    }

    pub async fn of_notification(db: &Db, id: &str) -> sqlx::Result<Vec<Self>> {
        let select = "SELECT * FROM deliveries WHERE notification_id = $1 ORDER BY device_id";
        sqlx::query_as(select).bind(id).fetch_all(db).await
    }

    pub fn failure(&self) -> Option<Failure> {
        Some(Failure { code: self.failure_code.clone()?, message: self.failure.clone()? })
    }

    pub fn settle(&mut self, status: Status, failure: Option<Failure>) {
        self.status = status;
        (self.failure_code, self.failure) = failure.map(|it| (it.code, it.message)).unzip();
    }

    pub async fn save(&self, transaction: &mut Transaction) -> sqlx::Result<()> {
        sqlx::query(
            "UPDATE deliveries SET status = $2, tried_at = $3, failure_code = $4, failure = $5,
                                   receipt = $6
             WHERE id = $1",
        )
        .bind(&self.id)
        .bind(self.status)
        .bind(self.tried_at)
        .bind(&self.failure_code)
        .bind(&self.failure)
        .bind(&self.receipt)
        .execute(&mut **transaction)
        .await
        .map(drop)
    }
}
