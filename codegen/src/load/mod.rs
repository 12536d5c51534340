//! YANG files to a [`Schema`].

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::error::{Diagnostic, Error};
use crate::schema::Schema;

/// What to load.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// Searched recursively. Among files of one module and revision, the earliest folder wins.
    pub search_dirs: Vec<PathBuf>,
    /// Each is `name`, for the newest revision, or `name@revision`.
    pub modules: Vec<String>,
    /// Every module under these folders is asked for, at its newest revision unless pinned.
    /// One that cannot load is skipped with a warning. The folders are searched too.
    pub whole_dirs: Vec<PathBuf>,
    /// The revision to use wherever a module is needed without one. This does not ask for it.
    pub revisions: BTreeMap<String, String>,
    /// The features to enable, by module. A module without an entry has all of them.
    pub features: BTreeMap<String, Vec<String>>,
}

/// The result of loading.
#[derive(Debug)]
pub struct Loaded {
    pub schema: Schema,
    /// Faults that were worked around, and modules that were skipped.
    pub warnings: Vec<Diagnostic>,
    /// Every file that the schema was read from.
    pub files: Vec<PathBuf>,
}

pub fn load(_request: &Request) -> Result<Loaded, Error> {
    Err(Error::new(vec![Diagnostic::new("this build cannot load YANG")]))
}
