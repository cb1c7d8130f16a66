//! The mouse, pens and fingers.

use serde::Deserialize;
use serde_json::{Value, json};

use super::{Action, require};
use crate::http::ApiResult;

/// By `MouseEvent.button`: the name in DevTools, and the bit in `MouseEvent.buttons`.
const BUTTONS: [(&str, u8); 5] =
    [("left", 1), ("middle", 4), ("right", 2), ("back", 8), ("forward", 16)];
/// Chromium keeps positions as 32-bit floats, which are exact well beyond this.
const FARTHEST: f64 = 1_000_000.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub fn scaled(self, scale: f64) -> Self {
        Self { x: self.x * scale, y: self.y * scale }.moved(Self::default())
    }

    fn moved(self, by: Self) -> Self {
        let bound = |value: f64| value.clamp(-FARTHEST, FARTHEST);
        Self { x: bound(self.x + by.x), y: bound(self.y + by.y) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Phase {
    Down,
    Move,
    Up,
    Cancel,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Device {
    Mouse,
    Pen,
    Touch,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Pointer {
    pub action: Phase,
    pub position: Option<Point>,
    pub pointer_type: Option<Device>,
    pub pointer_id: Option<i64>,
    movement: Option<Point>,
    button: Option<i8>,
}

impl Pointer {
    pub fn mouse(action: Phase, position: Option<Point>, button: i8) -> Self {
        Self {
            action,
            position,
            pointer_type: None,
            pointer_id: None,
            movement: None,
            button: Some(button),
        }
    }

    pub fn checked(self) -> ApiResult<Self> {
        let is_placed = self.position.or(self.movement).is_some() || self.action == Phase::Cancel;
        require(is_placed, || "data.position is required: {x, y} in the stream's pixels".into())?;
        // A PointerEvent says -1 when no button changed.
        require((-1..=4).contains(&self.button.unwrap_or(0)), || {
            "data.button must be from 0 to 4".into()
        })?;
        Ok(self)
    }

    fn button(&self) -> (&'static str, u8) {
        BUTTONS[self.button.unwrap_or(0).max(0) as usize]
    }
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Wheel {
    delta_x: Option<f64>,
    delta_y: Option<f64>,
    position: Option<Point>,
}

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
        let (name, bit) = pointer.button();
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
