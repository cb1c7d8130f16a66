//! Keys. A sender may give only `code` or only `key`; the rest is filled in as on a US layout.

use serde::Deserialize;

use crate::validate::{Invalid, require};

pub const ALT: u8 = 1;
pub const CONTROL: u8 = 2;
pub const META: u8 = 4;
const SHIFT: u8 = 8;

/// The keys other than letters, digits and function keys: `code`, `key`, shifted `key`, `keyCode`.
#[rustfmt::skip]
const LAYOUT: &[(&str, &str, &str, u16)] = &[
    ("Backspace", "Backspace", "", 8), ("Tab", "Tab", "", 9), ("Enter", "Enter", "", 13),
    ("ShiftLeft", "Shift", "", 16), ("ShiftRight", "Shift", "", 16),
    ("ControlLeft", "Control", "", 17), ("ControlRight", "Control", "", 17),
    ("AltLeft", "Alt", "", 18), ("AltRight", "Alt", "", 18),
    ("MetaLeft", "Meta", "", 91), ("MetaRight", "Meta", "", 92),
    ("Pause", "Pause", "", 19), ("CapsLock", "CapsLock", "", 20), ("Escape", "Escape", "", 27),
    ("Space", " ", "", 32), ("PageUp", "PageUp", "", 33), ("PageDown", "PageDown", "", 34),
    ("End", "End", "", 35), ("Home", "Home", "", 36),
    ("ArrowLeft", "ArrowLeft", "", 37), ("ArrowUp", "ArrowUp", "", 38),
    ("ArrowRight", "ArrowRight", "", 39), ("ArrowDown", "ArrowDown", "", 40),
    ("Insert", "Insert", "", 45), ("Delete", "Delete", "", 46), ("ContextMenu", "ContextMenu", "", 93),
    ("Semicolon", ";", ":", 186), ("Equal", "=", "+", 187), ("Comma", ",", "<", 188),
    ("Minus", "-", "_", 189), ("Period", ".", ">", 190), ("Slash", "/", "?", 191),
    ("Backquote", "`", "~", 192), ("BracketLeft", "[", "{", 219), ("Backslash", "\\", "|", 220),
    ("BracketRight", "]", "}", 221), ("Quote", "'", "\"", 222), ("IntlBackslash", "\\", "|", 226),
    ("NumpadEnter", "Enter", "", 13), ("NumpadMultiply", "*", "", 106), ("NumpadAdd", "+", "", 107),
    ("NumpadSubtract", "-", "", 109), ("NumpadDecimal", ".", "", 110), ("NumpadDivide", "/", "", 111),
    ("NumLock", "NumLock", "", 144), ("ScrollLock", "ScrollLock", "", 145),
];

struct Legend {
    code: String,
    plain: String,
    shifted: String,
    key_code: u16,
}

static LEGENDS: std::sync::LazyLock<Vec<Legend>> =
    std::sync::LazyLock::new(|| {
        let legend = |code: String, plain: &dyn ToString, shifted: &dyn ToString, key_code| {
            Legend { code, plain: plain.to_string(), shifted: shifted.to_string(), key_code }
        };
        let letters = ('A'..='Z')
            .map(|it| legend(format!("Key{it}"), &it.to_ascii_lowercase(), &it, it as u16));
        let digits = (0..)
            .zip(")!@#$%^&*(".chars())
            .map(|(n, sign)| legend(format!("Digit{n}"), &n, &sign, 48 + n));
        let functions = (1..=24).map(|n| legend(format!("F{n}"), &format!("F{n}"), &"", 111 + n));
        let others = LAYOUT
            .iter()
            .map(|(code, plain, shifted, it)| legend((*code).into(), plain, shifted, *it));
        let numpad = (0..10).map(|n| legend(format!("Numpad{n}"), &n, &"", 96 + n));
        letters.chain(digits).chain(functions).chain(others).chain(numpad).collect()
    });

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Stroke {
    #[default]
    Down,
    Up,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Key {
    pub action: Stroke,
    pub code: Option<String>,
    pub key: Option<String>,
    pub key_code: Option<u16>,
    pub repeat: Option<bool>,
    pub alt_graph: Option<bool>,
}

pub fn is_name(text: &str) -> bool {
    (1..=32).contains(&text.len())
}

pub fn is_code(text: &str) -> bool {
    LEGENDS.iter().any(|legend| legend.code == text)
}

impl Key {
    /// `name` is a `key`, or else a `code`.
    pub fn named(name: String) -> Self {
        if is_code(&name) {
            Self { code: Some(name), ..Self::default() }
        } else {
            Self { key: Some(name), ..Self::default() }
        }
    }

    pub fn checked(mut self) -> Result<Self, Invalid> {
        self.code.take_if(|code| code.is_empty());
        self.key.take_if(|key| key.is_empty());
        let mut names = self.code.iter().chain(&self.key).peekable();
        let is_named = names.peek().is_some() && names.all(|name| is_name(name));
        require(is_named, || "data needs a code or a key, of at most 32 bytes".into())?;
        Ok(self)
    }

    /// Fills in what the sender left out.
    pub fn completed(mut self, modifiers: u8) -> Self {
        let by_key =
            |key: &String| LEGENDS.iter().find(|it| it.plain == *key || it.shifted == *key);
        let by_code = |code: &String| LEGENDS.iter().find(|it| it.code == *code);
        let legend = self.code.as_ref().map_or_else(|| self.key.as_ref().and_then(by_key), by_code);
        // On other layouts, `keyCode` follows the letter rather than the place.
        let is_letter = |key: &&String| matches!(key.as_bytes(), [it] if it.is_ascii_alphabetic());
        let letter = self.key.as_ref().filter(is_letter).and_then(by_key);
        self.key_code = self.key_code.or(letter.or(legend).map(|it| it.key_code));
        if let Some(legend) = legend {
            let is_shifted = modifiers & SHIFT != 0 && !legend.shifted.is_empty();
            self.key.get_or_insert_with(|| {
                if is_shifted { &legend.shifted } else { &legend.plain }.clone()
            });
            self.code.get_or_insert_with(|| legend.code.clone());
        }
        self
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        self.code == other.code && (self.code.is_some() || self.key == other.key)
    }

    pub fn lifted(self) -> Self {
        Self { action: Stroke::Up, repeat: None, ..self }
    }

    pub fn modifier(&self) -> u8 {
        match self.key.as_deref() {
            Some("Alt") => ALT,
            Some("Control") => CONTROL,
            Some("Meta") => META,
            Some("Shift") => SHIFT,
            _ => 0,
        }
    }
}
