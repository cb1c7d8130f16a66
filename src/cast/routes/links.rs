//! The URLs and tokens by which clients reach a session.

use schemars::JsonSchema;
use serde::Serialize;

use super::pages;
use crate::cast::Sessions;
use crate::cast::session::{Ended, Session};
use crate::http::BaseUrl;
use crate::ids::SessionId;

/// How a TV and the phones reach a live session.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Links {
    pub session_id: SessionId,
    #[serde(flatten)]
    pub receiver: ReceiverLink,
    join_code: String,
    pub join_url: String,
    socket_url: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    cast_app_id: Option<String>,
    #[serde(flatten)]
    pub spectating: Option<Spectating>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct ReceiverLink {
    pub receiver_url: String,
    receiver_token: String,
}

impl ReceiverLink {
    pub fn new(sessions: &Sessions, session: &Session, base: &BaseUrl) -> Self {
        let (id, receiver_token) = (session.id, sessions.token(session, session.screen_grant()));
        let receiver_url = base.page(&format!("/cast?session={id}#token={receiver_token}"));
        Self { receiver_url, receiver_token }
    }
}

/// How anyone may watch a cloud-rendered session.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Spectating {
    whep_url: String,
    pub spectator_url: String,
}

impl Spectating {
    pub fn new(sessions: &Sessions, session: &Session, base: &BaseUrl) -> Option<Self> {
        session.run.is_cloud_rendered().then(|| {
            let whep_url = sessions.cloud.streams.whep_url(session.id, session.expires_at, base);
            let ticket = whep_url.rsplit('?').next().unwrap_or_default();
            let spectator_url = base.page(&format!("/watch?session={}#{ticket}", session.id));
            Self { whep_url, spectator_url }
        })
    }
}

impl Links {
    pub fn new(sessions: &Sessions, session: &Session, base: &BaseUrl) -> Result<Self, Ended> {
        let (id, code) = (session.id, session.join_code()?);
        Ok(Self {
            session_id: id,
            cast_app_id: sessions.settings.cast_app_id.clone(),
            receiver: ReceiverLink::new(sessions, session, base),
            spectating: Spectating::new(sessions, session, base),
            join_code: code.as_str().into(),
            join_url: pages::join_url(base, code),
            socket_url: sessions.socket_url(session, base),
        })
    }
}
