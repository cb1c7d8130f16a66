//! Cloud-rendered casts: a stream whose renderer is the session's screen, and whose viewer is the TV.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tokio::sync::Mutex;

use super::session::Session;
use crate::games::Game;
use crate::http::{ApiError, ApiResult};
use crate::ids::SessionId;
use crate::renderer::{Controls, Screen};
use crate::stream::{Content, NewStream, RenderOptions, Stream, Streams};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "render", rename_all = "lowercase", rename_all_fields = "camelCase")]
pub enum Rendering {
    #[default]
    Local,
    Cloud {
        render_options: RenderOptions,
        controls: Option<Controls>,
    },
}

pub struct Cloud {
    pub streams: Arc<Streams>,
    /// Where a renderer finds the cast socket.
    broker: SocketAddr,
    running: Mutex<HashMap<SessionId, Arc<Stream>>>,
}

impl Cloud {
    pub fn new(streams: Arc<Streams>, broker: SocketAddr) -> Self {
        Self { streams, broker, running: Mutex::default() }
    }

    /// The session's stream, started afresh if its TV has been away long enough to end it.
    pub async fn stream(
        &self,
        game: &Game,
        session: &Session,
        screen_token: String,
    ) -> ApiResult<Arc<Stream>> {
        let Rendering::Cloud { render_options, controls } = session.options.rendering.clone()
        else {
            let message = r#"the TV draws this session itself; create one with render:"cloud""#;
            return Err(ApiError::conflict("not_cloud_rendered", message));
        };
        let mut running = self.running.lock().await;
        running.retain(|_, stream| !stream.has_ended());
        if let Some(stream) = running.get(&session.id) {
            return Ok(stream.clone());
        }
        let screen = Screen {
            broker: self.broker,
            socket_path: session.socket_path(),
            token: screen_token,
            lends: controls.is_none(),
        };
        let new = NewStream {
            tenant: session.tenant.clone(),
            creator: None,
            options: render_options,
            initial_data: Some(session.data.clone()),
            content: Content::Cast {
                id: session.id,
                url: session.options.game_url.clone(),
                screen,
                controls,
            },
        };
        let stream = self.streams.create(game, new).await?;
        running.insert(session.id, stream.clone());
        Ok(stream)
    }

    pub async fn end(&self, id: SessionId) {
        let stream = self.running.lock().await.remove(&id);
        if let Some(stream) = stream {
            stream.terminate().await;
        }
    }
}
