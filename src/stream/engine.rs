//! A native renderer: a program of the game's own, which publishes by WHIP and takes input on a socket.

use serde::Serialize;
use serde_json::value::RawValue;
use tokio::sync::mpsc;

use super::frames::Outgoing;
use crate::renderer::{Input, Picture, Sender};

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "camelCase", rename_all_fields = "camelCase")]
enum ToEngine<'a> {
    Welcome { initial_data: Option<&'a RawValue> },
    Picture(Picture),
    Scene { data: &'a RawValue },
    Input { from: String, input: &'a RawValue },
}

pub struct Engine {
    socket: Option<mpsc::Sender<Outgoing>>,
    initial_data: Option<Box<RawValue>>,
    picture: Picture,
    scene: Option<Box<RawValue>>,
}

impl Engine {
    pub fn new(initial_data: Option<Box<RawValue>>, picture: Picture) -> Self {
        Self { socket: None, initial_data, picture, scene: None }
    }

    /// The newest socket is the engine's.
    pub fn attach(&mut self, outbox: mpsc::Sender<Outgoing>) {
        if let Some(older) = self.socket.replace(outbox) {
            let _ = older.try_send(Outgoing::Replaced);
        }
        self.send(&ToEngine::Welcome { initial_data: self.initial_data.as_deref() });
        self.send(&ToEngine::Picture(self.picture));
        self.send_scene();
    }

    pub fn set_picture(&mut self, picture: Picture) {
        if std::mem::replace(&mut self.picture, picture) != picture {
            self.send(&ToEngine::Picture(picture));
        }
    }

    pub fn set_scene(&mut self, scene: Box<RawValue>) {
        self.scene = Some(scene);
        self.send_scene();
    }

    /// False if no engine is there to take it.
    pub fn handle_input(&self, from: Sender, input: &Input) -> bool {
        let from = match from {
            Sender::Viewer(peer) => format!("viewer-{peer}"),
            Sender::Rest | Sender::Slot(_) => "rest".into(),
        };
        serde_json::from_str(input.json())
            .is_ok_and(|input| self.send(&ToEngine::Input { from, input }))
    }

    fn send_scene(&self) {
        if let Some(data) = &self.scene {
            self.send(&ToEngine::Scene { data });
        }
    }

    fn send(&self, frame: &ToEngine) -> bool {
        let text = serde_json::to_string(frame).expect("a frame has only string keys");
        self.socket.as_ref().is_some_and(|outbox| outbox.try_send(Outgoing::Frame(text)).is_ok())
    }
}
