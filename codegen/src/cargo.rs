//! What a build script tells Cargo.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::error::Diagnostic;
use crate::load::is_module_file;

fn is_build_script() -> bool {
    env::var_os("OUT_DIR").is_some() && env::var_os("TARGET").is_some()
}

pub fn warn(warnings: &[Diagnostic]) {
    // Cargo would take a second line for an instruction.
    for line in warnings.iter().map(|warning| warning.to_string().replace(char::is_control, " ")) {
        if is_build_script() {
            println!("cargo::warning={line}");
        } else {
            eprintln!("warning: {line}");
        }
    }
}

/// Has the script run again when a YANG file changes, appears or goes, and not for other files.
pub fn watch<'a>(folders: impl Iterator<Item = &'a PathBuf>, files: &[PathBuf]) {
    if !is_build_script() {
        return;
    }
    let mut watched: BTreeSet<PathBuf> = files.iter().cloned().collect();
    for folder in folders {
        watched.extend(yang_only(folder).unwrap_or_else(|| vec![folder.clone()]));
    }
    for path in watched.iter().filter_map(|path| path.to_str()).filter(|path| !path.contains(['\n', '\r'])) {
        println!("cargo::rerun-if-changed={path}");
    }
}

/// Cargo watches a folder with all that is in it. So this is `None` for a folder that holds
/// only YANG, and for any other its YANG files and the folders in it that hold only those.
fn yang_only(folder: &Path) -> Option<Vec<PathBuf>> {
    let (mut paths, mut is_mixed) = (Vec::new(), false);
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let path = entry.path();
        let inner = match entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            true => yang_only(&path),
            false if is_module_file(&path) => None,
            false => Some(Vec::new()),
        };
        is_mixed |= inner.is_some();
        paths.extend(inner.unwrap_or_else(|| vec![path]));
    }
    // An empty folder may be where a build is about to write.
    (is_mixed || paths.is_empty()).then_some(paths)
}
