//! What every sender holds down, so that it can all be let go when the sender goes.

use std::collections::{BTreeSet, HashMap};

use serde_json::json;

use super::action::Action;
use super::keyboard;
use super::pointer::{self, Mouse};
use crate::input::keyboard::{Key, Stroke};
use crate::input::pointer::{Device, Phase, Point, Pointer};
use crate::input::{Input, Kind, Sender};

/// Holding one more lets the oldest go.
const MAX_HELD_KEYS: usize = 32;
/// As many as Chromium tracks.
const MAX_FINGERS: usize = 16;

#[derive(Default)]
struct Devices {
    keys: Vec<Key>,
    mouse: Mouse,
    gamepads: BTreeSet<u8>,
}

#[derive(Clone, Copy)]
struct Finger {
    sender: Sender,
    id: i64,
    at: Point,
}

#[derive(Default)]
pub struct InputState {
    senders: HashMap<Sender, Devices>,
    /// A finger's place here is the id that the page sees.
    fingers: [Option<Finger>; MAX_FINGERS],
}

impl InputState {
    /// A key that two senders hold stays down until both have let go.
    pub fn handle(&mut self, from: Sender, input: Input, scale: f64) -> Vec<Action> {
        let mut actions = self.translate(from, input, scale);
        let others = self.senders.iter().filter(|(sender, _)| **sender != from);
        let held: Vec<_> = others.flat_map(|(_, devices)| &devices.keys).collect();
        actions.retain(|action| !held.iter().any(|key| keyboard::is_lifted_by(key, action)));
        actions
    }

    fn translate(
        &mut self,
        from: Sender,
        Input { kind, json: whole }: Input,
        scale: f64,
    ) -> Vec<Action> {
        let devices = self.senders.entry(from).or_default();
        let modifiers = devices.modifiers();
        match kind {
            Kind::Key(key) => devices.key(key),
            Kind::Pointer(it) if it.pointer_type == Some(Device::Touch) => {
                self.touch(from, it, scale).into_iter().collect()
            }
            Kind::Pointer(it) if it.action == Phase::Cancel => devices.mouse.release(),
            Kind::Pointer(it) => devices.mouse.handle(it, scale, modifiers).into_iter().collect(),
            Kind::Wheel(wheel) => vec![devices.mouse.scroll(&wheel, scale, modifiers)],
            Kind::Text(text) => vec![Action::Trusted("Input.insertText", json!({ "text": text }))],
            Kind::Gamepad(gamepad) => {
                if gamepad.connected == Some(false) {
                    devices.gamepads.remove(&gamepad.index.unwrap_or(0));
                } else {
                    devices.gamepads.insert(gamepad.index.unwrap_or(0));
                }
                vec![Action::Script("gamepad", json!(gamepad).to_string())]
            }
            Kind::Click(at) => {
                let steps =
                    [Phase::Move, Phase::Down, Phase::Up].map(|it| Pointer::mouse(it, Some(at), 0));
                let click =
                    steps.into_iter().filter_map(|it| devices.mouse.handle(it, scale, modifiers));
                click.chain([Action::Script("input", whole)]).collect()
            }
            Kind::Press(key) => {
                let key = Key::named(key);
                let press = [key.clone(), key.lifted()].into_iter().flat_map(|it| devices.key(it));
                press.chain([Action::Script("input", whole)]).collect()
            }
            Kind::Custom => vec![Action::Script("input", whole)],
            Kind::Release => self.release(from),
        }
    }

    fn touch(&mut self, sender: Sender, pointer: Pointer, scale: f64) -> Option<Action> {
        let id = pointer.pointer_id.unwrap_or(0);
        let is_it = |it: &Option<Finger>| it.is_some_and(|it| it.sender == sender && it.id == id);
        let (place, kind) = match (self.fingers.iter().position(is_it), pointer.action) {
            (None, Phase::Down) => (self.fingers.iter().position(Option::is_none)?, "touchStart"),
            (None, _) => return None,
            (Some(place), Phase::Down | Phase::Move) => (place, "touchMove"),
            (Some(place), Phase::Up | Phase::Cancel) => (place, "touchEnd"),
        };
        let at =
            pointer.position.map(|it| it.scaled(scale)).or(self.fingers[place].map(|it| it.at))?;
        self.fingers[place] = (kind != "touchEnd").then_some(Finger { sender, id, at });
        Some(match pointer.action {
            Phase::Cancel => self.cancelled(place, at),
            _ => pointer::touch(kind, place, at),
        })
    }

    /// DevTools can only cancel every finger at once, so while others are down this one is lifted.
    fn cancelled(&self, place: usize, at: Point) -> Action {
        if self.fingers.iter().any(Option::is_some) {
            return pointer::touch("touchEnd", place, at);
        }
        Action::Trusted(
            "Input.dispatchTouchEvent",
            json!({ "type": "touchCancel", "touchPoints": [] }),
        )
    }

    fn release(&mut self, sender: Sender) -> Vec<Action> {
        let mut devices = self.senders.remove(&sender).unwrap_or_default();
        let mut actions = devices.mouse.release();
        while let Some(key) = devices.keys.last().cloned() {
            actions.extend(devices.key(key.lifted()));
        }
        for place in 0..MAX_FINGERS {
            let finger = self.fingers[place].take_if(|finger| finger.sender == sender);
            actions.extend(finger.map(|it| self.cancelled(place, it.at)));
        }
        let at_rest = |index| Action::Script("gamepad", json!({ "index": index }).to_string());
        actions.extend(devices.gamepads.into_iter().map(at_rest));
        actions
    }
}

impl Devices {
    fn modifiers(&self) -> u8 {
        self.keys.iter().fold(0, |held, key| held | key.modifier())
    }

    fn key(&mut self, key: Key) -> Vec<Action> {
        let key = key.completed(self.modifiers());
        self.keys.retain(|held| !held.is_same_as(&key));
        let mut actions = Vec::new();
        if key.action == Stroke::Down {
            if self.keys.len() == MAX_HELD_KEYS {
                actions = self.key(self.keys[0].clone().lifted());
            }
            self.keys.push(key.clone());
        }
        actions.push(keyboard::action(&key, self.modifiers()));
        actions
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shared_key_stays_down_until_its_last_holder_lets_go() {
        let mut state = InputState::default();
        let mut send = |slot, json: &str| {
            state.handle(Sender::Slot(slot), Input::parse(json).unwrap(), 1.0).len()
        };
        let [down, up] = ["down", "up"]
            .map(|it| format!(r#"{{"type":"key","data":{{"action":"{it}","code":"KeyA"}}}}"#));
        assert_eq!([send(0, &down), send(2, &down)], [1, 1]);
        assert_eq!([send(0, &up), send(2, r#"{"type":"release"}"#)], [0, 1]);
    }
}
