//! Cloud-rendered casts: a stream whose renderer is the session's screen, and whose viewer is the TV.

use std::sync::Arc;

use tokio::sync::{Mutex, MutexGuard};

use super::error::{Error, Result};
use super::run::Rendering;
use super::session::Session;
use crate::games::Game;
use crate::renderer::ScreenAccess;
use crate::stream::{Content, NewStream, Placed, Streams};

pub struct Cloud {
    pub streams: Arc<Streams>,
    /// Held from looking for a session's stream until it has one. Only a room's home starts one.
    starting: [Mutex<()>; 64],
}

impl Cloud {
    pub fn new(streams: Arc<Streams>) -> Self {
        Self { streams, starting: std::array::from_fn(|_| Mutex::default()) }
    }

    async fn lock(&self, session: &Session) -> MutexGuard<'_, ()> {
        self.starting[session.id.spread(self.starting.len())].lock().await
    }

    /// The session's stream, started afresh if its TV has been away long enough to end it.
    pub async fn stream(
        &self,
        game: &Game,
        session: &Session,
        screen_token: String,
    ) -> Result<Placed> {
        let Rendering::Cloud { render_options, controls } = session.run.options.rendering.clone()
        else {
            return Err(Error::NotCloudRendered);
        };
        let _starting = self.lock(session).await;
        if let Some(stream) = self.streams.of_cast(session.id).await? {
            return Ok(stream);
        }
        let screen = ScreenAccess {
            socket_path: session.socket_path(),
            token: screen_token,
            game_may_take_over: controls.is_none(),
        };
        let new = NewStream {
            tenant: session.tenant.clone(),
            creator: None,
            options: render_options,
            initial_data: Some(session.run.data.clone()),
            content: Content::Cast {
                id: session.id,
                url: session.run.options.game_url.clone(),
                screen,
                controls,
            },
        };
        Ok(self.streams.create(game, new).await?.placed)
    }

    /// A stream that cannot be reached now is abandoned soon, as its TV has gone.
    pub async fn end(&self, session: &Session) {
        if session.run.is_cloud_rendered() {
            let _starting = self.lock(session).await;
            let _ = self.streams.end_cast(session.id).await;
        }
    }
}
