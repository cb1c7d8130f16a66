//! A stream's task with a fake source and fake sinks, on paused time.

mod life;
mod rig;
mod viewers;
