//! castbroker puts any web game on a TV, with phones as its controllers.
//!
//! `docs/architecture.md` is the map of this crate.

mod accounts;
mod auth;
mod cast;
mod chromecast;
mod cli;
mod clock;
mod cluster;
mod config;
mod dev;
#[cfg(test)]
mod fuzz;
mod games;
mod http;
mod ids;
mod input;
mod logging;
mod mail;
mod media;
mod metrics;
mod notifier;
mod outbox;
mod portal;
mod push;
mod random;
mod rate;
mod renderer;
mod server;
mod store;
mod stream;
mod supervise;
mod text;
mod validate;
mod webhooks;
mod websocket;

use std::process::ExitCode;

#[tokio::main]
async fn main() -> ExitCode {
    // The one provider, for every TLS client in the process.
    #[expect(deprecated, reason = "the provider that replaces ring is a large C build")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    match cli::run().await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
