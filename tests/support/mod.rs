mod broker;
pub mod processes;
mod site;
mod socket;
mod topology;
mod users;
mod watcher;

use std::time::{Duration, Instant};

pub use broker::{Broker, GAME_ORIGIN, Reply, castbroker, stdout_of};
pub use serde_json::{Value, json};
pub use site::{Site, Studio};
pub use socket::Socket;
pub use users::User;
pub use watcher::Watcher;

/// Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(90);

/// Polls until `probe` gives something.
pub async fn until<T>(what: &str, mut probe: impl AsyncFnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(found) = probe().await {
            return found;
        }
        assert!(began.elapsed() < PATIENCE, "timed out waiting for {what}");
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is not a string"))
}
