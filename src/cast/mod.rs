//! Cast sessions: players on phones, screens on TVs, and the relay between them.

mod cloud;
mod contents;
mod endpoint;
mod error;
mod frames;
mod guesses;
mod headcount;
mod homes;
mod join_code;
mod name;
mod open_rooms;
mod pairing;
mod places;
mod queue;
mod relay;
mod room;
mod routes;
mod run;
mod session;
mod sessions;
mod store;
mod sweep;

pub use cloud::Cloud;
pub use error::Error;
pub use headcount::{LiveSession, answer_headcounts, list_live};
pub use name::tidy as tidy_name;
pub use pairing::Claimant;
pub use routes::{Claim, Links, api_routes, page_routes};
pub use run::{Rendering, RunOptions};
pub use session::{EndReason, NewSession, Options, RoomOptions, Session};
pub use sessions::Sessions;
pub use sweep::sweep_forever;
