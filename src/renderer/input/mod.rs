//! Input for a rendered page: its forms on the wire, and what each one makes the browser do.

mod controls;
mod hands;
mod keyboard;
mod pointer;

use serde::{Deserialize, Serialize};
use serde_json::Value;

pub use self::controls::{Controls, Pads};
pub use self::hands::Hands;

use self::keyboard::Key;
use self::pointer::{Point, Pointer, Wheel};
use super::PeerId;
use crate::http::{ApiError, ApiResult, parse_json};

const MAX_INPUT_BYTES: usize = 16 * 1024;
const MAX_TEXT_CHARS: usize = 4096;
const MAX_GAMEPADS: u8 = 8;
const MAX_GAMEPAD_CONTROLS: usize = 32;

/// Each sender's held keys, buttons and fingers are its own to release.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sender {
    Rest,
    Viewer(PeerId),
    Slot(u16),
}

#[derive(Debug, PartialEq)]
pub enum Action {
    /// A DevTools command and its parameters.
    Trusted(&'static str, Value),
    /// One of the injected script's handlers, and its argument as JSON.
    Script(&'static str, String),
}

#[derive(Debug)]
pub struct Input {
    kind: Kind,
    /// As it came. Empty for input that the broker made up for a page.
    json: String,
}

#[derive(Debug)]
enum Kind {
    Key(Key),
    Pointer(Pointer),
    Wheel(Wheel),
    Text(String),
    Gamepad(Gamepad),
    Click(Point),
    Press(String),
    Custom,
    Release,
}

#[derive(Deserialize)]
struct Envelope {
    r#type: String,
}

#[derive(Deserialize)]
struct With<Data> {
    data: Data,
}

#[derive(Deserialize)]
struct Text {
    text: String,
}

#[derive(Debug, Deserialize, Serialize)]
struct Gamepad {
    index: Option<u8>,
    connected: Option<bool>,
    buttons: Option<Vec<Button>>,
    axes: Option<Vec<f64>>,
}

#[derive(Debug, Deserialize, Serialize)]
#[serde(untagged, expecting = "expected a number from 0 to 1, a boolean, or {pressed, value}")]
enum Button {
    Pressed(bool),
    Value(f64),
    Whole { pressed: Option<bool>, value: Option<f64> },
}

impl Input {
    pub fn release() -> Self {
        Self { kind: Kind::Release, json: r#"{"type":"release"}"#.into() }
    }

    pub fn json(&self) -> &str {
        &self.json
    }

    /// Reads `{"type","data"}`. The error names the field that is wrong.
    pub fn parse(json: &str) -> ApiResult<Self> {
        if json.len() > MAX_INPUT_BYTES {
            return Err(ApiError::too_large(format!("the input is over {MAX_INPUT_BYTES} bytes")));
        }
        let kind = match &*parse_json::<Envelope>(json)?.r#type {
            "" => return Err(ApiError::invalid_body("type must not be empty")),
            "key" => Kind::Key(data::<Key>(json)?.checked()?),
            "pointer" => Kind::Pointer(data::<Pointer>(json)?.checked()?),
            "wheel" => Kind::Wheel(data(json)?),
            "text" => Kind::Text(data::<Text>(json)?.checked()?),
            "gamepad" => Kind::Gamepad(data::<Gamepad>(json)?.checked()?),
            "interaction" => interaction(&data(json)?),
            "release" => Kind::Release,
            _ => Kind::Custom,
        };
        Ok(Self { kind, json: json.into() })
    }

    /// For the page's `castbroker:input` event, whatever its `type`.
    pub fn custom(detail: &Value) -> Self {
        Self { kind: Kind::Custom, json: detail.to_string() }
    }
}

impl From<Kind> for Input {
    fn from(kind: Kind) -> Self {
        Self { kind, json: String::new() }
    }
}

fn data<Data: serde::de::DeserializeOwned>(json: &str) -> ApiResult<Data> {
    parse_json::<With<Data>>(json).map(|input| input.data)
}

/// Games put what they like in an interaction, so one that is no click or press is not refused.
fn interaction(data: &Value) -> Kind {
    let position = Point::deserialize(&data["position"]).ok();
    match (data["action"].as_str(), position, data["key"].as_str()) {
        (Some("click" | "select"), Some(at), _) => Kind::Click(at),
        (Some("keypress"), _, Some(key)) if keyboard::is_name(key) => Kind::Press(key.into()),
        _ => Kind::Custom,
    }
}

fn require(holds: bool, message: impl FnOnce() -> String) -> ApiResult<()> {
    if holds { Ok(()) } else { Err(ApiError::invalid_body(message())) }
}

impl Text {
    fn checked(self) -> ApiResult<String> {
        let fits = self.text.chars().count() <= MAX_TEXT_CHARS;
        require(fits, || format!("data.text is over {MAX_TEXT_CHARS} characters"))?;
        Ok(self.text)
    }
}

impl Gamepad {
    fn checked(self) -> ApiResult<Self> {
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
