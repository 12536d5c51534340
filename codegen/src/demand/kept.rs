//! What one build leaves beside its output for the next.
//!
//! The outline, the table and the unusual names depend on no source of the program. A receipt says what
//! they and the Rust were made from, and how each file looked then. It is written last, so files that are
//! stale, half-written or changed by hand do not match it.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::error::Diagnostic;
use crate::load::device::Record as DeviceRecord;
use crate::load::{Request, index};
use crate::options::Options;
use crate::record::{Reader, Record};

pub const TABLE: &str = "table";
pub const NAMES: &str = "names";
const OUTLINE: &str = "outline";
const RECEIPT: &str = "receipt";

/// A planned model, and what loading it found.
pub struct Planned {
    pub outline: Vec<u8>,
    pub warnings: Vec<Diagnostic>,
    pub files: Vec<PathBuf>,
}

pub struct Kept<'a> {
    /// The Rust file. The others have its name with another ending.
    output: &'a Path,
    /// All that the model is made from, unless that cannot be told.
    inputs: Option<String>,
}

impl<'a> Kept<'a> {
    /// Call this before loading, so that a module that changes meanwhile is loaded again.
    pub fn new(output: &'a Path, request: &Request, options: &Options) -> Self {
        Self { output, inputs: inputs(request, options) }
    }

    /// The name of the file with this ending.
    pub fn file_name(&self, ending: &str) -> String {
        self.file(ending).file_name().unwrap_or_default().to_string_lossy().into()
    }

    fn file(&self, ending: &str) -> PathBuf {
        self.output.with_extension(ending)
    }

    /// The start of a receipt for the files as they are now.
    fn state(&self) -> Option<String> {
        let mut state = self.inputs.clone()?;
        ["rs", TABLE, NAMES, OUTLINE].iter().try_for_each(|ending| stamp(&mut state, &self.file(ending)))?;
        Some(state)
    }

    /// The model of an earlier build, and what [`Self::sign`] was told, if all is as it was then.
    pub fn open(&self) -> Option<(Planned, String)> {
        let receipt = fs::read_to_string(self.file(RECEIPT)).ok()?;
        let demand = receipt.strip_prefix(&self.state()?)?;
        let mut bytes = fs::read(self.file(OUTLINE)).ok()?;
        let mut rest = Reader(&bytes);
        let warnings = rest.list(|rest| Diagnostic::new(rest.text()));
        let files = rest.list(|rest| rest.text().into());
        bytes.drain(..bytes.len() - rest.0.len());
        Some((Planned { outline: bytes, warnings, files }, demand.into()))
    }

    pub fn store(&self, planned: &Planned, table: &str, names: &str) -> Result<(), Diagnostic> {
        let mut record = Record::default();
        record.list(&planned.warnings, |out, warning| _ = out.text(&warning.to_string()));
        // Cargo cannot be told to watch any other.
        let files: Vec<&str> = planned.files.iter().filter_map(|file| file.to_str()).collect();
        record.list(files, |out, file| _ = out.text(file)).0.extend_from_slice(&planned.outline);
        let contents =
            [(RECEIPT, &[][..]), (OUTLINE, &record.0), (TABLE, table.as_bytes()), (NAMES, names.as_bytes())];
        contents
            .into_iter()
            .try_for_each(|(ending, content)| crate::cargo::write(&self.file(ending), content))
    }

    /// Says that the Rust has been written, and for which demand.
    pub fn sign(&self, demand: &str) -> Result<(), Diagnostic> {
        let receipt = self.state().map(|state| state + demand).unwrap_or_default();
        crate::cargo::write(&self.file(RECEIPT), receipt.as_bytes())
    }
}

fn inputs(request: &Request, options: &Options) -> Option<String> {
    let mut text = format!("{request:?}\n{options:?}\n");
    // A version number would miss a generator that comes by path or from git.
    stamp(&mut text, &env::current_exe().ok()?)?;
    for folder in request.folders() {
        index::yang_files(folder).ok()?.iter().try_for_each(|(file, _)| stamp(&mut text, file))?;
    }
    request.device_dir.iter().try_for_each(|folder| stamp(&mut text, &folder.join(DeviceRecord::FILE)))?;
    Some(text)
}

/// A line that changes with the file. Hashing a vendor's modules would take seconds in a build script.
fn stamp(out: &mut String, file: &Path) -> Option<()> {
    let metadata = fs::metadata(file).ok()?;
    write!(out, "{file:?} {} {:?}", metadata.len(), metadata.modified().ok()?).ok()?;
    // Archives give all releases of a module one time of modification. This time cannot be set.
    #[cfg(unix)]
    if crate::load::is_module_file(file) {
        use std::os::unix::fs::MetadataExt;
        write!(out, " {} {}", metadata.ctime(), metadata.ctime_nsec()).ok()?;
    }
    writeln!(out).ok()
}
