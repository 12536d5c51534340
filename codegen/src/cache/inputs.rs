//! All that a table and its warnings depend on.

use std::collections::HashMap;
use std::fmt::Debug;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use ring::digest::{Context, SHA256};

use crate::load::Request;
use crate::load::device::Record;
use crate::load::index::yang_files;
use crate::options::Options;

pub struct Inputs {
    /// A digest in hexadecimal. Where the folders are has no part in it.
    pub key: String,
    pub folders: Vec<PathBuf>,
    /// Each file that loading could read, used or not.
    pub files: Vec<PathBuf>,
}

impl Inputs {
    pub fn of(request: &Request, options: &Options) -> Option<Self> {
        let mut digest = Digest { context: Context::new(&SHA256), buffer: vec![0; 1 << 16] };
        // Builds of one version differ while it is being worked on, so the program itself counts.
        let program = std::env::current_exe().ok()?;
        let built = fs::metadata(&program).ok()?;
        digest.value((env!("CARGO_PKG_VERSION"), program, built.len(), built.modified().ok()?));

        let mut request = request.clone();
        let folders = request.search_dirs.iter_mut().chain(&mut request.whole_dirs);
        let folders: Vec<PathBuf> = folders.map(std::mem::take).collect();
        let record = request.device_dir.as_mut().map(|folder| std::mem::take(folder).join(Record::FILE));
        digest.value((request, options));
        record.iter().try_for_each(|record| digest.file(record)).ok()?;

        // Loading asks whether two paths are one file, and whether two files lie side by side.
        let (mut files, mut first_seen) = (Vec::new(), HashMap::new());
        for (place, folder) in folders.iter().enumerate() {
            for (path, real) in yang_files(folder).ok()? {
                let alike =
                    [real, path.parent()?.into()].map(|it| *first_seen.entry(it).or_insert(files.len()));
                digest.value((place, path.file_name(), alike));
                digest.file(&path).ok()?;
                files.push(path);
            }
        }
        let key = digest.context.finish().as_ref().iter().map(|byte| format!("{byte:02x}")).collect();
        Some(Self { key, folders, files })
    }
}

struct Digest {
    context: Context,
    buffer: Vec<u8>,
}

impl Digest {
    fn value(&mut self, value: impl Debug) {
        self.context.update(format!("{value:?}").as_bytes());
    }

    /// Its bytes count, since an edit can keep the size and the time.
    fn file(&mut self, path: &Path) -> io::Result<()> {
        let (mut file, mut content) = (File::open(path)?, Context::new(&SHA256));
        while let length @ 1.. = file.read(&mut self.buffer)? {
            content.update(&self.buffer[..length]);
        }
        self.context.update(content.finish().as_ref());
        Ok(())
    }
}
