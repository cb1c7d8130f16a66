//! Web Push (RFC 8030), encrypted as in RFC 8291 and signed with VAPID (RFC 8292).

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use anyhow::anyhow;
use data_encoding::BASE64URL_NOPAD;
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use ring::rand::SystemRandom;
use ring::signature::{ECDSA_P256_SHA256_FIXED_SIGNING as P256, EcdsaKeyPair, KeyPair};
use serde::Deserialize;
use serde_json::{Value, json};
use url::Url;
use web_push_native::Auth;
use web_push_native::p256::PublicKey;

use super::attempt::{Envelope, Outcome, describe};
use crate::clock::Timestamp;
use crate::config::Settings;
use crate::http::{Outbound, Refusal};
use crate::push::content::Message;
use crate::push::error::Error;
use crate::store::{self, Db};
use crate::validate::Invalid;

const HOUR_SECONDS: i64 = 3600;
const MAX_TOKENS: usize = 1000;

/// What a browser's `PushSubscription` holds.
pub struct Subscription {
    pub endpoint: Url,
    key: PublicKey,
    auth: Auth,
}

impl Subscription {
    pub fn parse(json: &str) -> Result<Self, Invalid> {
        #[derive(Deserialize)]
        struct Given {
            endpoint: Url,
            keys: Keys,
        }
        #[derive(Deserialize)]
        struct Keys {
            p256dh: String,
            auth: String,
        }
        let wrong = |part: &str| {
            Invalid::Value(format!("deviceToken must be a PushSubscription's JSON, with {part}"))
        };
        let decode = |text: String| {
            let text = text.trim_end_matches('=').replace('+', "-").replace('/', "_");
            BASE64URL_NOPAD.decode(text.as_bytes()).unwrap_or_default()
        };
        let Given { endpoint, keys } =
            serde_json::from_str(json).map_err(|_| wrong("endpoint, keys.p256dh and keys.auth"))?;
        let key = PublicKey::from_sec1_bytes(&decode(keys.p256dh));
        let auth = <[u8; 16]>::try_from(decode(keys.auth));
        Ok(Self {
            endpoint,
            key: key.map_err(|_| wrong("a P-256 point in keys.p256dh"))?,
            auth: auth.map_err(|_| wrong("16 bytes in keys.auth"))?.into(),
        })
    }
}

pub struct WebPush {
    /// What browsers subscribe with, in base64url.
    pub public_key: String,
    key: EncodingKey,
    contact: String,
    /// By expiry and audience.
    tokens: Mutex<HashMap<(i64, String), String>>,
    http: Outbound,
}

pub fn payload(message: &Message) -> Value {
    json!({ "title": message.content.title, "body": message.content.body, "data": message.data() })
}

/// In PKCS #8.
pub(super) fn new_key() -> Vec<u8> {
    let key = EcdsaKeyPair::generate_pkcs8(&P256, &SystemRandom::new());
    key.expect("the system gives random bytes").as_ref().into()
}

impl WebPush {
    pub async fn new(db: &Db, settings: &Settings) -> anyhow::Result<Self> {
        let stored = store::secret(db, "vapid", BASE64URL_NOPAD.encode(&new_key())).await?;
        let der = BASE64URL_NOPAD.decode(stored.as_bytes())?;
        let pair = EcdsaKeyPair::from_pkcs8(&P256, &der, &SystemRandom::new())
            .map_err(|error| anyhow!("the stored VAPID key is damaged: {error}"))?;
        Ok(Self {
            public_key: BASE64URL_NOPAD.encode(pair.public_key().as_ref()),
            key: EncodingKey::from_ec_der(&der),
            tokens: Mutex::default(),
            contact: format!("mailto:{}", settings.sender().email),
            http: Outbound::guarded(settings.streaming.allow_private_urls, 16 * 1024),
        })
    }

    /// Refuses an endpoint that could never be sent to. One that is merely down may come back.
    pub async fn vet(&self, subscription: &Subscription) -> Result<(), Error> {
        match self.http.vet(&subscription.endpoint).await {
            Err(Refusal::Forbidden(cause)) => Err(Error::PrivateAddress(cause)),
            _ => Ok(()),
        }
    }

    pub async fn send(&self, Envelope { token, message }: &Envelope) -> Result<(), Outcome> {
        let to = Subscription::parse(token).map_err(|error| Outcome::refused(error.to_string()))?;
        let plain = payload(message).to_string().into_bytes();
        let mut body = web_push_native::encrypt(plain, &to.key, &to.auth)
            .map_err(|error| Outcome::refused(error.to_string()))?;
        // RFC 8291 wants the record size to exceed the one record, and the library makes them equal.
        body[16..20].copy_from_slice(&4096_u32.to_be_bytes());
        let request = self
            .http
            .post(to.endpoint.as_str())
            .header(
                "authorization",
                format!("vapid t={}, k={}", self.token(&to.endpoint), self.public_key),
            )
            .header("content-encoding", "aes128gcm")
            .header("content-type", "application/octet-stream")
            .header("ttl", message.time_left().as_secs())
            .header("urgency", "high")
            .body(body);
        let answer = self.http.send(request).await?;
        let cause = describe(
            "the push service",
            &answer,
            answer.json()["reason"].as_str().unwrap_or_default(),
        );
        match answer.status.as_u16() {
            200..=299 => Ok(()),
            404 | 410 => Err(Outcome::Gone(cause)),
            _ => Err(Outcome::by_status(&answer, cause, Duration::ZERO)),
        }
    }

    /// The same all hour, as push services ask, so that they need not check it each time.
    fn token(&self, endpoint: &Url) -> String {
        let expiry = (Timestamp::now().0 / 1000 / HOUR_SECONDS + 12) * HOUR_SECONDS;
        let audience = endpoint.origin().ascii_serialization();
        let mut tokens = self.tokens.lock().unwrap_or_else(PoisonError::into_inner);
        if tokens.len() == MAX_TOKENS {
            tokens.clear();
        }
        let sign = |(expiry, audience): &(i64, String)| {
            let claims = json!({ "aud": audience, "exp": expiry, "sub": self.contact });
            let token = jsonwebtoken::encode(&Header::new(Algorithm::ES256), &claims, &self.key);
            token.expect("the key was checked at start-up")
        };
        tokens.entry((expiry, audience)).or_insert_with_key(sign).clone()
    }
}
