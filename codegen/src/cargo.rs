//! What a build script tells Cargo, and how it keeps Cargo from needless work.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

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
    watched.iter().for_each(|path| watch_path(path));
}

fn watch_path(path: &Path) {
    if let Some(path) = path.to_str().filter(|path| !path.contains(['\n', '\r'])) {
        println!("cargo::rerun-if-changed={path}");
    }
}

/// Has the script run again when the program's sources change. `scratch` is a folder for our own use.
pub fn watch_sources(paths: &BTreeSet<PathBuf>, scratch: Option<&Path>) {
    if !is_build_script() {
        return;
    }
    let (present, missing): (Vec<&PathBuf>, Vec<&PathBuf>) = paths.iter().partition(|path| path.exists());
    present.into_iter().for_each(|path| watch_path(path));
    if let Some(scratch) = scratch.filter(|scratch| link_to(&missing, scratch).is_ok()) {
        watch_path(scratch);
    }
}

/// Cargo runs a script at every build while a path that it watches is missing. But in a folder that it
/// watches, it passes over a link to nothing, and follows the link once there is something.
#[cfg(unix)]
fn link_to(targets: &[&PathBuf], folder: &Path) -> io::Result<()> {
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    fs::create_dir_all(folder)?;
    for (number, target) in targets.iter().enumerate() {
        std::os::unix::fs::symlink(std::path::absolute(target)?, folder.join(number.to_string()))?;
    }
    // The folder itself must not look changed since the script started.
    fs::File::open(folder)?.set_modified(std::time::UNIX_EPOCH + std::time::Duration::from_secs(1))
}

#[cfg(not(unix))]
fn link_to(_: &[&PathBuf], _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Whether `scripts/test-on-demand` wants this package's types on demand, whatever its build script says.
pub fn forces_on_demand() -> bool {
    const PACKAGES: &str = "NETCONF_TEST_ON_DEMAND";
    let folder = env::var_os("CARGO_MANIFEST_DIR");
    if !is_build_script() || !folder.is_some_and(|folder| is_our_own_package(Path::new(&folder))) {
        return false;
    }
    println!("cargo::rerun-if-env-changed={PACKAGES}");
    let [packages, own] = [PACKAGES, "CARGO_PKG_NAME"].map(|name| env::var(name).unwrap_or_default());
    packages.split_whitespace().any(|package| package == own)
}

/// A user's build must not depend on a variable of our tests.
fn is_our_own_package(folder: &Path) -> bool {
    folder.join("../../scripts/test-on-demand").is_file()
}

/// Leaves a file that has this content untouched, which spares a rebuild.
pub fn write(file: &Path, content: &[u8]) -> Result<(), Diagnostic> {
    if fs::read(file).is_ok_and(|old| old == content) {
        return Ok(());
    }
    let written = file.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(file, content));
    written.map_err(|error| Diagnostic::io("write", file, error))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_our_own_packages_can_be_forced_on_demand() {
        let repository = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        assert!(["examples/demo", "tests/suite"].iter().all(|it| is_our_own_package(&repository.join(it))));
        assert!(!is_our_own_package(tempfile::tempdir().unwrap().path()));
    }
}
