//! Spelling out what an edit removes without saying so, for a server that does not (RFC 7950 §7.9, §8.2).
//!
//! Such a server may also keep defaults and empty containers as nodes that it does not show, so those are
//! removed too.

use crate::Edit;
use crate::defaults::fill_defaults;
use crate::edit::apply::writes;
use crate::edit::{Children, EditNode, Operation, Was};
use crate::path::{InstanceId, Step};
use crate::schema::{Kind, Node};
use crate::tree::{self, Data, Field, Fields, field_at};
use crate::validate::absent_by_when;
use crate::value::default_values;
use crate::xpath::{default_case, selected_case};

/// The edit, with the removal of each node that it displaces: another case, or one whose `when` turns false.
///
/// `before` has the top-level nodes that the edit is about.
pub fn with_explicit_removals<T: Data + Clone>(edit: &Edit, before: &T) -> Edit {
    let mut explicit = edit.clone();
    remove_other_cases(&mut explicit.top, Some(before));
    // An edit that cannot be carried out is for the server to refuse.
    if let Ok(after) = edit.applied_to(before) {
        let earlier: foldhash::HashSet<_> =
            ruled_out(before.clone()).iter().map(ToString::to_string).collect();
        for path in ruled_out(after).iter().filter(|path| !earlier.contains(&path.to_string())) {
            remove_at(&mut explicit.top, Some(before), &path.steps);
        }
    }
    explicit
}

/// Only nodes without data count, so a `when` that refers to what was not read can cost none.
fn ruled_out(mut data: impl Data) -> Vec<InstanceId> {
    fill_defaults(&mut data).and_then(|()| absent_by_when(&data)).unwrap_or_default()
}

fn remove_other_cases(edits: &mut Children, before: Option<&dyn Fields>) {
    let mut rivals: Vec<&'static Node> = Vec::new();
    for edit in edits.iter().filter(|edit| writes(edit, Operation::Merge)) {
        for (case, choice) in std::iter::successors(edit.node.case(), |(_, choice)| choice.case()) {
            let in_effect = selected_case(choice, field(before, choice)).or_else(|| default_case(choice));
            rivals.extend(
                in_effect.filter(|it| it.id != case.id && !rivals.iter().any(|rival| rival.id == it.id)),
            );
        }
    }
    rivals.iter().flat_map(|case| case.data_children()).for_each(|member| remove(edits, before, member));
    for edit in edits.unindexed() {
        edit.is_implied = false;
        if let Some(content) = edit.leads_into(before) {
            remove_other_cases(&mut edit.children, content);
        }
    }
}

fn remove_at(edits: &mut Children, before: Option<&dyn Fields>, steps: &[Step]) {
    let Some((step, rest)) = steps.split_first() else { return };
    let Some(node) = step.node() else { return };
    if rest.is_empty() {
        return remove(edits, before, node);
    }
    let position = edits.position(node, &step.key());
    let mut ancestor = EditNode::keyed(node, step.key(), Was::Present);
    let edit = match position {
        Some(position) => edits.at_mut(position),
        None => &mut ancestor,
    };
    if let Some(content) = edit.leads_into(before) {
        remove_at(&mut edit.children, content, rest);
    }
    if !ancestor.content().is_empty() {
        edits.push(ancestor);
    }
}

/// Puts the removal of all of a node in place of whatever the edit says of it.
fn remove(edits: &mut Children, before: Option<&dyn Fields>, node: &'static Node) {
    let stored = field(before, node);
    let mut instances: Vec<_> = match (stored.entries().filter(|it| !it.is_empty()), &node.kind) {
        _ if !node.config => return,
        (Some(entries), _) => {
            (0..entries.len()).map(|at| EditNode::keyed(node, entries.key(at), Was::Present)).collect()
        }
        (None, Kind::LeafList { .. }) => {
            default_values(node).flatten().map(|value| EditNode::leaf(node, value, Was::Present)).collect()
        }
        _ if tree::is_empty(stored) && !node.is_only_grouping() && node.defaults.is_empty() => return,
        _ => vec![EditNode::new(node, Was::Present)],
    };
    instances.iter_mut().for_each(|instance| instance.operation = Some(Operation::Remove));
    let siblings = edits.unindexed();
    siblings.retain(|edit| !std::ptr::eq(edit.node, node));
    let after_keys = siblings.iter().take_while(|edit| edit.node.is_key()).count();
    siblings.splice(after_keys..after_keys, instances);
}

fn field<'a>(parent: Option<&'a dyn Fields>, node: &'static Node) -> Field<'a> {
    parent.map_or(Field::Absent, |parent| field_at(parent, node))
}

impl EditNode {
    /// The node that it names, if that is there, with its content if it has any.
    pub fn find_in<'a>(&self, parent: Option<&'a dyn Fields>) -> Option<Option<&'a dyn Fields>> {
        let field = Some(field(parent, self.node)).filter(|field| !tree::is_empty(*field))?;
        let Some(entries) = field.entries() else { return Some(field.content()) };
        let at = tree::position_in(self.node, entries, &self.key())?;
        Some(if let Field::List(list) = field { Some(list.entry(at)) } else { None })
    }

    /// The content that it merges into, unless that is new or goes.
    fn leads_into<'a>(&self, parent: Option<&'a dyn Fields>) -> Option<Option<&'a dyn Fields>> {
        let found = self.find_in(parent).or(self.node.is_only_grouping().then_some(None));
        found.filter(|_| self.operation.is_none_or(Operation::is_divisible))
    }
}
