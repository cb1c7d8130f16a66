//! The mouse, pens and fingers, as DevTools takes them.

use serde_json::{Value, json};

use super::action::Action;
use crate::input::pointer::{Device, Phase, Point, Pointer, Wheel};

/// By `MouseEvent.button`: the name in DevTools, and the bit in `MouseEvent.buttons`.
const BUTTONS: [(&str, u8); 5] =
    [("left", 1), ("middle", 4), ("right", 2), ("back", 8), ("forward", 16)];

/// One sender's mouse.
#[derive(Default)]
pub struct Mouse {
    at: Point,
    buttons: u8,
    /// The last press, and how many in a row have landed there.
    clicks: Option<(std::time::Instant, Point, u8)>,
}

impl Mouse {
    pub fn handle(&mut self, pointer: Pointer, scale: f64, modifiers: u8) -> Option<Action> {
        // Under pointer lock the page is told the difference from the last position, so that roams.
        let roamed = self.at.moved(pointer.movement.unwrap_or_default());
        self.at = pointer.position.map_or(roamed, |position| position.scaled(scale));
        let (name, bit) = BUTTONS[pointer.button.unwrap_or(0).max(0) as usize];
        let (kind, button, clicks) = match pointer.action {
            Phase::Down => {
                self.buttons |= bit;
                ("mousePressed", name, self.count_click())
            }
            Phase::Up | Phase::Cancel if self.buttons & bit == 0 => return None,
            Phase::Up | Phase::Cancel => {
                self.buttons &= !bit;
                ("mouseReleased", name, self.clicks.map_or(1, |(.., count)| count))
            }
            Phase::Move => ("mouseMoved", self.held().next().map_or("none", |it| BUTTONS[it].0), 0),
        };
        let device = if pointer.pointer_type == Some(Device::Pen) { "pen" } else { "mouse" };
        let details = json!({ "button": button, "clickCount": clicks, "pointerType": device });
        Some(self.event(kind, modifiers, details))
    }

    pub fn scroll(&mut self, wheel: &Wheel, scale: f64, modifiers: u8) -> Action {
        self.at = wheel.position.map_or(self.at, |position| position.scaled(scale));
        let by =
            Point { x: wheel.delta_x.unwrap_or(0.0), y: wheel.delta_y.unwrap_or(0.0) }.scaled(1.0);
        self.event("mouseWheel", modifiers, json!({ "deltaX": by.x, "deltaY": by.y }))
    }

    pub fn release(&mut self) -> Vec<Action> {
        let ups: Vec<_> =
            self.held().map(|button| Pointer::mouse(Phase::Up, None, button as i8)).collect();
        ups.into_iter().filter_map(|up| self.handle(up, 1.0, 0)).collect()
    }

    fn held(&self) -> impl Iterator<Item = usize> {
        (0..BUTTONS.len()).filter(|&button| self.buttons & BUTTONS[button].1 != 0)
    }

    fn count_click(&mut self) -> u8 {
        let follows = |&(at, place, _): &(std::time::Instant, Point, u8)| {
            at.elapsed().as_millis() < 500 && (place.x - self.at.x).hypot(place.y - self.at.y) < 5.0
        };
        let count = self.clicks.filter(follows).map_or(1, |(.., count)| count % 3 + 1);
        self.clicks = Some((std::time::Instant::now(), self.at, count));
        count
    }

    fn event(&self, kind: &str, modifiers: u8, mut params: Value) -> Action {
        params["type"] = kind.into();
        params["x"] = self.at.x.into();
        params["y"] = self.at.y.into();
        params["buttons"] = self.buttons.into();
        params["modifiers"] = modifiers.into();
        Action::Trusted("Input.dispatchMouseEvent", params)
    }
}

pub fn touch(kind: &str, id: usize, at: Point) -> Action {
    let params = json!({ "type": kind, "touchPoints": [{ "id": id, "x": at.x, "y": at.y }] });
    Action::Trusted("Input.dispatchTouchEvent", params)
}
