//! One Chromium and its children, and the guarantee that nothing of them is left.

use std::io;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use command_fds::{CommandFdExt, FdMapping};
use tokio::io::AsyncReadExt;
use tokio::net::unix::pipe;
use tokio::process::{Child, ChildStderr, Command};
use tokio::task::JoinHandle;

use super::folder::Folder;

/// Waits for its input to close, which it does however the broker ends, `kill -9` included.
const JANITOR: &str = r#"
    read -r _
    kill -s KILL -- "-$1"
    for _ in 1 2 3 4 5; do rm -rf -- "$2" && break; sleep 1; done
"#;
const KEPT_LOG_BYTES: usize = 8 * 1024;

pub struct Process {
    chromium: Child,
    janitor: Child,
    log: JoinHandle<String>,
    folder: Folder,
}

impl Process {
    /// Also returns the pipes to and from DevTools.
    pub fn spawn(
        program: &Path,
        flags: &[String],
        folder: Folder,
    ) -> io::Result<(Self, pipe::Sender, pipe::Receiver)> {
        let (its_input, to_it) = io::pipe()?;
        let (from_it, its_output) = io::pipe()?;
        let is_ours = |name: &std::ffi::OsStr| name.as_encoded_bytes().starts_with(b"CASTBROKER_");
        let mut chromium = Command::new(program)
            .args(flags)
            .current_dir(&folder.path)
            .env_clear()
            .envs(std::env::vars_os().filter(|(name, _)| !is_ours(name)))
            .envs(["HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME"].map(|name| (name, &folder.path)))
            // Relative, because Chromium puts a socket there, whose path must be short.
            .env("TMPDIR", ".")
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .fd_mappings(vec![
                FdMapping { parent_fd: its_input.into(), child_fd: 3 },
                FdMapping { parent_fd: its_output.into(), child_fd: 4 },
            ])
            .map_err(io::Error::other)?
            .process_group(0)
            .kill_on_drop(true)
            .spawn()?;
        let group = chromium.id().expect("it has not been waited for");
        let janitor = Command::new("/bin/sh")
            .args(["-c", JANITOR, "janitor", &group.to_string()])
            .arg(&folder.path)
            .env_clear()
            .env("PATH", "/usr/bin:/bin")
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        let log = tokio::spawn(keep_tail(chromium.stderr.take().expect("it was piped")));
        let to_it = pipe::Sender::from_owned_fd(to_it.into())?;
        let from_it = pipe::Receiver::from_owned_fd(from_it.into())?;
        Ok((Self { chromium, janitor, log, folder }, to_it, from_it))
    }

    /// Ends it, removes its folder, and returns the end of what it logged.
    pub async fn stop(mut self) -> String {
        // Waiting closes the janitor's input.
        let _ = self.janitor.wait().await;
        let _ = self.chromium.kill().await;
        let log = tokio::time::timeout(Duration::from_secs(2), self.log).await;
        drop(self.folder);
        log.ok().and_then(Result::ok).unwrap_or_default()
    }
}

async fn keep_tail(mut stderr: ChildStderr) -> String {
    let mut tail = Vec::with_capacity(2 * KEPT_LOG_BYTES);
    while let Ok(1..) = stderr.read_buf(&mut tail).await {
        tail.drain(..tail.len().saturating_sub(KEPT_LOG_BYTES));
    }
    String::from_utf8_lossy(&tail).into_owned()
}
