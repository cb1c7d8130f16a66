//! Signs each message, and posts it until it is taken.

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use axum::http::StatusCode;
use data_encoding::BASE64;
use ring::hmac;

use super::endpoints::Endpoint;
use crate::clock::Timestamp;
use crate::http::{Answer, Outbound, Refusal};
use crate::metrics::{By, Counter, register};
use crate::outbox::{Lane, Outbox, Verdict};
use crate::store::{Db, decoded};
use crate::supervise;

pub(super) const LANE: Lane = Lane { name: "webhooks", batch: 1, width: 256 };
pub(super) const SECRET_PREFIX: &str = "whsec_";
const TRIED_FOR: Duration = Duration::from_secs(24 * 3600);

static ATTEMPTS: LazyLock<By<Counter>> =
    LazyLock::new(|| register("webhook_attempts", "Webhooks posted, by outcome", By::default()));

pub(super) fn count_attempt(outcome: &str) {
    ATTEMPTS.get_or_create(&[("outcome", outcome.into())]).inc();
}

pub struct Webhooks {
    pub(super) db: Db,
    pub(super) http: Outbound,
}

#[derive(sqlx::FromRow)]
struct Message {
    id: String,
    webhook_id: String,
    body: String,
    created_at: Timestamp,
}

impl Webhooks {
    pub fn start(db: Db, outbox: Arc<Outbox>, allows_private: bool) -> Arc<Self> {
        let webhooks = Arc::new(Self { db, http: Outbound::guarded(allows_private, 16 * 1024) });
        let sender = webhooks.clone();
        supervise::spawn(
            "sending webhooks",
            outbox.work(LANE, move |ids| sender.clone().attempt_each(ids)),
        );
        webhooks
    }

    async fn attempt_each(self: Arc<Self>, ids: Vec<String>) -> sqlx::Result<Vec<Verdict>> {
        let mut verdicts = Vec::new();
        for id in &ids {
            let verdict = self.attempt(id).await?;
            if let Verdict::Done = verdict {
                sqlx::query("DELETE FROM webhook_messages WHERE id = $1")
                    .bind(id)
                    .execute(&self.db)
                    .await?;
            }
            verdicts.push(verdict);
        }
        Ok(verdicts)
    }

    async fn attempt(&self, id: &str) -> sqlx::Result<Verdict> {
        let select = sqlx::query_as("SELECT * FROM webhook_messages WHERE id = $1").bind(id);
        let is_fresh = |it: &Message| Timestamp::now().since(it.created_at) < TRIED_FOR;
        let Some(message) = select.fetch_optional(&self.db).await?.filter(is_fresh) else {
            return Ok(Verdict::Done);
        };
        let Some(endpoint) = Endpoint::load(&self.db, &message.webhook_id).await? else {
            return Ok(Verdict::Done);
        };
        let key =
            decoded(BASE64.decode(endpoint.secret.trim_start_matches(SECRET_PREFIX).as_bytes()))?;
        let (failure, wait) = match self.post(&endpoint.url, &key, message).await {
            Ok(answer) if answer.status.is_success() => (None, None),
            Ok(answer) if answer.status == StatusCode::GONE => {
                return endpoint.remove(&self.db).await.map(|()| Verdict::Done);
            }
            Ok(answer) => (Some(format!("it answered {}", answer.status)), answer.retry_after()),
            Err(refusal) => (Some(refusal.to_string()), None),
        };
        let (outcome, verdict) = match failure {
            None => ("accepted", Verdict::Done),
            Some(_) => ("later", Verdict::Again(wait.unwrap_or_default())),
        };
        count_attempt(outcome);
        endpoint.note(&self.db, failure).await.map(|()| verdict)
    }

    async fn post(
        &self,
        url: &str,
        key: &[u8],
        Message { id, body, .. }: Message,
    ) -> Result<Answer, Refusal> {
        let seconds = Timestamp::now().0 / 1000;
        let signed = format!("{id}.{seconds}.{body}");
        let signature = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, key), signed.as_bytes());
        let request = self
            .http
            .post(url)
            .header("content-type", "application/json")
            .header("webhook-id", id)
            .header("webhook-timestamp", seconds)
            .header("webhook-signature", format!("v1,{}", BASE64.encode(signature.as_ref())));
        self.http.send(request.body(body)).await
    }
}
