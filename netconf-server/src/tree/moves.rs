//! Which entries of a user-ordered list have moved.
//!
//! Two versions of a list do not tell: `a` going after `b` looks like `b` going before `a`. The edit does.

use std::collections::HashSet;

use netconf_runtime::edit::{Change, ChangeKind, EditCursor};
use netconf_runtime::path::Step;
use netconf_runtime::{Edit, InstanceId};

use super::{Forest, PathSet};

impl Forest {
    /// As [`Self::changes_to`], with the moves put down to the entries that carried `insert`.
    #[expect(clippy::mutable_key_type, reason = "a path is hashed by its names and keys")]
    pub fn changes_by(&self, later: &Self, inserted: &[InstanceId]) -> Vec<Change> {
        let mut changes = self.changes_to(later);
        let is_move = |change: &Change| change.kind == ChangeKind::Moved;
        let Some(a_move) = changes.iter().find(|it| !inserted.is_empty() && is_move(it)).cloned() else {
            return changes;
        };
        let reordered: HashSet<_> =
            changes.iter().filter(|it| is_move(it)).map(|it| list_of(&it.path)).collect();
        let carriers = PathSet::of(inserted);
        let explained: HashSet<_> = reordered
            .iter()
            .filter(|list| keeps_order(self, later, list, |it| carriers.contains(it)))
            .collect();
        changes.retain(|change| {
            !is_move(change)
                || !(explained.contains(&list_of(&change.path)) || carriers.contains(change.path.steps()))
        });
        for path in inserted.iter().filter(|path| reordered.contains(&list_of(path))) {
            if self.at(path.steps()).is_some() && later.at(path.steps()).is_some() {
                let mut change = a_move.clone();
                change.path = path.clone();
                changes.push(change);
            }
        }
        changes
    }
}

/// The entries to which edits give a place.
pub fn inserted_by<'e>(edits: impl IntoIterator<Item = &'e Edit>) -> Vec<InstanceId> {
    fn collect<'c>(node: EditCursor<'c>, trail: &mut Vec<EditCursor<'c>>, found: &mut Vec<InstanceId>) {
        trail.push(node);
        found.extend(node.insert().map(|_| trail.iter().map(|it| it.step()).collect()));
        node.children().for_each(|child| collect(child, trail, found));
        trail.pop();
    }
    let mut found = Vec::new();
    edits.into_iter().flat_map(Edit::nodes).for_each(|top| collect(top, &mut Vec::new(), &mut found));
    found
}

/// The path of an entry without its own keys.
pub fn list_of(entry: &InstanceId) -> InstanceId {
    let ancestors = entry.steps().split_last().map_or(&[][..], |(_, ancestors)| ancestors);
    ancestors.iter().cloned().chain(entry.node().map(Step::new)).collect()
}

/// Whether the entries of a list that are in both versions are in the same order, but for those that may move.
pub fn keeps_order(
    before: &Forest,
    after: &Forest,
    list: &InstanceId,
    may_move: impl Fn(&[Step]) -> bool,
) -> bool {
    let Some((node, (_, ancestors))) = list.node().zip(list.steps().split_last()) else { return true };
    let [old, new] = [before, after].map(|forest| forest.tree(node).cursor().follow(ancestors));
    let Some((old, new)) = old.zip(new) else { return true };
    let others = new.instances(node).filter(|entry| !may_move(entry.path().steps()));
    others.filter_map(|entry| Some(old.counterpart(&entry)?.position())).is_sorted()
}
