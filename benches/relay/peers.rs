//! The JavaScript relays in `peers/`, and the packages that they run on.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::process::output;

/// Installs what the lock file names, unless those versions are there already.
pub fn install() -> Result<()> {
    let manifest = read_json(&folder().join("package.json"))?;
    let wanted = manifest["dependencies"].as_object();
    let mut wanted = wanted.context("package.json lists no dependencies")?.iter();
    if wanted.all(|(name, pinned)| version(name).is_ok_and(|found| *pinned == found)) {
        return Ok(());
    }
    let folder = folder();
    eprintln!("Installing Bun and Socket.IO: npm ci in {}", folder.display());
    output(Command::new("npm").arg("ci").current_dir(folder))
        .context("install Node and npm, or pass --relays castbroker,floor")?;
    Ok(())
}

pub fn uwebsockets(rooms: usize) -> Command {
    let bun = Command::new(folder().join("node_modules/.bin/bun"));
    script(bun, "uwebsockets.js", rooms)
}

pub fn socketio(rooms: usize) -> Command {
    let mut node = Command::new("node");
    node.arg("--expose-gc");
    script(node, "socketio.js", rooms)
}

/// The installed version of an npm package.
pub fn version(package: &str) -> Result<String> {
    let manifest = read_json(&folder().join(format!("node_modules/{package}/package.json")))?;
    let version = manifest["version"].as_str().context("no version")?;
    Ok(version.to_owned())
}

fn script(mut runtime: Command, file: &str, rooms: usize) -> Command {
    runtime
        .arg(folder().join("peers").join(file))
        .arg(rooms.to_string())
        .env("NODE_ENV", "production")
        // Bun would otherwise report a crash to its makers.
        .env("DO_NOT_TRACK", "1");
    runtime
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/relay")
}

fn read_json(file: &Path) -> Result<Value> {
    Ok(serde_json::from_slice(&std::fs::read(file)?)?)
}
