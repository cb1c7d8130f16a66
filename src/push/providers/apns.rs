//! Apple's push service: HTTP/2, with a signed provider token.

use std::time::Duration;

use anyhow::Context;
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use serde_json::{Value, json};

use super::attempt::{Envelope, Outcome, describe, read_key};
use crate::clock::Timestamp;
use crate::config;
use crate::http::{BaseUrl, Outbound};
use crate::push::content::Message;
use crate::store::{self, Db, digest};

/// Apple refuses a token that is renewed within 20 minutes, and one that is older than 60.
const RENEWED_AFTER: Duration = Duration::from_secs(40 * 60);

pub struct Apns {
    url: BaseUrl,
    topic: String,
    team_id: String,
    header: Header,
    key: EncodingKey,
    /// The token is stored under this name, so that a restart does not renew it early.
    secret_name: String,
    retry_delay: Duration,
    db: Db,
    http: Outbound,
}

pub fn payload(message: &Message) -> Value {
    let mut payload = message.data();
    let alert = json!({ "title": message.content.title, "body": message.content.body });
    payload.insert("aps".into(), json!({ "alert": alert, "sound": "default" }));
    payload.into()
}

impl Apns {
    pub fn new(db: &Db, settings: &config::Push) -> anyhow::Result<Option<Self>> {
        let config::Push {
            apns_url: Some(url),
            apns_key: Some(path),
            apns_key_id: Some(key_id),
            apns_team_id: Some(team_id),
            apns_topic: Some(topic),
            ..
        } = settings
        else {
            return Ok(None);
        };
        let pem = read_key(path, "--apns-key")?;
        let mut header = Header::new(Algorithm::ES256);
        header.kid = Some(key_id.clone());
        let key = EncodingKey::from_ec_pem(pem.as_bytes()).ok();
        let key = key.filter(|key| jsonwebtoken::encode(&header, &json!({}), key).is_ok());
        Ok(Some(Self {
            key: key.context("--apns-key must be the .p8 file that Apple issued")?,
            secret_name: format!("apns {}", digest(&format!("{team_id} {key_id} {pem}"))),
            url: url.clone(),
            topic: topic.clone(),
            team_id: team_id.clone(),
            header,
            retry_delay: settings.apns_retry_delay,
            db: db.clone(),
            http: Outbound::trusting_http2(),
        }))
    }

    pub async fn send(&self, Envelope { token, message }: &Envelope) -> Result<(), Outcome> {
        let bearer = self.token(Timestamp::now()).await;
        let bearer =
            bearer.map_err(|_| Outcome::Later("the database failed".into(), Duration::ZERO))?;
        let request = self
            .http
            .post(&self.url.page(&format!("/3/device/{token}")))
            .header("authorization", format!("bearer {bearer}"))
            .header("apns-topic", &self.topic)
            .header("apns-push-type", "alert")
            .header("apns-priority", 10)
            .header("apns-expiration", message.expires_at.0 / 1000)
            // A second attempt, after a crash, then replaces the first on the device.
            .header("apns-collapse-id", &message.id)
            .json(&payload(message));
        let answer = self.http.send(request).await?;
        let reply = answer.json();
        let reason = reply["reason"].as_str().unwrap_or_default();
        let cause = describe("APNs", &answer, reason);
        Err(match (answer.status.as_u16(), reason) {
            (200, _) => return Ok(()),
            (410, _) => Outcome::Gone(cause),
            (_, "ExpiredProviderToken" | "IdleTimeout") => Outcome::Later(cause, Duration::ZERO),
            (500.., _) => Outcome::by_status(&answer, cause, self.retry_delay),
            // BadDeviceToken drops nothing: the wrong --apns-url would say it of every device.
            _ => Outcome::by_status(&answer, cause, Duration::ZERO),
        })
    }

    async fn token(&self, now: Timestamp) -> sqlx::Result<String> {
        let fresh = || {
            let claims = json!({ "iss": self.team_id, "iat": now.0 / 1000 });
            let token = jsonwebtoken::encode(&self.header, &claims, &self.key);
            format!("{} {}", now.0, token.expect("the key signed at start-up"))
        };
        loop {
            let select = sqlx::query_scalar("SELECT value FROM secrets WHERE name = $1");
            let stored = match select.bind(&self.secret_name).fetch_optional(&self.db).await? {
                Some(stored) => stored,
                None => store::secret(&self.db, &self.secret_name, fresh()).await?,
            };
            let (issued_at, token) = stored.split_once(' ').unwrap_or_default();
            if now.since(Timestamp(issued_at.parse().unwrap_or(0))) < RENEWED_AFTER {
                return Ok(token.into());
            }
            // Of those who renew at once, one wins, and all use its token.
            let renew = sqlx::query("UPDATE secrets SET value = $3 WHERE name = $1 AND value = $2");
            renew.bind(&self.secret_name).bind(&stored).bind(fresh()).execute(&self.db).await?;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::push::providers::web::new_key;

    #[tokio::test]
    async fn a_token_is_kept_for_over_20_minutes_and_under_60() {
        let folder = tempfile::tempdir().unwrap();
        let apns = Apns {
            url: "http://localhost".parse().unwrap(),
            topic: String::new(),
            team_id: "TEAM".into(),
            header: Header::new(Algorithm::ES256),
            key: EncodingKey::from_ec_der(&new_key()),
            secret_name: "apns".into(),
            retry_delay: Duration::ZERO,
            db: store::open(&crate::config::Storage {
                data_dir: folder.path().into(),
                database_url: None,
            })
            .await
            .unwrap(),
            http: Outbound::trusting(),
        };
        let (start, mut first_uses) = (Timestamp::now(), Vec::<(u64, String)>::new());
        for minute in 0..200 {
            let token = apns.token(start + Duration::from_secs(minute * 60)).await.unwrap();
            match first_uses.last() {
                Some((since, last)) if *last == token => assert!(minute - since < 60),
                last => {
                    assert!(last.is_none_or(|(since, _)| minute - since > 20));
                    first_uses.push((minute, token));
                }
            }
        }
    }
}
