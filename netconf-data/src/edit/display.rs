//! An edit for people: a line for each change, by path.

use std::fmt::{self, Formatter};

use super::Edit;
use super::node::{EditNode, Operation, Was};
use crate::error::printable;
use crate::path::Hide;
use crate::path::InstanceId;
use crate::schema::{Kind, Node};
use crate::value::{Scalar, Value};

/// Each line starts with `+` for what is added, `-` for what goes, `~` for a changed value or what is
/// activated, `=` for what is set or replaced whatever was there, or `>` for an entry that moves.
impl fmt::Display for Edit {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Shown { edit: self, hide: Hide::Secrets }.fmt(f)
    }
}

impl Edit {
    /// As `Display`, with the keys and values that are secret only because of `nacm:default-deny-all`, so
    /// that a change to `/nacm` can be reviewed. Passwords and what a vendor marks as secret stay hidden.
    pub fn showing_denied(&self) -> impl fmt::Display {
        Shown { edit: self, hide: Hide::Passwords }
    }
}

struct Shown<'a> {
    edit: &'a Edit,
    hide: Hide,
}

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        lines(f, &self.edit.top, &mut InstanceId::default(), Operation::Merge, self.hide)?;
        self.edit.fault.iter().try_for_each(|fault| writeln!(f, "! {fault}"))
    }
}

impl fmt::Debug for Edit {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("Edit ")?;
        f.debug_list().entries(self.to_string().lines()).finish()
    }
}

fn lines(
    f: &mut Formatter<'_>,
    edits: &[EditNode],
    path: &mut InstanceId,
    inherited: Operation,
    hide: Hide,
) -> fmt::Result {
    for edit in edits {
        let operation = edit.operation.unwrap_or(inherited);
        path.steps.push(edit.step());
        if edit.activates {
            writeln!(f, "~ {}: inactive -> active", printable(&path.to_short(hide)))?;
        }
        // All that a plain `=` would add is that the node is named.
        let is_news = |line: &String| !edit.activates || edit.operation.is_some() || !line.starts_with('=');
        if let Some(line) = line(edit, path, operation, hide).filter(is_news) {
            writeln!(f, "{}", printable(&line))?;
        }
        lines(f, edit.content(), path, operation, hide)?;
        path.steps.pop();
    }
    Ok(())
}

fn line(edit: &EditNode, path: &InstanceId, operation: Operation, hide: Hide) -> Option<String> {
    let node = edit.node;
    let is_new = operation == Operation::Create || matches!(edit.was, Was::Absent);
    let value = edit.value.as_ref().filter(|_| !matches!(node.kind, Kind::LeafList { .. }));
    let (mark, detail) = match (&edit.was, value) {
        (Was::Value(old), _) if operation.takes_away() => ('-', shown(node, old, hide)),
        _ if operation.takes_away() => ('-', None),
        (Was::Value(old), Some(new)) => (
            '~',
            shown(node, old, hide).zip(shown(node, new, hide)).map(|(old, new)| format!("{old} -> {new}")),
        ),
        (_, Some(new)) => (if is_new { '+' } else { '=' }, shown(node, new, hide)),
        _ if edit.operation == Some(Operation::Replace) => ('=', Some("replaced whole".into())),
        _ if node.is_only_grouping() => return None,
        _ if is_new => ('+', None),
        _ if edit.anchor.is_some() => ('>', None),
        _ if edit.content().is_empty() => ('=', None),
        _ => return None,
    };
    let mut line = format!("{mark} {}", path.to_short(hide));
    line.extend(detail.map(|detail| format!(": {detail}")));
    if let Some((word, sibling)) = edit.anchor.as_ref().map(|anchor| anchor.parts()) {
        let sibling = sibling.map(|step| InstanceId { steps: vec![step.clone()] }.to_short(hide));
        line.push_str(&format!(" ({word}{})", sibling.unwrap_or_default().replacen('/', " ", 1)));
    }
    Some(line)
}

/// Nothing for the type `empty`.
fn shown(node: &Node, scalar: &Scalar<'_>, hide: Hide) -> Option<String> {
    Some(match &scalar.value {
        Value::Empty => return None,
        _ if hide.hides(node) => "<secret>".into(),
        Value::String(text) => format!("{text:?}"),
        Value::Any(content) => format!("{content:?}"),
        value => value.to_string(),
    })
}
