//! Games: their keys, origins, limits and use, and where each stands in its review.

mod error;
pub mod keys;
mod listing;
mod origin;
mod routes;
mod store;
pub mod tallies;
mod tenant;

pub use error::Error;
pub use listing::{Author, Listing, Proof, Review};
pub use origin::Origin;
pub use routes::cors;
pub use store::{Game, Limits};
pub use tenant::{Environment, GameId, Tenant, parse_id};
