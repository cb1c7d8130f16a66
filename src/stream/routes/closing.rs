//! How a viewer's socket, or an engine's, is closed.

use std::time::Duration;

use axum::extract::ws::{CloseFrame, Message, WebSocket};
use tokio_tungstenite::tungstenite::Error as SocketError;

use crate::store::as_json;
use crate::stream::model::frames::ToViewer;
use crate::stream::model::{Ending, Error};

const TOO_LARGE: u16 = 1009;
const LINGER: Duration = Duration::from_secs(2);

/// The last frame and the close code. The code alone if the client needs no telling.
pub struct Closing(pub Option<String>, pub u16);

impl Closing {
    pub const SILENT: Self = Self(None, 4000);
    pub const TOO_SLOW: Self = Self(None, 4001);
    pub const TRY_AGAIN: Self = Self(None, 1013);

    pub fn error(code: &str, message: &str, close: u16) -> Self {
        Self(Some(as_json(&ToViewer::Error { code, message })), close)
    }

    pub fn ended(ending: &Ending) -> Self {
        match ending.failure() {
            Some(message) => Self::error(ending.reason(), message, 4410),
            None => Self(Some(as_json(&ToViewer::Ended { reason: ending.reason() })), 4410),
        }
    }

    /// For a socket that has closed, or that broke the protocol.
    pub fn broken(error: Option<axum::Error>) -> Self {
        let cause = error.map(axum::Error::into_inner);
        let is_too_large = matches!(
            cause.as_deref().and_then(|it| it.downcast_ref()),
            Some(SocketError::Capacity(_))
        );
        Self(None, if is_too_large { TOO_LARGE } else { 1002 })
    }

    pub fn no_room() -> Self {
        Self::error("too_many_viewers", &Error::TooManyViewers.to_string(), 4429)
    }

    pub async fn send(self, mut socket: WebSocket) {
        let close = Message::Close(Some(CloseFrame { code: self.1, reason: "".into() }));
        let sending = async {
            for message in self.0.map(Message::text).into_iter().chain([close]) {
                let _ = socket.send(message).await;
            }
            while let Some(Ok(_)) = socket.recv().await {}
            // The rest of the frame is unread, so closing now could reset the connection first.
            if self.1 == TOO_LARGE {
                std::future::pending::<()>().await;
            }
        };
        let _ = tokio::time::timeout(LINGER, sending).await;
    }
}
