//! NATS and PostgreSQL, for the relays that need them.

use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use crate::process::{Pinned, output};

const START_TIMEOUT: Duration = Duration::from_secs(30);

pub fn install() -> Result<()> {
    let mut install = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/install"));
    ensure!(
        install.args(["nats-server:nats-server", "pg_ctlcluster:postgresql"]).status()?.success(),
        "install nats-server and PostgreSQL"
    );
    Ok(())
}

/// Returns its URL too.
pub fn postgres(folder: &Path, core: usize) -> Result<(Pinned, String)> {
    let address = free_address()?;
    let mut command = script("postgres");
    command.arg(folder.join("postgres")).arg(address.port().to_string());
    let process = start(&mut command, address, core)?;
    let is_ready = || {
        Command::new("pg_isready")
            .args(["-q", "-h", "127.0.0.1", "-p", &address.port().to_string()])
            .status()
            .is_ok_and(|it| it.success())
    };
    wait_until(is_ready)?;
    Ok((process, format!("postgres://postgres@{address}/postgres")))
}

pub fn nats(core: usize) -> Result<(Pinned, String)> {
    let address = free_address()?;
    Ok((
        start(script("nats").arg(address.port().to_string()), address, core)?,
        format!("nats://{address}"),
    ))
}

/// NATS as a relay by itself, for clients on WebSockets.
pub fn nats_for_browsers(folder: &Path, core: usize) -> Result<(Pinned, SocketAddr)> {
    let (address, file) = (free_address()?, folder.join("nats.conf"));
    std::fs::write(
        &file,
        format!("ping_interval: \"1h\"\nwebsocket {{ listen: \"{address}\", no_tls: true }}\n"),
    )?;
    Ok((start(script("nats").args(["-1", "--config"]).arg(file), address, core)?, address))
}

fn script(name: &str) -> Command {
    Command::new(format!("{}/tests/support/services/{name}", env!("CARGO_MANIFEST_DIR")))
}

fn free_address() -> Result<SocketAddr> {
    Ok(TcpListener::bind("127.0.0.1:0")?.local_addr()?)
}

fn start(command: &mut Command, address: SocketAddr, core: usize) -> Result<Pinned> {
    let process = Pinned::spawn(command.stdout(Stdio::null()).stderr(Stdio::null()), core)?;
    wait_until(|| TcpStream::connect(address).is_ok()).with_context(|| format!("{command:?}"))?;
    Ok(process)
}

fn wait_until(is_ready: impl Fn() -> bool) -> Result<()> {
    let deadline = Instant::now() + START_TIMEOUT;
    while !is_ready() {
        ensure!(Instant::now() < deadline, "a server did not start");
        std::thread::sleep(Duration::from_millis(20));
    }
    Ok(())
}

pub fn nats_version() -> Result<String> {
    output(script("nats").args(["-1", "--version"]))
}
