//! The mouse, pens and fingers.

use serde::Deserialize;

use crate::validate::{Invalid, require};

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

    pub fn moved(self, by: Self) -> Self {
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
    pub movement: Option<Point>,
    pub button: Option<i8>,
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

    pub fn checked(self) -> Result<Self, Invalid> {
        let is_placed = self.position.or(self.movement).is_some() || self.action == Phase::Cancel;
        require(is_placed, || "data.position is required: {x, y} in the stream's pixels".into())?;
        // A PointerEvent says -1 when no button changed.
        require((-1..=4).contains(&self.button.unwrap_or(0)), || {
            "data.button must be from 0 to 4".into()
        })?;
        Ok(self)
    }
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Wheel {
    pub delta_x: Option<f64>,
    pub delta_y: Option<f64>,
    pub position: Option<Point>,
}
