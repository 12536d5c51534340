//! The state folder. Every later release must open what this one writes: see docs/server.md.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::document::{read_saved, write_config};
use crate::error::Error;
use crate::log::quoted;
use crate::model::Model;
use crate::tree::Forest;

const FORMAT: &str = "1";
const CONFIG: &str = "config.xml";

pub struct Storage {
    dir: PathBuf,
    /// The system releases it when the process ends, however that happens.
    lock: File,
}

/// A file's next content, which is on the disk under another name. Dropping it removes that.
pub struct Draft {
    draft: PathBuf,
    file: PathBuf,
}

impl Storage {
    pub fn open(dir: &Path) -> Result<Self, Error> {
        let mut folder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut folder, 0o700);
        folder.recursive(true).create(dir).map_err(Error::of_file(dir))?;

        let lock_file = dir.join("lock");
        let lock = private().truncate(false).open(&lock_file).map_err(Error::of_file(&lock_file))?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => Error::InUse { dir: dir.into() },
            TryLockError::Error(cause) => Error::of_file(&lock_file)(cause),
        })?;

        let storage = Self { dir: dir.into(), lock };
        let file = dir.join("format");
        match storage.read("format")?.as_deref().map(String::from_utf8_lossy) {
            Some(format) if format.trim() == FORMAT => {}
            Some(format) => {
                let cause = format!(
                    "the folder is in format {:?}, and this release reads only {FORMAT}",
                    format.trim()
                );
                return Err(Error::invalid(file.display(), cause));
            }
            None => {
                replace_file(&file, format!("{FORMAT}\n")).map_err(Error::of_file(&file))?;
                // The folder itself may be new. Its parent need not be readable.
                sync_parent(dir).ok();
            }
        }
        Ok(storage)
    }

    pub fn is_in(&self, canonical: &Path) -> bool {
        self.dir.canonicalize().is_ok_and(|dir| dir == canonical)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.dir.join(name)
    }

    pub fn read(&self, name: &str) -> Result<Option<Vec<u8>>, Error> {
        match fs::read(self.path(name)) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
            other => other.map(Some).map_err(Error::of_file(&self.path(name))),
        }
    }

    pub fn config_file(&self) -> PathBuf {
        self.path(CONFIG)
    }

    /// The saved configuration, and whether entries had to be merged.
    pub fn load(&self, model: &Model) -> Result<Option<(Forest, bool)>, Error> {
        let Some(bytes) = self.read(CONFIG)? else { return Ok(None) };
        let (config, merged) =
            read_saved(model, &bytes).map_err(|cause| Error::caused(self.config_file().display(), cause))?;
        if !merged.is_empty() {
            let original = self.keep_original(&bytes)?;
            for entry in &merged {
                let entry = quoted(format_args!("{entry:#}"));
                tracing::warn!(
                    ?entry,
                    ?original,
                    "a saved entry was merged into an earlier one whose key is equal"
                );
            }
        }
        Ok(Some((config, !merged.is_empty())))
    }

    /// Copies the saved configuration to a file that no save replaces, unless one has it already.
    fn keep_original(&self, bytes: &[u8]) -> Result<PathBuf, Error> {
        let mut number = 1;
        loop {
            let name = format!("config.unmerged-{number}.xml");
            let file = self.path(&name);
            match self.read(&name)? {
                Some(other) if other != bytes => number += 1,
                Some(_) => return Ok(file),
                None => return replace_file(&file, bytes).map_err(Error::of_file(&file)).map(|()| file),
            }
        }
    }

    pub fn draft(&self, config: &Forest) -> io::Result<Draft> {
        Draft::write(&self.config_file(), write_config(config.to_xml().map_err(io::Error::other)?))
    }
}

impl Drop for Storage {
    /// Closing is not enough while a child process that is starting has a copy of the descriptor.
    fn drop(&mut self) {
        self.lock.unlock().ok();
    }
}

impl Draft {
    fn write(file: &Path, content: impl AsRef<[u8]>) -> io::Result<Self> {
        let mut name = std::ffi::OsString::from(".");
        name.extend([file.file_name().unwrap_or_default(), ".new".as_ref()]);
        let draft = Self { draft: file.with_file_name(name), file: file.into() };
        // What a crash left is never written through, since it might be a link.
        fs::remove_file(&draft.draft).ok();
        let mut out = private().create_new(true).open(&draft.draft)?;
        out.write_all(content.as_ref())?;
        out.sync_all().map(|()| draft)
    }

    /// Puts it in the file's place, in one step that outlasts a loss of power.
    pub fn publish(self) -> io::Result<()> {
        fs::rename(&self.draft, &self.file)?;
        sync_parent(&self.file)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        fs::remove_file(&self.draft).ok();
    }
}

pub fn replace_file(file: &Path, content: impl AsRef<[u8]>) -> io::Result<()> {
    Draft::write(file, content)?.publish()
}

/// Configuration holds secrets.
fn private() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.write(true).create(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options
}

fn sync_parent(path: &Path) -> io::Result<()> {
    let parent = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Only Unix can open a folder.
    if cfg!(unix) { File::open(parent)?.sync_all() } else { Ok(()) }
}
