//! Mistakes that the grammar allows, and that show in a statement and those around it.

use super::sources::Stmt;
use super::statement::Keyword::*;
use super::types::is_built_in;

/// What is wrong with a statement and what becomes of it, to follow the statement in a warning.
pub fn find(parent: Stmt, statement: Stmt) -> Option<String> {
    let text = statement.text();
    let cause = match statement.keyword {
        // RFC 7950 §7.3.
        Typedef if is_built_in(text) => "has the name of a built-in type, which is used in its place",
        Typedef | Grouping if parent.parent.is_some() => return repeated_name(parent, statement),
        // RFC 7950 §14, `deviate-replace-stmt`.
        Must | Unique if parent.keyword == Deviate && parent.text() == "replace" => {
            "cannot replace another; it is added to those that are there"
        }
        Key | Unique if text.trim().is_empty() => "names no leaf; it is ignored",
        Key | Unique | Refine => return wrong_prefix(parent, statement),
        Augment if parent.keyword == Uses => return wrong_prefix(parent, statement),
        Default if parent.keyword == Choice => return wrong_prefix(parent, statement),
        Revision if !is_date(text) => "is no date of the form YYYY-MM-DD; revisions are ordered as text",
        // RFC 7950 §14, `deviation-stmt`.
        Deviate if text == "not-supported" && parent.all(Deviate).count() > 1 => {
            "does not stand alone; the node is removed"
        }
        Annotation if parent.all(Annotation).find(|other| other.text() == text)?.id != statement.id => {
            "is defined twice; the first is used"
        }
        // RFC 8528 §3.1. Anydata takes what is mounted as it takes anything.
        MountPoint if !matches!(parent.keyword, Container | List | AnyData) => {
            "belongs in a container or list"
        }
        _ => return None,
    };
    Some(cause.into())
}

// RFC 7950 §6.2.1. The top level is checked together with the submodules.
fn repeated_name(parent: Stmt, definition: Stmt) -> Option<String> {
    let (keyword, name) = (definition.keyword, definition.text());
    if definition.lookup(keyword, definition.module(), name)?.id != definition.id {
        return Some("is defined twice; the first is used".into());
    }
    parent.lookup(keyword, definition.module(), name)?;
    Some("has the name of one further out; the inner one is used here".into())
}

/// For the statements that name nodes below their own, which are found by their names alone.
fn wrong_prefix(parent: Stmt, statement: Stmt) -> Option<String> {
    let steps = statement.text().split(|c: char| c == '/' || c.is_whitespace());
    steps.filter_map(|step| step.split_once(':')).find_map(|(prefix, _)| {
        let cause = match statement.prefix(prefix) {
            None => "no import has",
            Some(module) if parent.keyword == List && module != statement.module() => "is another module's",
            Some(_) => return None,
        };
        Some(format!("has the prefix \"{prefix}\", which {cause}; it is read without it"))
    })
}

fn is_date(text: &str) -> bool {
    let fits = |(byte, form): (u8, u8)| if form == b'-' { byte == form } else { byte.is_ascii_digit() };
    text.len() == 10 && text.bytes().zip(*b"YYYY-MM-DD").all(fits)
}
