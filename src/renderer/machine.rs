//! What this machine offers a renderer.

use std::path::PathBuf;

/// Below this, pages crash at random as Chromium runs out. Docker's default is an eighth of it.
const ENOUGH_SHARED_MEMORY: u64 = 512 * 1024 * 1024;

pub fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}

pub fn free_shared_memory() -> Option<u64> {
    rustix::fs::statvfs("/dev/shm").ok().map(|it| it.f_bavail.saturating_mul(it.f_frsize))
}

pub fn lacks_shared_memory() -> bool {
    free_shared_memory().is_none_or(|bytes| bytes < ENOUGH_SHARED_MEMORY)
}

/// A GPU that this user may open.
pub fn gpu() -> Option<PathBuf> {
    let devices = std::fs::read_dir("/dev/dri").ok()?.flatten();
    let mut nodes = devices.filter(|it| it.file_name().as_encoded_bytes().starts_with(b"renderD"));
    let opens = |path: &PathBuf| std::fs::File::options().read(true).write(true).open(path).is_ok();
    nodes.find_map(|node| Some(node.path()).filter(opens))
}

/// The bytes that a process holds, apart from the files that it maps. Only Linux says.
pub fn memory_of(pid: u64) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
    let kilobytes = status.lines().filter_map(|line| {
        let (name, value) = line.split_once(':')?;
        ["RssAnon", "RssShmem", "VmSwap"].contains(&name).then_some(())?;
        value.split_whitespace().next()?.parse::<u64>().ok()
    });
    Some(kilobytes.sum::<u64>() * 1024)
}
