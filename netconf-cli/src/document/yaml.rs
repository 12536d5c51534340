//! YAML, for data and for inventories.

pub use netconf_runtime::yaml::{END, from_str_seed as parse};
use netconf_runtime::{DataError, FileContent, FileReader};

use super::Document;
use crate::failure::{Failure, Result};

pub fn position(error: &DataError) -> Option<(usize, usize)> {
    error.position().map(|at| (at.line, at.column))
}

pub fn rejected(document: &Document, error: &DataError) -> Failure {
    let message = error.message();
    // Text from a web page has these where it seems to have spaces, and the error shows up far away.
    let text = document.text().unwrap_or_default();
    let hidden = text.lines().position(|line| {
        line.contains(":\u{A0}") || line.trim_start_matches([' ', '-']).starts_with('\u{A0}')
    });
    let hint = hidden.map(|at| format!("; line {} has a no-break space in place of a space", at + 1));
    let mut failure = document.failure(&format!("{message}{}", hint.unwrap_or_default()), position(error));
    // What looks like a tag may be a password that starts with `!`.
    for place in failure.faults.iter_mut().filter_map(|fault| fault.place.as_mut()) {
        let column = place.column.unwrap_or(1).saturating_sub(1);
        place.text.take_if(|line| line.chars().nth(column) == Some('!'));
    }
    failure
}

pub fn content(document: &Document, reader: &FileReader) -> Result<FileContent> {
    parse(&document.text()?, reader).map_err(|error| rejected(document, &error))
}

/// Where the fault is that has so many before it.
pub fn position_of_fault(document: &Document, reader: &FileReader, before: usize) -> Option<(usize, usize)> {
    position(&parse(&document.text().ok()?, &reader.clone().max_faults(before)).err()?)
}

/// Without its end mark, a document that was cut after any line is as well-formed as a whole one.
pub fn has_end(text: &str) -> bool {
    let mut lines = text.lines().map(|line| line.split('#').next().unwrap_or_default().trim_end());
    lines.rfind(|line| !line.is_empty()) == Some(END)
}
