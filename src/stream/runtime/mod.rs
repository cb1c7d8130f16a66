//! A running stream: its task, its handle, and its viewers. It knows no database.

mod forwarding;
mod handle;
mod meter;
mod runner;
mod task;
#[cfg(test)]
mod tests;
mod viewers;

pub use handle::{Command, Stream};
pub use task::{Limits, Task, UsageSink};
pub use viewers::Viewer;
