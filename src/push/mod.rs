//! Push notifications: users' devices, what games send them, and the providers that carry it.

mod content;
mod deliveries;
mod devices;
mod error;
mod notifications;
mod platform;
mod providers;
mod routes;
mod service;

pub use routes::api_routes;
pub use service::Push;
