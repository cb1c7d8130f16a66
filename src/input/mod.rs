//! Keys, pointers and gamepads as they are on the wire, and the rules that map a phone's pad to them.

mod controls;
mod event;
mod gamepad;
pub mod keyboard;
pub mod pointer;

pub use controls::{Controls, Pads};
pub use event::{Input, Kind, Sender};
