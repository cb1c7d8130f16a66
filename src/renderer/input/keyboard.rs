//! Keys, as DevTools takes them.

use serde_json::json;

use super::action::Action;
use crate::input::keyboard::{ALT, CONTROL, Key, META, Stroke};

pub fn action(stroke: &Key, mut modifiers: u8) -> Action {
    // Windows reports AltGr as Control with Alt, which would make a shortcut of the letter.
    if stroke.alt_graph == Some(true) {
        modifiers &= !(CONTROL | ALT);
    }
    let (key, code) =
        (stroke.key.as_deref().unwrap_or("Unidentified"), stroke.code.as_deref().unwrap_or(""));
    let text = match key {
        _ if stroke.action == Stroke::Up || modifiers & (CONTROL | META) != 0 => "",
        "Enter" => "\r",
        _ if key.chars().count() == 1 => key,
        _ => "",
    };
    let is_sided = |side| stroke.modifier() != 0 && code.ends_with(side);
    let params = json!({
        "type": match stroke.action {
            Stroke::Down if text.is_empty() => "rawKeyDown",
            Stroke::Down => "keyDown",
            Stroke::Up => "keyUp",
        },
        "key": key,
        "code": code,
        "text": text,
        "modifiers": modifiers,
        // With no native code, a key that the page ignores never becomes a browser shortcut.
        "windowsVirtualKeyCode": stroke.key_code.unwrap_or(0),
        "autoRepeat": stroke.repeat.unwrap_or(false),
        "isKeypad": code.starts_with("Numpad"),
        "location": if is_sided("Left") { 1 } else if is_sided("Right") { 2 } else { 0 },
    });
    Action::Trusted("Input.dispatchKeyEvent", params)
}

pub fn is_lifted_by(stroke: &Key, action: &Action) -> bool {
    matches!(action, Action::Trusted(_, it) if it["type"] == "keyUp" && it["code"].as_str() == stroke.code.as_deref())
}
