//! What the commands for a home network share: one standing session, and the links to it.

mod invitation;
mod local_name;
mod routes;
mod standing;

pub use invitation::{home_url, print_invitation, with_home_defaults};
pub use routes::{restart_route, routes};
pub use standing::Party;
