//! Session tokens: JWTs signed with a stored secret, so they outlive the process.

use std::sync::{Arc, LazyLock, PoisonError, RwLock, RwLockReadGuard};
use std::time::Duration;

use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use serde::{Deserialize, Serialize};

use super::SignIn;
use super::secrets::{self, Secret};
use crate::clock::Timestamp;
use crate::cluster::{Elsewhere, NodeId, VerifiedCaller};
use crate::games::Tenant;
use crate::ids::{PlayerId, SessionId};
use crate::store::Db;

/// A retired key with less time left than this signs nothing more.
const SHORTEST_HANDOVER_GRACE: Duration = Duration::from_secs(60);

/// What a token lets its holder do. The kind is the JWT's audience.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(tag = "aud", rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Grant {
    #[serde(rename = "SESSION")]
    User(SignIn),
    Host {
        session: SessionId,
    },
    Seat {
        session: SessionId,
        player: PlayerId,
    },
    Screen {
        session: SessionId,
        /// How often the session's TV link had been revoked when this was made.
        #[serde(default)]
        epoch: u32,
    },
    /// Asks whether a TV's pairing code has been claimed.
    Pairing {
        id: String,
    },
    /// Creates a game's streams from a browser, and controls the ones that it created.
    StreamCreator {
        tenant: Tenant,
        id: String,
        /// In milliseconds. A game that is newer has only taken the id of a deleted one.
        #[serde(default)]
        made_at: Option<i64>,
    },
    /// Controls one stream.
    Stream {
        session: SessionId,
    },
    /// Opens one stream's signaling socket. It travels in a URL, so no REST route takes it.
    Viewer {
        session: SessionId,
    },
    /// Watches a stream or a cloud cast by WHEP.
    Watcher {
        session: SessionId,
    },
    /// Publishes a native stream by WHIP, and receives its input.
    Publisher {
        session: SessionId,
    },
}

impl Grant {
    /// Sends the request on to `node`, as that of a caller who holds this.
    pub fn at(&self, node: NodeId) -> Elsewhere {
        let is_ticket = matches!(self, Self::Watcher { .. } | Self::Publisher { .. });
        Elsewhere {
            node,
            verified: Some(VerifiedCaller { grant: serde_json::json!(self), is_ticket }),
        }
    }

    pub fn verified(verified: &VerifiedCaller) -> Option<Self> {
        Self::deserialize(&verified.grant).ok()
    }
}

#[derive(Serialize, Deserialize)]
struct Claims {
    #[serde(flatten)]
    grant: Grant,
    exp: i64,
}

struct Key {
    encoding: EncodingKey,
    decoding: DecodingKey,
    secret: Secret,
}

impl Key {
    fn new(secret: Secret) -> anyhow::Result<Self> {
        let encoding = EncodingKey::from_secret(secret.value.as_bytes())?;
        let decoding = DecodingKey::from_secret(secret.value.as_bytes())?;
        Ok(Self { encoding, decoding, secret })
    }

    fn works_at(&self, time: Timestamp) -> bool {
        self.secret.expires_at.is_none_or(|end| time < end)
    }
}

/// Holds the current key, and after it those that were retired.
#[derive(Clone)]
pub struct Signer(Arc<RwLock<Vec<Key>>>);

impl Signer {
    pub const RELOAD_INTERVAL: Duration = Duration::from_secs(1);

    pub async fn load(db: &Db) -> anyhow::Result<Self> {
        let signer = Self::new(&secrets::current(db).await?)?;
        signer.reload(db).await.map(|_| signer)
    }

    pub fn new(secret: &str) -> anyhow::Result<Self> {
        let secret = Secret { value: secret.into(), retired_at: None, expires_at: None };
        Ok(Self(Arc::new(RwLock::new(vec![Key::new(secret)?]))))
    }

    /// Follows `castbroker secret rotate`. True if some tokens have stopped working.
    pub async fn reload(&self, db: &Db) -> anyhow::Result<bool> {
        let keys: Vec<_> =
            secrets::valid(db).await?.into_iter().map(Key::new).collect::<Result<_, _>>()?;
        anyhow::ensure!(!keys.is_empty(), "the database has lost its signing secret");
        let is_kept = |old: &Key| keys.iter().any(|new| new.secret.value == old.secret.value);
        let has_lost_any = !self.keys().iter().all(is_kept);
        *self.0.write().unwrap_or_else(PoisonError::into_inner) = keys;
        Ok(has_lost_any)
    }

    pub fn sign(&self, grant: Grant, expires_at: Timestamp) -> String {
        let (keys, now) = (self.keys(), Timestamp::now());
        // Other nodes must have learned a new key before they are shown its tokens.
        let is_handing_over = |key: &&Key| {
            let is_recent = |at| now.since(at) < 2 * Self::RELOAD_INTERVAL;
            key.secret.retired_at.is_some_and(is_recent)
                && key.works_at(now + SHORTEST_HANDOVER_GRACE)
        };
        let key = keys.get(1).filter(is_handing_over).unwrap_or(&keys[0]);
        let claims = Claims { grant, exp: expires_at.0 / 1000 };
        jsonwebtoken::encode(&Header::new(Algorithm::HS256), &claims, &key.encoding)
            .expect("claims serialize, and the key suits the algorithm")
    }

    /// For giving a token up, where its age does not matter.
    pub fn read_even_expired(&self, token: &str) -> Option<Grant> {
        self.read(token).map(|claims| claims.grant)
    }

    pub fn verify(&self, token: &str) -> Result<Grant, &'static str> {
        match self.read(token) {
            Some(claims) if claims.exp >= Timestamp::now().0 / 1000 => Ok(claims.grant),
            Some(_) => Err("the token has expired; get a new one"),
            None => Err("the token is not one that this broker issued; check that it is whole"),
        }
    }

    fn read(&self, token: &str) -> Option<Claims> {
        static SIGNATURE_ONLY: LazyLock<Validation> = LazyLock::new(|| {
            let mut validation = Validation::new(Algorithm::HS256);
            validation.validate_exp = false;
            // Whoever takes a token matches on its `Grant`, which is the audience check.
            validation.validate_aud = false;
            validation
        });
        let (keys, now) = (self.keys(), Timestamp::now());
        let decode = |key: &Key| jsonwebtoken::decode(token, &key.decoding, &SIGNATURE_ONLY).ok();
        keys.iter().filter(|key| key.works_at(now)).find_map(decode).map(|token| token.claims)
    }

    fn keys(&self) -> RwLockReadGuard<'_, Vec<Key>> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }
}
