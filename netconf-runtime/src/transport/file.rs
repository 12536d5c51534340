//! Keys, certificates and OpenSSH's files, as people save them.

use std::fmt::Display;
use std::path::Path;
use std::{fs, io};

use crate::Error;
use crate::xml;

pub(super) fn bad_file(path: &Path, cause: impl Display) -> Error {
    Error::Settings(format!("{}: {cause}", path.display()))
}

pub(super) fn read_text(path: &Path) -> io::Result<String> {
    tidy(&fs::read(path)?)
}

/// Undoes what editors and web pages do: UTF-16, byte-order marks, other line ends, no-break spaces and
/// indentation. Lines keep their numbers.
pub(super) fn tidy(bytes: &[u8]) -> io::Result<String> {
    let text = xml::to_text(bytes).map_err(io::Error::other)?;
    let text = text.replace("\r\n", "\n").replace('\u{FEFF}', "").replace('\u{A0}', " ");
    // PuTTY signs its key's comment, with any space at its end.
    let lines = text.split(['\n', '\r']).map(|it| if it.starts_with("Comment: ") { it } else { it.trim() });
    Ok(lines.collect::<Vec<_>>().join("\n"))
}
