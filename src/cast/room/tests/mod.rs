//! A room on a recording wire and a virtual clock.

mod hosting;
mod model;
mod places;
mod restarts;
mod rig;
mod routing;
