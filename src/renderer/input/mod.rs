//! Turns input into DevTools commands, so that a rendered page sees trusted events.

mod action;
mod keyboard;
mod pointer;
mod state;

pub use action::Action;
pub use state::InputState;
