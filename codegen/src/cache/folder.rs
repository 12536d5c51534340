//! The folder of the cache. A file appears whole or not at all, so programs share it without locks.

use std::cmp::Reverse;
use std::fs::{self, DirBuilder, File, Metadata};
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::SystemTime;

const MOST_BYTES: u64 = 256 << 20;
const MOST_FILES: usize = 100;
/// Of our files, also while they are being written. No other is ever removed.
const ENDING: &str = ".table";

pub struct Folder(PathBuf);

impl Folder {
    pub fn of_user() -> Option<Self> {
        // The XDG Base Directory Specification has a relative path ignored.
        let named = |variable| std::env::var_os(variable).map(PathBuf::from).filter(|it| it.is_absolute());
        let at_home = |path| Some(std::env::home_dir().filter(|home| home.is_absolute())?.join(path));
        let caches = named("XDG_CACHE_HOME").or_else(|| match std::env::consts::OS {
            "windows" => named("LOCALAPPDATA"),
            "macos" => at_home("Library/Caches"),
            _ => at_home(".cache"),
        });
        Some(Self(caches?.join("netconf")))
    }

    pub fn read(&self, key: &str) -> Option<Vec<u8>> {
        let path = self.path(key);
        fs::metadata(&path).ok().filter(|it| it.is_file() && it.len() <= MOST_BYTES && is_private(it))?;
        // What was used last is removed last.
        _ = File::options().write(true).open(&path).and_then(|file| file.set_modified(SystemTime::now()));
        fs::read(path).ok()
    }

    pub fn write(&self, key: &str, pieces: &[&[u8]]) -> io::Result<()> {
        let size: u64 = pieces.iter().map(|piece| piece.len() as u64).sum();
        if size > MOST_BYTES {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let mut folders = DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut folders, 0o700);
        folders.recursive(true).create(&self.0)?;
        let mut file = tempfile::Builder::new().prefix("new-").suffix(ENDING).tempfile_in(&self.0)?;
        pieces.iter().try_for_each(|piece| file.write_all(piece))?;
        file.persist(self.path(key))?;
        self.remove_oldest()
    }

    fn remove_oldest(&self) -> io::Result<()> {
        let ours =
            fs::read_dir(&self.0)?.flatten().filter(|it| it.file_name().to_string_lossy().ends_with(ENDING));
        let mut files: Vec<_> = ours.filter_map(|file| Some((file.metadata().ok()?, file.path()))).collect();
        files.sort_by_key(|(metadata, _)| Reverse(metadata.modified().ok()));
        let (mut count, mut bytes) = (0, 0);
        for (metadata, path) in files {
            if count < MOST_FILES && bytes + metadata.len() <= MOST_BYTES {
                (count, bytes) = (count + 1, bytes + metadata.len());
            } else {
                // Another program may have removed it.
                _ = fs::remove_file(path);
            }
        }
        Ok(())
    }

    fn path(&self, key: &str) -> PathBuf {
        self.0.join(format!("{key}{ENDING}"))
    }
}

/// A file that only its owner can read is either ours or unreadable, so no other user can plant one,
/// unless root takes that user's folder for its own.
#[cfg(unix)]
fn is_private(file: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::mode(file) & 0o077 == 0
}

#[cfg(not(unix))]
fn is_private(_: &Metadata) -> bool {
    true
}
