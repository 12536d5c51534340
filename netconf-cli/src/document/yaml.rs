//! YAML, for data and for inventories.

use netconf_runtime::{FileContent, FileReader};
use serde::de::DeserializeSeed;
use serde_saphyr::{Error, Options};

use super::Document;
use crate::failure::{Failure, Result};

/// YAML's own mark for the end of a document.
pub const END: &str = "...";

fn options() -> Options {
    let mut options = Options::default();
    options.with_snippet = false;
    // Only `true` and `false`, as in YAML 1.2: to a union, `no` and `off` are words.
    options.strict_booleans = true;
    // A configuration may be of any size. The limits on aliases and depth stay.
    if let Some(budget) = &mut options.budget {
        (budget.max_events, budget.max_nodes) = (usize::MAX, usize::MAX);
        (budget.max_total_scalar_bytes, budget.max_total_comment_bytes) = (usize::MAX, usize::MAX);
        (budget.max_depth, budget.enforce_alias_anchor_ratio) = (256, false);
    }
    options
}

pub fn parse<'de, S: DeserializeSeed<'de>>(text: &'de str, seed: S) -> std::result::Result<S::Value, Error> {
    serde_saphyr::with_deserializer_from_str_with_options(text, options(), |yaml| seed.deserialize(yaml))
}

pub fn position(error: &Error) -> Option<(usize, usize)> {
    error.location().map(|at| (at.line() as usize, at.column() as usize))
}

pub fn rejected(document: &Document, error: &Error) -> Failure {
    let whole = error.render_with_formatter(&serde_saphyr::UserMessageFormatter);
    let message = whole.rsplit_once(" at line ").map_or(&*whole, |(cause, _)| cause);
    // Text from a web page has these where it seems to have spaces, and the error shows up far away.
    let text = document.text().unwrap_or_default();
    let hidden = text.lines().position(|line| {
        line.contains(":\u{A0}") || line.trim_start_matches([' ', '-']).starts_with('\u{A0}')
    });
    let hint = hidden.map(|at| format!("; line {} has a no-break space in place of a space", at + 1));
    document.failure(&format!("{message}{}", hint.unwrap_or_default()), position(error))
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
