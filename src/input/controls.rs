//! Turns the phones' gamepads into keys or standard gamepads, for games that know nothing of them.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::event::{Input, Kind};
use super::gamepad::{Button, Gamepad, MAX_GAMEPADS};
use super::keyboard::{self, Key};

/// In the standard gamepad's order.
const BUTTONS: [&str; 16] = [
    "a", "b", "x", "y", "l1", "r1", "l2", "r2", "select", "start", "l3", "r3", "up", "down",
    "left", "right",
];
const MAX_LAYOUTS: usize = 16;
/// A direction is pressed past the first and released under the second, so a thumb does not chatter.
const STICK_PRESS: f64 = 0.55;
const STICK_RELEASE: f64 = 0.35;

/// A layout for each slot. Slots past the end start from the first again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Value")]
#[schemars(with = "Value")]
pub struct Controls(Vec<Layout>);

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Layout {
    Gamepad,
    /// From a button's name to a `KeyboardEvent.code`.
    #[serde(untagged)]
    Keys(BTreeMap<String, String>),
}

impl TryFrom<Value> for Controls {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let layouts = value.as_array().map_or(std::slice::from_ref(&value), Vec::as_slice);
        if !(1..=MAX_LAYOUTS).contains(&layouts.len()) {
            return Err(format!("expected 1 to {MAX_LAYOUTS} layouts"));
        }
        layouts.iter().map(Layout::read).collect::<Result<_, _>>().map(Self)
    }
}

impl fmt::Display for Controls {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (player, layout) in (1..).zip(&self.0) {
            write!(formatter, "  Player {player}:")?;
            let Layout::Keys(keys) = layout else {
                writeln!(formatter, " a standard gamepad")?;
                continue;
            };
            let (others, directions) = BUTTONS.split_at(12);
            for (button, code) in
                directions.iter().chain(others).filter_map(|it| keys.get_key_value(*it))
            {
                write!(formatter, " {button}={code}")?;
            }
            writeln!(formatter)?;
        }
        Ok(())
    }
}

impl Layout {
    fn read(value: &Value) -> Result<Self, String> {
        let binding = |(button, code): (&String, &Value)| match code.as_str() {
            _ if !BUTTONS.contains(&&**button) => {
                Err(format!("{button:?} is not a button; they are {}", BUTTONS.join(", ")))
            }
            Some(code) if keyboard::is_code(code) => Ok((button.clone(), code.to_owned())),
            _ => Err(format!("{code} is not a key's code, such as KeyW, Space or ArrowUp")),
        };
        match value {
            Value::Object(keys) if !keys.is_empty() => {
                keys.iter().map(binding).collect::<Result<_, _>>().map(Self::Keys)
            }
            _ if value == "gamepad" => Ok(Self::Gamepad),
            _ => Err(r#"expected "gamepad", or keys such as {"up":"ArrowUp","a":"Space"}"#.into()),
        }
    }
}

#[derive(Default)]
struct Pad {
    buttons: BTreeSet<&'static str>,
    /// The directions that the stick presses.
    leaning: BTreeSet<&'static str>,
    axes: [f64; 4],
}

impl Pad {
    /// False for input that is no part of a gamepad.
    fn update(&mut self, input_type: &str, data: &Value) -> bool {
        let [x, y] = ["x", "y"].map(|axis| data[axis].as_f64().unwrap_or(0.0));
        match (input_type, BUTTONS.iter().find(|name| data["id"] == **name)) {
            ("button", Some(name)) if data["pressed"] == true => drop(self.buttons.insert(name)),
            ("button", Some(name)) => drop(self.buttons.remove(name)),
            ("stick:right", _) => self.axes[2..].copy_from_slice(&[x, y]),
            ("stick" | "stick:left", _) => {
                self.axes[..2].copy_from_slice(&[x, y]);
                let least = |name: &str| {
                    if self.leaning.contains(name) { STICK_RELEASE } else { STICK_PRESS }
                };
                let leans = [("up", -y), ("down", y), ("left", -x), ("right", x)].into_iter();
                self.leaning =
                    leans.filter(|&(name, by)| by > least(name)).map(|it| it.0).collect();
            }
            _ => return false,
        }
        true
    }

    fn codes<'a>(&self, keys: &'a BTreeMap<String, String>) -> BTreeSet<&'a String> {
        self.buttons.union(&self.leaning).filter_map(|name| keys.get(*name)).collect()
    }
}

pub struct Pads {
    controls: Controls,
    pads: HashMap<u16, Pad>,
}

impl Pads {
    pub fn new(controls: Controls) -> Self {
        Self { controls, pads: HashMap::new() }
    }

    /// `None` for input that is no part of a gamepad.
    pub fn translate(&mut self, slot: u16, input_type: &str, data: &Value) -> Option<Vec<Input>> {
        let pad = self.pads.entry(slot).or_default();
        let layouts = &self.controls.0;
        let Layout::Keys(keys) = &layouts[usize::from(slot) % layouts.len()] else {
            pad.update(input_type, data).then_some(())?;
            return Some(vec![Input::from(Kind::Gamepad(Gamepad {
                index: Some((slot % u16::from(MAX_GAMEPADS)) as u8),
                connected: None,
                buttons: Some(
                    BUTTONS.iter().map(|it| Button::Pressed(pad.buttons.contains(it))).collect(),
                ),
                axes: Some(pad.axes.to_vec()),
            }))]);
        };
        let before = pad.codes(keys);
        pad.update(input_type, data).then_some(())?;
        let after = pad.codes(keys);
        let ups = before.difference(&after).map(|&code| Key::named(code.clone()).lifted());
        let downs = after.difference(&before).map(|&code| Key::named(code.clone()));
        Some(ups.chain(downs).map(|key| Input::from(Kind::Key(key))).collect())
    }
}
