//! Firebase Cloud Messaging, v1: a service account buys an access token, which sends.

use std::time::{Duration, Instant};

use anyhow::Context;
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use serde::Deserialize;
use serde_json::{Map, Value, json};
use tokio::sync::Mutex;

use super::attempt::{Envelope, Outcome, describe, read_key};
use crate::clock::Timestamp;
use crate::config;
use crate::http::Outbound;
use crate::push::content::Message;

const SCOPE: &str = "https://www.googleapis.com/auth/firebase.messaging";
/// The least that Google asks senders to wait, unless it sends `Retry-After`.
const WAIT_OVER_QUOTA: Duration = Duration::from_secs(60);
const WAIT_AFTER_ERROR: Duration = Duration::from_secs(10);

#[derive(Deserialize)]
struct ServiceAccount {
    project_id: String,
    client_email: String,
    private_key: String,
    private_key_id: Option<String>,
    token_uri: url::Url,
}

pub struct Fcm {
    send_url: String,
    account: ServiceAccount,
    key: EncodingKey,
    /// And when to stop using it.
    access_token: Mutex<Option<(String, Instant)>>,
    http: Outbound,
}

pub fn payload(message: &Message) -> Value {
    let as_fcm_takes = |(key, value): (String, Value)| {
        let is_reserved = ["from", "message_type", "notification"].contains(&&*key)
            || ["gcm", "google"].iter().any(|start| key.starts_with(start));
        let key = if is_reserved { format!("_{key}") } else { key };
        (key, if value.is_string() { value } else { value.to_string().into() })
    };
    let data: Map<_, _> = message.data().into_iter().map(as_fcm_takes).collect();
    let notification = json!({ "title": message.content.title, "body": message.content.body });
    json!({ "notification": notification, "data": data })
}

impl Fcm {
    pub fn new(settings: &config::Push) -> anyhow::Result<Option<Self>> {
        let Some((url, path)) = settings.fcm_url.as_ref().zip(settings.fcm_credentials.as_ref())
        else {
            return Ok(None);
        };
        // The parser's own error could quote the key.
        let account = serde_json::from_str(&read_key(path, "--fcm-credentials")?).ok();
        let account: ServiceAccount = account.context(
            "--fcm-credentials must be a service account's JSON key, with project_id, \
             client_email, private_key and token_uri",
        )?;
        let key = EncodingKey::from_rsa_pem(account.private_key.as_bytes()).ok();
        Ok(Some(Self {
            key: key.context("the private_key in --fcm-credentials is not an RSA key")?,
            send_url: url.page(&format!("/v1/projects/{}/messages:send", account.project_id)),
            account,
            access_token: Mutex::default(),
            http: Outbound::trusting(),
        }))
    }

    pub async fn send(&self, Envelope { token, message }: &Envelope) -> Result<(), Outcome> {
        let bearer = self.access_token().await?;
        let mut body = payload(message);
        body["token"] = token.as_str().into();
        body["android"] = json!({
            "priority": "HIGH",
            "ttl": format!("{}s", message.time_left().as_secs()),
            "notification": { "tag": message.id },
        });
        let expiry = (message.expires_at.0 / 1000).to_string();
        body["apns"] = json!({
            "headers": { "apns-collapse-id": message.id, "apns-expiration": expiry },
            "payload": { "aps": { "sound": "default" } },
        });
        body["webpush"] = json!({
            "headers": { "TTL": message.time_left().as_secs().to_string() },
            "notification": { "tag": message.id },
        });
        let request = self.http.post(&self.send_url).bearer_auth(&bearer);
        let answer = self.http.send(request.json(&json!({ "message": body }))).await?;
        let error = &answer.json()["error"];
        let mut details = error["details"].as_array().into_iter().flatten();
        let code = details.find_map(|detail| detail["errorCode"].as_str());
        let cause = describe("FCM", &answer, code.or(error["status"].as_str()).unwrap_or_default());
        Err(match (answer.status.as_u16(), code) {
            (200, _) => return Ok(()),
            (_, Some("UNREGISTERED")) => Outcome::Gone(cause),
            (401, None) => {
                self.access_token.lock().await.take_if(|(stale, _)| *stale == bearer);
                Outcome::Later(cause, Duration::ZERO)
            }
            (429, _) => Outcome::by_status(&answer, cause, WAIT_OVER_QUOTA),
            _ => Outcome::by_status(&answer, cause, WAIT_AFTER_ERROR),
        })
    }

    async fn access_token(&self) -> Result<String, Outcome> {
        // Others wait for one renewal, but not for one after another while Google is down.
        let held = tokio::time::timeout(WAIT_AFTER_ERROR, self.access_token.lock()).await;
        let mut held =
            held.map_err(|_| Outcome::Later("Google's sign-in is slow".into(), Duration::ZERO))?;
        if let Some((token, _)) = held.as_ref().filter(|(_, until)| Instant::now() < *until) {
            return Ok(token.clone());
        }
        let ServiceAccount { client_email, token_uri, private_key_id, .. } = &self.account;
        let now = Timestamp::now().0 / 1000;
        let claims = json!({ "iss": client_email, "scope": SCOPE, "aud": token_uri, "iat": now, "exp": now + 3600 });
        let mut header = Header::new(Algorithm::RS256);
        header.kid = private_key_id.clone();
        let assertion = jsonwebtoken::encode(&header, &claims, &self.key)
            .map_err(|_| Outcome::refused("the key in --fcm-credentials cannot sign".into()))?;
        let grant = "urn:ietf:params:oauth:grant-type:jwt-bearer";
        let form = [("grant_type", grant), ("assertion", &assertion)];
        let answer = self.http.send(self.http.post(token_uri.as_str()).form(&form)).await?;
        let reply = answer.json();
        let token = reply["access_token"].as_str().ok_or_else(|| {
            let cause =
                describe("Google's sign-in", &answer, reply["error"].as_str().unwrap_or_default());
            Outcome::by_status(&answer, cause, WAIT_AFTER_ERROR)
        })?;
        let lifetime = Duration::from_secs(reply["expires_in"].as_u64().unwrap_or(3600).min(3600));
        *held = Some((token.into(), Instant::now() + lifetime.mul_f32(0.9)));
        Ok(token.into())
    }
}
