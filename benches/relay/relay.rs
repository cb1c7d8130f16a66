//! The relays in the race, and how each one is started.

use std::fs::File;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use serde::{Deserialize, Serialize};
use serde_json::json;
use tempfile::TempDir;

use crate::process::{Pinned, check_interrupt, output};
use crate::{http, peers};

pub const GAME_ID: &str = "bench";
pub const GAME_ORIGIN: &str = "http://127.0.0.1";
const START_TIMEOUT: Duration = Duration::from_secs(30);
/// Runtimes hand freed pages back from a background thread.
const RELEASE_TIME: Duration = Duration::from_millis(500);
const LOG_FILE: &str = "stderr.log";

#[derive(Clone, Copy, PartialEq, ValueEnum, Serialize, Deserialize)]
pub enum Kind {
    Castbroker,
    #[value(name = "uws")]
    UWebSockets,
    #[value(name = "socketio")]
    SocketIo,
    Floor,
}

impl Kind {
    pub fn is_javascript(self) -> bool {
        matches!(self, Self::UWebSockets | Self::SocketIo)
    }
}

pub struct Relay {
    pub kind: Kind,
    pub name: String,
    /// The castbroker binary, when it is not this build's.
    pub broker: Option<PathBuf>,
}

impl Relay {
    /// One relay for each kind, but one castbroker for each of `brokers`.
    pub fn line_up(kinds: &[Kind], brokers: &[PathBuf]) -> Result<Vec<Self>> {
        ensure!(
            brokers.is_empty() || kinds.contains(&Kind::Castbroker),
            "--broker needs castbroker among --relays"
        );
        let mut relays = Vec::new();
        for &kind in kinds {
            let mut add = |name: &str, broker| {
                let name = name.to_owned();
                relays.push(Self { kind, name, broker });
            };
            match kind {
                Kind::Castbroker if brokers.len() > 1 => {
                    for (number, path) in (1..).zip(brokers) {
                        add(&format!("castbroker {number}"), Some(path.clone()));
                    }
                }
                Kind::Castbroker => add("castbroker", brokers.first().cloned()),
                Kind::UWebSockets => add("uWebSockets", None),
                Kind::SocketIo => add("Socket.IO", None),
                Kind::Floor => add("Floor", None),
            }
        }
        Ok(relays)
    }

    pub fn version(&self) -> Result<String> {
        Ok(match self.kind {
            Kind::Castbroker => {
                let version = output(self.broker().arg("--version"))?;
                match &self.broker {
                    Some(path) => format!("{version} at {}", path.display()),
                    None => version,
                }
            }
            Kind::UWebSockets => format!("as in Bun {}", peers::version("bun")?),
            Kind::SocketIo => {
                let node = output(Command::new("node").arg("--version"))?;
                format!("{} on Node {node}", peers::version("socket.io")?)
            }
            Kind::Floor => "one epoll loop, one read and one write, no parsing".to_owned(),
        })
    }

    pub fn start(&self, rooms: usize, core: usize) -> Result<Server> {
        let folder = tempfile::Builder::new().prefix("relay-bench-").tempdir()?;
        let mut key = String::new();
        let mut command = match self.kind {
            Kind::Castbroker => {
                let data = folder.path().join("data");
                let mut create = self.broker();
                create.args(["keys", "create", "--game", GAME_ID, "--origin", GAME_ORIGIN]);
                key = output(create.arg("--data-dir").arg(&data))?;

                let mut serve = self.broker();
                serve.args(["serve", "--listen", "127.0.0.1:0", "--renderers", "0"]);
                serve.args(["--metrics-listen", "127.0.0.1:0"]);
                serve.arg("--data-dir").arg(&data);
                serve
            }
            Kind::UWebSockets => peers::uwebsockets(rooms),
            Kind::SocketIo => peers::socketio(rooms),
            Kind::Floor => {
                let mut floor = Command::new(std::env::current_exe()?);
                floor.arg("floor");
                floor
            }
        };
        let log = File::create(folder.path().join(LOG_FILE))?;
        command.stdin(Stdio::null()).stdout(Stdio::null());
        let mut process = Pinned::spawn(command.stderr(log), core)?;
        let address = await_address(&mut process, &folder)
            .with_context(|| format!("{} did not start", self.name))?;
        Ok(Server { process, address, key, kind: self.kind, folder })
    }

    fn broker(&self) -> Command {
        match &self.broker {
            Some(path) => Command::new(path),
            None => Command::new(env!("CARGO_BIN_EXE_castbroker")),
        }
    }
}

/// A running relay. Dropping it ends the process, then removes its folder.
pub struct Server {
    pub process: Pinned,
    pub address: SocketAddr,
    /// castbroker's API key. The others have none.
    pub key: String,
    kind: Kind,
    folder: TempDir,
}

impl Server {
    /// Memory in KiB, with a JavaScript relay's garbage collected first so that it does not count.
    pub fn live_memory(&self) -> Result<f64> {
        if self.kind.is_javascript() {
            http::Client::connect(self.address)?.post("/collect", "none", &json!({}))?;
        }
        std::thread::sleep(RELEASE_TIME);
        self.process.memory()
    }

    pub fn check_running(&mut self) -> Result<()> {
        check_running(&mut self.process, &self.folder)
    }
}

fn await_address(process: &mut Pinned, folder: &TempDir) -> Result<SocketAddr> {
    let deadline = Instant::now() + START_TIMEOUT;
    while Instant::now() < deadline {
        check_running(process, folder)?;
        if let Some(address) = announced_address(&log(folder)) {
            return Ok(address);
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    bail!("it never said where it listens:\n{}", log(folder))
}

fn announced_address(log: &str) -> Option<SocketAddr> {
    let (_, rest) = log.split_once("listening on ")?;
    let (address, _) = rest.split_once(|c| !matches!(c, '0'..='9' | '.' | ':'))?;
    address.parse().ok()
}

fn check_running(process: &mut Pinned, folder: &TempDir) -> Result<()> {
    check_interrupt()?;
    match process.0.try_wait()? {
        Some(status) => bail!("the relay ended ({status}):\n{}", log(folder)),
        None => Ok(()),
    }
}

fn log(folder: &TempDir) -> String {
    std::fs::read_to_string(folder.path().join(LOG_FILE)).unwrap_or_default()
}
