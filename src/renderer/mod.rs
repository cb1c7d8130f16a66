//! Renderers: each is one headless Chromium, with a fresh profile, that shows one page.

mod capture;
mod chromium;
mod devtools;
mod egress;
mod flags;
mod folder;
mod input;
mod launch;
pub mod machine;
mod page;
mod picture;
mod pool;
mod process;
mod program;
mod screen;
mod tab;

pub use capture::{Capture, Measures, Order, Report};
pub use chromium::{Event, Renderer};
pub use launch::Launcher;
pub use page::{Page, ScreenAccess};
pub use picture::Picture;
pub use pool::{Permit, Pool, Unavailable};
pub use program::find_chromium;
pub use screen::PlayerInput;
