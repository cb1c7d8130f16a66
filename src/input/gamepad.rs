//! A standard gamepad's whole state.

use serde::{Deserialize, Serialize};

use crate::validate::{Invalid, require};

pub const MAX_GAMEPADS: u8 = 8;
const MAX_GAMEPAD_CONTROLS: usize = 32;

#[derive(Debug, Deserialize, Serialize)]
pub struct Gamepad {
    pub index: Option<u8>,
    pub connected: Option<bool>,
    pub buttons: Option<Vec<Button>>,
    pub axes: Option<Vec<f64>>,
}

#[derive(Debug, Deserialize, Serialize)]
#[serde(untagged, expecting = "expected a number from 0 to 1, a boolean, or {pressed, value}")]
pub enum Button {
    Pressed(bool),
    Value(f64),
    Whole { pressed: Option<bool>, value: Option<f64> },
}

impl Gamepad {
    pub fn checked(self) -> Result<Self, Invalid> {
        require(self.index.unwrap_or(0) < MAX_GAMEPADS, || {
            format!("data.index must be below {MAX_GAMEPADS}")
        })?;
        let most = self.buttons.as_ref().map(Vec::len).max(self.axes.as_ref().map(Vec::len));
        require(most <= Some(MAX_GAMEPAD_CONTROLS), || {
            format!("data.buttons and data.axes hold at most {MAX_GAMEPAD_CONTROLS} each")
        })?;
        Ok(self)
    }
}
