//! One input for a stream, of any kind.

use serde::Deserialize;
use serde_json::Value;

use super::gamepad::Gamepad;
use super::keyboard::{self, Key};
use super::pointer::{Point, Pointer, Wheel};
use crate::ids::PeerId;
use crate::validate::{Invalid, parse_json, require};

const MAX_INPUT_BYTES: usize = 16 * 1024;
const MAX_TEXT_CHARS: usize = 4096;

/// Each sender's held keys, buttons and fingers are its own to release.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sender {
    Rest,
    Viewer(PeerId),
    Slot(u16),
}

#[derive(Debug)]
pub struct Input {
    pub kind: Kind,
    /// As it came. Empty for input that the broker made up for a page.
    pub json: String,
}

#[derive(Debug)]
pub enum Kind {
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

impl Input {
    pub fn release() -> Self {
        Self { kind: Kind::Release, json: r#"{"type":"release"}"#.into() }
    }

    /// Reads `{"type","data"}`. The error names the field that is wrong.
    pub fn parse(json: &str) -> Result<Self, Invalid> {
        if json.len() > MAX_INPUT_BYTES {
            return Err(Invalid::TooLarge(format!("the input is over {MAX_INPUT_BYTES} bytes")));
        }
        let kind = match &*parse_json::<Envelope>(json)?.r#type {
            "" => return Err(Invalid::value("type must not be empty")),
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

fn data<Data: serde::de::DeserializeOwned>(json: &str) -> Result<Data, Invalid> {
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

impl Text {
    fn checked(self) -> Result<String, Invalid> {
        let fits = self.text.chars().count() <= MAX_TEXT_CHARS;
        require(fits, || format!("data.text is over {MAX_TEXT_CHARS} characters"))?;
        Ok(self.text)
    }
}
