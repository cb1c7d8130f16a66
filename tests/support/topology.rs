//! With `BROKER_TOPOLOGY=cluster`, a test's broker is three nodes behind nginx, on PostgreSQL and NATS.

use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU16, Ordering};

use sqlx::{Connection, PgConnection};
use tokio::net::TcpStream;

use super::{castbroker, processes, until};

pub fn is_clustered() -> bool {
    std::env::var("BROKER_TOPOLOGY").is_ok_and(|name| name == "cluster")
}

/// A real server, from `tests/support/services`.
pub struct Service {
    pub url: String,
    process: Child,
}

impl Service {
    pub async fn postgres(folder: &Path) -> Self {
        let service = Self::start("postgres", "postgres://postgres@", Some(folder), &[]).await;
        until("PostgreSQL", async || PgConnection::connect(&service.url).await.ok()).await;
        service
    }

    pub async fn nats() -> Self {
        Self::start("nats", "nats://", None, &[]).await
    }

    pub async fn balancer(folder: &Path, upstreams: &[String]) -> Self {
        Self::start("balancer", "http://", Some(folder), upstreams).await
    }

    async fn start(name: &str, scheme: &str, parent: Option<&Path>, arguments: &[String]) -> Self {
        // Below the ports that the system hands out.
        static NEXT_PORT: AtomicU16 = AtomicU16::new(20_000);
        let port = NEXT_PORT.fetch_add(1, Ordering::Relaxed);
        let mut command =
            Command::new(format!("{}/tests/support/services/{name}", env!("CARGO_MANIFEST_DIR")));
        command.args(parent.map(|it| it.join(name))).arg(port.to_string()).args(arguments);
        let process = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        let mut service = Self { url: format!("{scheme}127.0.0.1:{port}"), process };
        until(name, async || {
            assert_eq!(service.process.try_wait().unwrap(), None, "{name} did not start");
            TcpStream::connect(("127.0.0.1", port)).await.ok()
        })
        .await;
        service
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        // PostgreSQL's children would outlive a kill.
        processes::signal(
            self.process.id(),
            if self.url.starts_with("postgres") { "QUIT" } else { "KILL" },
        );
        self.process.wait().unwrap();
    }
}

/// Another node with the same settings. It renders nothing, so that a test's --renderers is the total.
pub fn sibling_of(first: &Command) -> Command {
    let mut command = castbroker();
    let mut arguments = first.get_args();
    while let Some(argument) = arguments.next() {
        match argument == "--renderers" {
            true => drop(arguments.next()),
            false => drop(command.arg(argument)),
        }
    }
    command.envs(first.get_envs().filter_map(|(name, value)| Some((name, value?))));
    command.env("CASTBROKER_RENDERERS", "0");
    command
}
