//! The files of the program that types are generated for.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::Words;
use super::words::Link;
use crate::error::Diagnostic;
use crate::print::HEADER;

/// Where Cargo looks for a package's code.
const OWN_FOLDERS: [&str; 4] = ["src", "tests", "examples", "benches"];

/// Where to look.
#[derive(Clone, Debug, Default)]
pub struct Places {
    pub own_package: bool,
    pub others: Vec<PathBuf>,
}

#[derive(Default)]
pub struct Sources {
    pub words: Words,
    /// A change at or below one of these may change the words. Some may not exist yet.
    pub watched: BTreeSet<PathBuf>,
    pub warnings: Vec<Diagnostic>,
    /// As they really are, so that a loop of links ends.
    seen: HashSet<PathBuf>,
    /// The files that sources name, and whether each is Markdown.
    linked: Vec<(PathBuf, bool)>,
}

impl Places {
    pub fn is_empty(&self) -> bool {
        !self.own_package && self.others.is_empty()
    }

    pub fn read(&self) -> Sources {
        let mut sources = Sources::default();
        let package = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
        let own = OWN_FOLDERS.iter().filter(|_| self.own_package).map(|name| package.join(name));
        own.chain(self.others.iter().cloned()).for_each(|path| sources.start_at(path));
        while let Some((path, is_markdown)) = sources.linked.pop() {
            if !is_markdown {
                sources.start_at(path);
                continue;
            }
            if let Some(text) = sources.text_of(&path) {
                sources.words.read_markdown(&text);
            }
            sources.watched.insert(path);
        }
        for missing in self.others.iter().filter(|path| !path.exists()) {
            sources
                .warnings
                .push(Diagnostic::new(format!("on_demand_in({missing:?}): there is no such folder or file")));
        }
        sources
    }
}

impl Sources {
    fn start_at(&mut self, path: PathBuf) {
        if path.canonicalize().is_ok_and(|real| self.seen.contains(&real)) {
            return;
        }
        if path.is_dir() {
            let parts = self.folder(&path);
            return self.watched.extend(parts.unwrap_or_else(|| vec![path]));
        }
        self.file(&path);
        self.watched.insert(path);
    }

    /// Cargo watches a folder with all that is in it. If that is too much here, gives the parts to watch.
    fn folder(&mut self, folder: &Path) -> Option<Vec<PathBuf>> {
        let is_package = folder.join("Cargo.toml").exists();
        if folder.join("CACHEDIR.TAG").exists() || !self.seen.insert(folder.canonicalize().ok()?) {
            return Some(Vec::new());
        }
        let listing =
            fs::read_dir(folder).map_err(|cause| self.warnings.push(Diagnostic::io("search", folder, cause)));
        let mut paths: Vec<PathBuf> = listing.ok()?.flatten().map(|entry| entry.path()).collect();
        paths.sort();

        let (mut parts, mut is_partial) = (Vec::new(), false);
        for path in paths {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let inner = match &*name {
                "target" | "build.rs" | "Cargo.lock" if is_package => Some(Vec::new()),
                ".git" => Some(Vec::new()),
                _ if path.is_dir() => self.folder(&path),
                _ => {
                    if name.ends_with(".rs") {
                        self.file(&path);
                    }
                    None
                }
            };
            is_partial |= inner.is_some();
            parts.extend(inner.unwrap_or_else(|| vec![path]));
        }
        (is_partial || is_package).then_some(parts)
    }

    fn file(&mut self, file: &Path) {
        // Our own output names all that is one step ahead.
        let Some(text) = self.text_of(file).filter(|text| !text.starts_with(HEADER.trim_end())) else {
            return;
        };
        let folder = file.parent().unwrap_or(Path::new(""));
        for link in self.words.read_rust(&text) {
            match link {
                Link::Rust(path) => self.linked.push((folder.join(path), false)),
                Link::Markdown(path) => self.linked.push((folder.join(path), true)),
                Link::Module(name) => {
                    let folders = [folder.to_owned(), file.with_extension("")];
                    let files = folders
                        .iter()
                        .flat_map(|it| [it.join(format!("{name}.rs")), it.join(&name).join("mod.rs")]);
                    self.linked.extend(files.filter(|file| file.is_file()).map(|file| (file, false)));
                }
            }
        }
    }

    /// `None` if it was read before, or is not there, as an editor's lock file that links to nothing is not.
    fn text_of(&mut self, file: &Path) -> Option<String> {
        file.canonicalize().ok().filter(|real| real.is_file() && self.seen.insert(real.clone()))?;
        let bytes = fs::read(file).map_err(|cause| self.warnings.push(Diagnostic::io("read", file, cause)));
        Some(String::from_utf8_lossy(&bytes.ok()?).into_owned())
    }
}
