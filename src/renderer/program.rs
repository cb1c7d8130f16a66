//! Finds the Chromium to render with.

use std::fs::File;
use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

const NAMES: [&str; 4] = ["chromium", "chromium-browser", "google-chrome-stable", "google-chrome"];
/// Within macOS's /Applications, which is on no PATH.
const BUNDLES: [&str; 2] =
    ["Chromium.app/Contents/MacOS/Chromium", "Google Chrome.app/Contents/MacOS/Google Chrome"];
const CURE: &str = "install it (on Debian: apt install chromium), or name it with --chromium";

/// Looked for at each use, so installing Chromium needs no restart.
pub fn find_chromium(configured: Option<&Path>) -> Result<PathBuf, String> {
    let folders: Vec<_> = std::env::var_os("PATH").iter().flat_map(std::env::split_paths).collect();
    let found = search(configured, &folders, Path::new("/Applications"))?;
    // Debian's command is a script that adds flags which clash with ours.
    let is_wrapper = found.canonicalize().is_ok_and(|path| path == Path::new("/usr/bin/chromium"));
    let unwrapped = Path::new("/usr/lib/chromium/chromium");
    Ok(if is_wrapper && runs(unwrapped) { unwrapped.into() } else { found })
}

fn search(
    configured: Option<&Path>,
    folders: &[PathBuf],
    applications: &Path,
) -> Result<PathBuf, String> {
    let on_path = |name: &Path| folders.iter().map(|folder| folder.join(name)).collect::<Vec<_>>();
    let mut candidates = match configured {
        Some(name) if name.components().count() == 1 => on_path(name),
        Some(path) => vec![path.into()],
        None => {
            let named = NAMES.iter().flat_map(|name| on_path(name.as_ref()));
            named.chain(BUNDLES.map(|bundle| applications.join(bundle))).collect()
        }
    };
    candidates.retain(|path| runs(path));
    match (candidates.iter().find(|path| !is_snap(path)), candidates.first(), configured) {
        (Some(found), ..) => std::path::absolute(found).map_err(|error| error.to_string()),
        (None, Some(snap), _) => Err(format!(
            "{} is a snap, whose confinement keeps it from a renderer's files; install Google \
             Chrome's .deb or another Chromium, and name it with --chromium if it is not on PATH",
            snap.display()
        )),
        (None, None, Some(path)) => Err(format!(
            "Chromium is not at {}, where --chromium says it is; {CURE}",
            path.display()
        )),
        (None, None, None) => {
            Err(format!("streaming needs Chromium, which is not on the broker's PATH; {CURE}"))
        }
    }
}

fn runs(path: &Path) -> bool {
    path.metadata().is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o111 != 0)
}

/// A snap's command is a link to `snap` itself, and Ubuntu's package is a script that runs one.
fn is_snap(path: &Path) -> bool {
    let mut start = Vec::new();
    let _ = File::open(path).and_then(|file| file.take(8192).read_to_end(&mut start));
    path.canonicalize().is_ok_and(|target| target.ends_with("snap"))
        || (start.starts_with(b"#!") && String::from_utf8_lossy(&start).contains("/snap/bin/"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn install(path: PathBuf, text: &str) -> PathBuf {
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, text).unwrap();
        std::fs::set_permissions(&path, std::fs::Permissions::from_mode(0o755)).unwrap();
        path
    }

    #[test]
    fn a_snap_is_passed_over_for_chrome_in_applications() {
        let root = tempfile::tempdir().unwrap();
        let (bin, applications) = ([root.path().join("bin")], root.path().join("Applications"));
        install(bin[0].join("chromium-browser"), "#!/bin/sh\nexec /snap/bin/chromium");
        assert!(search(None, &bin, &applications).unwrap_err().contains("is a snap"));
        let chrome = install(applications.join(BUNDLES[1]), "");
        assert_eq!(search(None, &bin, &applications), Ok(chrome));
    }
}
