//! What the commands for a home network share: one standing session, and the links to it.

mod invitation;
mod routes;
mod standing;

pub use invitation::{home_url, print_invitation, with_home_defaults};
pub use routes::routes;
pub use standing::Party;
