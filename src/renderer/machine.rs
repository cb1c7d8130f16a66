//! What this machine offers a renderer.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

const PROGRAM_NAMES: [&str; 4] =
    ["chromium", "chromium-browser", "google-chrome-stable", "google-chrome"];
/// Below this, pages crash at random as Chromium runs out. Docker's default is an eighth of it.
const ENOUGH_SHARED_MEMORY: u64 = 512 * 1024 * 1024;

/// Looked for at each use, so installing Chromium needs no restart.
pub fn find_chromium(configured: Option<&Path>) -> Result<PathBuf, String> {
    let cure = "install it (on Debian: apt install chromium), or name it with --chromium";
    let found = match configured {
        Some(path) => find_program(path).ok_or_else(|| {
            format!("Chromium is not at {}, where --chromium says it is; {cure}", path.display())
        })?,
        None => {
            PROGRAM_NAMES.iter().find_map(|name| find_program(name.as_ref())).ok_or_else(|| {
                format!("streaming needs Chromium, which is not on the broker's PATH; {cure}")
            })?
        }
    };
    // Debian's command is a script that adds flags which clash with ours.
    let is_wrapper = found.canonicalize().is_ok_and(|path| path == Path::new("/usr/bin/chromium"));
    let unwrapped = find_program("/usr/lib/chromium/chromium".as_ref());
    Ok(unwrapped.filter(|_| is_wrapper).unwrap_or(found))
}

fn find_program(name: &Path) -> Option<PathBuf> {
    let runs = |path: &PathBuf| {
        path.metadata().is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o111 != 0)
    };
    let found = match name.components().count() {
        1 => std::env::split_paths(&std::env::var_os("PATH")?).map(|it| it.join(name)).find(runs),
        _ => Some(name.to_owned()).filter(runs),
    };
    std::path::absolute(found?).ok()
}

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
