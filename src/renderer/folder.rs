//! A renderer's own folder: its profile, its temporary files and the capture extension.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use rust_embed::RustEmbed;
use sha2::{Digest, Sha256};

use crate::random;

#[derive(RustEmbed)]
#[folder = "src/renderer/capture/extension"]
struct Extension;

/// Prefetching would look names up without the proxy.
const PREFERENCES: &str = r#"{"net":{"network_prediction_options":2}}"#;

/// Removed when dropped.
pub struct Folder {
    pub path: PathBuf,
    /// Tells [`sweep`] that the folder is in use.
    _lock: File,
}

impl Folder {
    pub fn create(parent: &Path) -> io::Result<Self> {
        let path = parent.join(random::alphanumeric(12));
        fs::create_dir_all(&path)?;
        let lock = File::open(&path)?;
        lock.lock()?;
        let folder = Self { path: path.canonicalize()?, _lock: lock };
        write(&folder.path.join("profile/Default/Preferences"), PREFERENCES.as_bytes())?;
        unpack_extension(&folder.extension())?;
        Ok(folder)
    }

    pub fn extension(&self) -> PathBuf {
        self.path.join("extension")
    }

    /// Chromium names an unpacked extension by a hash of its path, in the letters a to p.
    pub fn extension_id(&self) -> String {
        let digest = Sha256::digest(self.extension().as_os_str().as_encoded_bytes());
        let nibbles = digest[..16].iter().flat_map(|byte| [byte >> 4, byte & 15]);
        nibbles.map(|nibble| char::from(b'a' + nibble)).collect()
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.path);
    }
}

/// Removes the folders that nothing uses, such as a power cut leaves.
pub fn sweep(parent: &Path) {
    for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
        if File::open(entry.path()).is_ok_and(|folder| folder.try_lock().is_ok()) {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}

fn unpack_extension(to: &Path) -> io::Result<()> {
    let mut files =
        Extension::iter().filter_map(|name| Some((to.join(&*name), Extension::get(&name)?)));
    files.try_for_each(|(path, file)| write(&path, &file.data))
}

fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    fs::write(path, bytes)
}
