//! Session tokens: JWTs signed with a stored secret, so they outlive the process.

use std::sync::Arc;

use jsonwebtoken::errors::ErrorKind;
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use serde::{Deserialize, Serialize};

use super::SignIn;
use crate::clock::Timestamp;
use crate::cluster::{Elsewhere, NodeId, VerifiedCaller};
use crate::games::Tenant;
use crate::ids::{PlayerId, SessionId};
use crate::random;
use crate::store::{self, Db};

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
    },
    /// Asks whether a TV's pairing code has been claimed.
    Pairing {
        id: String,
    },
    /// Creates a game's streams from a browser, and controls the ones that it created.
    StreamCreator {
        tenant: Tenant,
        id: String,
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

#[derive(Clone)]
pub struct Signer(Arc<(EncodingKey, DecodingKey, Validation)>);

impl Signer {
    /// Loads the signing secret, which the first start creates.
    pub async fn load(db: &Db) -> anyhow::Result<Self> {
        Self::new(&store::secret(db, "signing", random::alphanumeric(64)).await?)
    }

    pub fn new(secret: &str) -> anyhow::Result<Self> {
        let mut validation = Validation::new(Algorithm::HS256);
        validation.leeway = 0;
        // Whoever takes a token matches on its `Grant`, which is the audience check.
        validation.validate_aud = false;
        let encoding = EncodingKey::from_secret(secret.as_bytes())?;
        let decoding = DecodingKey::from_secret(secret.as_bytes())?;
        Ok(Self(Arc::new((encoding, decoding, validation))))
    }

    pub fn sign(&self, grant: Grant, expires_at: Timestamp) -> String {
        let (key, _, _) = &*self.0;
        let exp = expires_at.0 / 1000;
        jsonwebtoken::encode(&Header::new(Algorithm::HS256), &Claims { grant, exp }, key)
            .expect("claims serialize, and the key suits the algorithm")
    }

    /// For giving a token up, where its age does not matter.
    pub fn read_even_expired(&self, token: &str) -> Option<Grant> {
        let (_, key, validation) = &*self.0;
        let mut lenient = validation.clone();
        lenient.validate_exp = false;
        jsonwebtoken::decode::<Claims>(token, key, &lenient).ok().map(|token| token.claims.grant)
    }

    pub fn verify(&self, token: &str) -> Result<Grant, &'static str> {
        let (_, key, validation) = &*self.0;
        match jsonwebtoken::decode::<Claims>(token, key, validation) {
            Ok(token) => Ok(token.claims.grant),
            Err(error) if matches!(error.kind(), ErrorKind::ExpiredSignature) => {
                Err("the token has expired; get a new one")
            }
            Err(_) => Err("the token is not one that this broker issued; check that it is whole"),
        }
    }
}
