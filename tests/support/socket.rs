use futures_util::{SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::net::TcpStream;
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::{MaybeTlsStream, WebSocketStream};

use super::PATIENCE;

pub struct Socket {
    pub raw: WebSocketStream<MaybeTlsStream<TcpStream>>,
    pub welcome: Value,
}

impl Socket {
    pub async fn open(url: &str) -> Self {
        let (raw, _) = tokio_tungstenite::connect_async_with_config(url, None, true).await.unwrap();
        Self { raw, welcome: Value::Null }
    }

    pub fn id(&self) -> Value {
        self.welcome["playerId"].clone()
    }

    pub async fn send(&mut self, frame: impl ToString) {
        self.raw.send(Message::text(frame.to_string())).await.unwrap();
    }

    pub async fn press(&mut self, data: impl Into<Value>) {
        self.send(json!({ "type": "input", "inputType": "press", "inputData": data.into() })).await;
    }

    pub async fn message(&mut self) -> Message {
        let next = tokio::time::timeout(PATIENCE, self.raw.next()).await;
        next.expect("no frame came").expect("the socket ended").unwrap()
    }

    /// The next text frame. A close comes as `{"type":"close","code"}`.
    pub async fn next(&mut self) -> Value {
        loop {
            match self.message().await {
                Message::Text(text) => return serde_json::from_str(&text).unwrap(),
                Message::Close(frame) => {
                    return json!({ "type": "close", "code": frame.map(|it| u16::from(it.code)) });
                }
                _ => {}
            }
        }
    }

    /// Skips to the next frame of this type.
    pub async fn expect(&mut self, kind: &str) -> Value {
        loop {
            let frame = self.next().await;
            if frame["type"] == kind {
                return frame;
            }
            assert_ne!(frame["type"], "close", "closed with {frame} before any {kind}");
        }
    }

    pub async fn close_code(&mut self) -> Value {
        self.expect("close").await["code"].take()
    }

    /// Every frame up to the answer to a ping, by when the broker has handled all that was sent.
    pub async fn drain(&mut self) -> Vec<Value> {
        self.send(json!({ "type": "ping" })).await;
        let mut frames = Vec::new();
        loop {
            match self.next().await {
                frame if frame["type"] == "pong" => return frames,
                frame => frames.push(frame),
            }
        }
    }

    pub async fn drain_of(&mut self, kind: &str) -> Vec<Value> {
        self.drain().await.into_iter().filter(|frame| frame["type"] == kind).collect()
    }
}
