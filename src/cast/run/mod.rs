//! A run: one game that is played in a room, with all that is the game's and not the room's.

mod backlog;
mod live;
mod spec;

pub use live::{Run, SavedRun, ScreenState};
pub use spec::{Rendering, RunOptions, RunSpec};
