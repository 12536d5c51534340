//! Which file holds which module, going by what the files say and not by their names.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use netconf_syntax::message::suggestion;

use super::statement::{Keyword, Reader};
use super::{Request, encoding, is_module_file};
use crate::error::Diagnostic;
use crate::schema::Text;

/// Enough of a file to hold its name, unless a long comment comes first.
const HEAD_BYTES: u64 = 2048;

pub struct Entry {
    pub path: PathBuf,
    pub submodule: bool,
    /// It lies under one of the folders that are asked for whole.
    pub wanted: bool,
    revision: OnceCell<Option<Text>>,
}

impl Entry {
    /// The newest revision in the header. A broken file goes by its name, so that its fault is reported.
    pub fn revision(&self) -> Option<&str> {
        let read = || {
            let text = encoding::read(&self.path).unwrap_or_default();
            let mut header = Vec::new();
            let intact = Reader::new(&text).read(0, true, &mut header).is_ok();
            let revisions = header.iter().filter(|s| s.keyword == Keyword::Revision && s.parent == Some(0));
            let newest = revisions.map(|revision| revision.argument.clone()).max();
            if intact { newest } else { newest.or_else(|| name_parts(&self.path).1) }
        };
        self.revision.get_or_init(read).as_deref()
    }

    /// Also of a file that is broken further down.
    pub fn namespace(&self) -> Option<Text> {
        let (text, mut header) = (encoding::read(&self.path).ok()?, Vec::new());
        Reader::new(&text).read(0, true, &mut header).ok();
        header.into_iter().find(|statement| statement.keyword == Keyword::Namespace).map(|it| it.argument)
    }
}

pub struct Index {
    /// By name, in the order of the folders.
    entries: BTreeMap<Text, Vec<Entry>>,
    folders: Vec<PathBuf>,
    /// By a missing name and whether it is a submodule's. A hint takes a look at every name, and many may import it.
    hints: RefCell<BTreeMap<(String, bool), String>>,
}

impl Index {
    pub fn new(request: &Request) -> Result<Self, Diagnostic> {
        let folders = request.folders().cloned().collect();
        let mut index = Self { entries: BTreeMap::new(), folders, hints: RefCell::default() };
        let mut wanted = HashSet::new();
        for folder in &request.whole_dirs {
            let files = yang_files(folder)?;
            if files.is_empty() {
                return Err(Diagnostic::new(format!("{} holds no .yang file", folder.display())));
            }
            wanted.extend(files.into_iter().map(|(_, real)| real));
        }
        let mut seen = HashSet::new();
        for folder in &index.folders {
            for (path, real) in yang_files(folder)? {
                let wanted = wanted.contains(&real);
                if seen.insert(real) {
                    let (keyword, name) = opening(&path).unwrap_or((Keyword::Module, name_parts(&path).0));
                    let submodule = keyword == Keyword::Submodule;
                    let entry = Entry { path, submodule, wanted, revision: OnceCell::new() };
                    index.entries.entry(name).or_default().push(entry);
                }
            }
        }
        Ok(index)
    }

    pub fn named(&self, name: &str, submodule: bool) -> Vec<&Entry> {
        self.entries.get(name).into_iter().flatten().filter(|entry| entry.submodule == submodule).collect()
    }

    /// The modules under the folders that are asked for whole.
    pub fn wanted(&self) -> impl Iterator<Item = &Text> {
        let is_wanted = |entry: &Entry| entry.wanted && !entry.submodule;
        self.entries.iter().filter(move |(_, entries)| entries.iter().any(is_wanted)).map(|(name, _)| name)
    }

    /// Says why there is no such file.
    pub fn missing(&self, name: &str, revision: Option<&str>, submodule: bool) -> String {
        let what = if submodule { "submodule" } else { "module" };
        let mut known: Vec<_> =
            self.named(name, submodule).iter().map(|entry| entry.revision().unwrap_or("none")).collect();
        known.sort_unstable();
        known.dedup();
        if let (Some(revision), false) = (revision, known.is_empty()) {
            let hint = suggestion(revision, known.iter().copied());
            let known = known.join(", ");
            return format!("cannot find revision {revision} of {what} \"{name}\"; found {known}{hint}");
        }
        match self.named(name, !submodule).first() {
            Some(_) if submodule => format!("\"{name}\" is a module, so it is imported and not included"),
            Some(entry) => {
                let hint = owner(&entry.path).map(|owner| format!(" (did you mean \"{owner}\"?)"));
                format!("\"{name}\" is a submodule, which loads with its module{}", hint.unwrap_or_default())
            }
            None => {
                let folders: Vec<_> = self.folders.iter().map(|path| path.display().to_string()).collect();
                let folders = if folders.is_empty() { "no folder".into() } else { folders.join(", ") };
                let alike = self.entries.iter().filter(|(_, entries)| entries[0].submodule == submodule);
                let (mut hints, alike) = (self.hints.borrow_mut(), alike.map(|(name, _)| &**name));
                let hint = hints.entry((name.into(), submodule)).or_insert_with(|| suggestion(name, alike));
                format!("cannot find {what} \"{name}\"; searched {folders}{hint}")
            }
        }
    }
}

/// The first entry of that revision, or of the newest.
pub fn pick<'a>(entries: &[&'a Entry], revision: Option<&str>) -> Option<&'a Entry> {
    match (entries, revision) {
        ([only], None) => Some(only),
        (_, None) => entries.iter().copied().rev().max_by_key(|entry| entry.revision()),
        _ => entries.iter().copied().find(|entry| entry.revision() == revision),
    }
}

/// Each file as it was reached and as it really is, the shallowest first and then by name.
pub fn yang_files(root: &Path) -> Result<Vec<(PathBuf, PathBuf)>, Diagnostic> {
    let unreadable = |cause| Diagnostic::io("search", root, cause);
    let mut folders = vec![(root.to_owned(), root.canonicalize().map_err(unreadable)?)];
    if root.is_file() {
        return Ok(folders);
    }
    let (mut files, mut visited, mut next) = (Vec::new(), HashSet::new(), 0);
    while let Some((folder, real_folder)) = folders.get(next).cloned() {
        next += 1;
        if !visited.insert(real_folder.clone()) {
            continue;
        }
        let mut listing: Vec<_> = match fs::read_dir(&folder) {
            Ok(listing) => listing.flatten().collect(),
            Err(cause) if next == 1 => return Err(unreadable(cause)),
            Err(_) => continue,
        };
        listing.sort_by_cached_key(fs::DirEntry::file_name);
        for item in listing {
            let path = item.path();
            let linked = item.file_type().is_ok_and(|kind| kind.is_symlink());
            let real = if linked { path.canonicalize() } else { Ok(real_folder.join(item.file_name())) };
            let (Ok(real), Ok(metadata)) = (real, path.metadata()) else { continue };
            if metadata.is_dir() {
                folders.push((path, real));
            } else if metadata.is_file() && is_module_file(&path) {
                files.push((path, real));
            }
        }
    }
    Ok(files)
}

fn opening(path: &Path) -> Option<(Keyword, Text)> {
    [HEAD_BYTES, u64::MAX].into_iter().find_map(|limit| {
        let mut bytes = Vec::new();
        fs::File::open(path).ok()?.take(limit).read_to_end(&mut bytes).ok()?;
        Reader::new(&encoding::to_yang(&bytes).ok()?).opening().ok()
    })
}

fn owner(submodule: &Path) -> Option<Text> {
    let mut header = Vec::new();
    Reader::new(&encoding::read(submodule).ok()?).read(0, true, &mut header).ok()?;
    header.into_iter().find(|statement| statement.keyword == Keyword::BelongsTo).map(|s| s.argument)
}

/// Splits `name@revision.yang`.
fn name_parts(path: &Path) -> (Text, Option<Text>) {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    match stem.split_once('@') {
        Some((name, revision)) => (name.into(), Some(revision.into())),
        None => (stem.into(), None),
    }
}
