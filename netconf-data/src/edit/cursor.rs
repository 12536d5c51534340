//! Looking inside an edit.

use super::apply::writes;
use super::node::{Anchor, EditNode, Operation, Was};
use super::{Edit, Insert};
use crate::path::{InstanceId, Step};
use crate::schema::Node;
use crate::validate::{self, Violation, Violations};

/// A read-only view of one node that an [`Edit`] names, and of what is to happen to it.
#[derive(Clone, Copy)]
pub struct EditCursor<'a> {
    edit: &'a EditNode,
    inherited: Operation,
}

impl<'a> EditCursor<'a> {
    /// What the model says of the node.
    pub fn node(self) -> &'static Node {
        self.edit.node
    }

    /// The last step of its path.
    pub fn step(self) -> Step {
        self.edit.step()
    }

    /// Its own operation, or else the one that it inherits.
    pub fn operation(self) -> Operation {
        self.edit.operation.unwrap_or(self.inherited)
    }

    /// Where the entry is to go, if the edit says so.
    pub fn insert(self) -> Option<Insert<&'a Step>> {
        Some(match self.edit.anchor.as_deref()? {
            Anchor::First => Insert::First,
            Anchor::Last => Insert::Last,
            Anchor::Before(sibling) => Insert::Before(sibling),
            Anchor::After(sibling) => Insert::After(sibling),
        })
    }

    /// Whether it comes from a [`diff`](crate::diff), and so is known to differ from the old data or to lead to what does.
    pub fn is_from_diff(self) -> bool {
        !matches!(self.edit.was, Was::Unknown)
    }

    /// Whether the node is there afterwards, if it was not before.
    pub fn writes(self) -> bool {
        writes(self.edit, self.inherited)
    }

    /// The nodes inside it, without the keys of a list entry.
    pub fn children(self) -> impl ExactSizeIterator<Item = Self> {
        self.edit.content().iter().map(move |edit| Self { edit, inherited: self.operation() })
    }
}

impl std::fmt::Debug for EditCursor<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {:?}", self.operation().name(), self.node())
    }
}

impl Edit {
    /// The top-level nodes that it names, in order.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = EditCursor<'_>> {
        self.top.iter().map(|edit| EditCursor { edit, inherited: Operation::Merge })
    }

    /// Whether any node that it names, at any depth, passes the test.
    pub fn has_node(&self, test: impl Fn(EditCursor<'_>) -> bool) -> bool {
        fn any(cursor: EditCursor<'_>, test: &dyn Fn(EditCursor<'_>) -> bool) -> bool {
            test(cursor) || cursor.children().any(|child| any(child, test))
        }
        self.nodes().any(|cursor| any(cursor, &test))
    }

    /// Checks each value that it writes against its type, range, length and patterns.
    ///
    /// The key of an entry that goes, or of one that a diff has seen, is the device's own, and is not checked.
    pub fn validate_values(&self) -> Result<(), Violations> {
        let mut found = Vec::new();
        push_violations(&self.top, &mut Vec::new(), usize::MAX, &mut found);
        Violations::check(found)
    }

    /// The first violation that [`Self::validate_values`] would report, without the cost of the others.
    pub fn first_invalid_value(&self) -> Option<Violation> {
        let mut found = Vec::new();
        push_violations(&self.top, &mut Vec::new(), 1, &mut found);
        found.pop()
    }
}

fn push_violations<'e>(
    edits: &'e [EditNode],
    ancestors: &mut Vec<&'e EditNode>,
    limit: usize,
    found: &mut Vec<Violation>,
) {
    for edit in edits.iter().filter(|edit| !edit.takes_away()) {
        if found.len() >= limit {
            return;
        }
        let exists = matches!(edit.was, Was::Present);
        if let Some(Err(violations)) =
            edit.value.as_ref().filter(|_| !exists).map(|value| validate::value(edit.node, value))
        {
            found.extend(violations.under(&ancestors.iter().map(|edit| edit.step()).collect::<InstanceId>()));
        }
        ancestors.push(edit);
        push_violations(if exists { edit.content() } else { &edit.children }, ancestors, limit, found);
        ancestors.pop();
    }
}
