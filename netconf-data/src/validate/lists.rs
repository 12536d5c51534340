//! Constraints on the entries of a list as a whole.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::fast::RandomState;

use super::walk::Walk;
use super::{Violation, ViolationKind};
use crate::cursor::Cursor;
use crate::schema::{Kind, Node};
use crate::tree::Field;
use crate::value::Value;
use crate::xpath::{Found, canonical, same_value, stored};

impl<'a> Walk<'a> {
    /// RFC 7950 §7.7.5 and §7.7.6.
    pub(super) fn bounds(&mut self, parent: &Cursor<'a>, node: &'static Node, count: usize) {
        let (Kind::List { bounds, .. } | Kind::LeafList { bounds, .. }) = node.kind else { return };
        let (kind, rule, limit) = match bounds.max {
            _ if count < bounds.min => (ViolationKind::TooFewElements, "needs at least", bounds.min),
            Some(max) if count > max => (ViolationKind::TooManyElements, "may have at most", max),
            _ => return,
        };
        let entries = if count == 1 { "entry" } else { "entries" };
        self.report(kind, parent.path_to(node), format!("it has {count} {entries}, but {rule} {limit}"));
    }

    /// A list keeps keys apart by itself, unless an entry was overwritten whole, or a program gave one key in
    /// two spellings.
    pub(super) fn distinct_keys(&mut self, parent: &Cursor<'a>, node: &'static Node, field: Field<'a>) {
        let Some(entries) = field.entries().filter(|_| !node.is_sequence()) else { return };
        let state = RandomState::default();
        let key = |at| {
            let mut key = entries.key(at);
            for (part, leaf) in
                key.iter_mut().zip(node.keys().iter().chain([&node])).filter(|(_, leaf)| leaf.has_spellings)
            {
                part.value = crate::value::canonical::canonical(leaf, &part.value).into_owned();
            }
            key
        };
        let hash = |at| (hash_values(&state, key(at).iter().map(|key| &key.value)), at);
        for (first, again) in repeats((0..entries.len()).map(hash).collect()) {
            if self.has_found_enough() {
                return;
            }
            let (a, b) = (key(first), key(again));
            if a.iter().zip(&b).all(|(a, b)| same_value(&a.value, &b.value))
                && let Some(entry) = stored(parent, node, field, again)
            {
                self.report(ViolationKind::Duplicate, entry.path(), "it occurs more than once");
            }
        }
    }

    /// RFC 7950 §7.8.3.
    pub(super) fn uniques(&mut self, parent: &Cursor<'a>, list: &'static Node, field: Field<'a>) {
        let (Kind::List { uniques, .. }, Some(entries)) = (&list.kind, field.entries()) else { return };
        for unique in uniques {
            let routes: Vec<_> =
                unique.iter().filter_map(|leaf| Some(route(list, list.descendant(*leaf)?))).collect();
            let leaves_of = |walk: &mut Self, position: usize| {
                let entry = stored(parent, list, field, position)?;
                routes.iter().map(|route| walk.descend(&entry, route)).collect::<Option<Found<'a>>>()
            };
            let state = RandomState::default();
            let hash = |at| {
                Some((hash_values(&state, leaves_of(self, at)?.iter().filter_map(Cursor::leaf_value)), at))
            };
            for (first, again) in repeats((0..entries.len()).filter_map(hash).collect()) {
                if self.has_found_enough() {
                    return;
                }
                let (Some(a), Some(b)) = (leaves_of(self, first), leaves_of(self, again)) else { continue };
                let mut pairs = a.iter().zip(&b).filter_map(|(a, b)| a.leaf_value().zip(b.leaf_value()));
                if pairs.all(|(a, b)| same_value(a, b))
                    && let Some((first, again)) =
                        stored(parent, list, field, first).zip(stored(parent, list, field, again))
                {
                    let name =
                        |route: &Vec<&Node>| route.iter().map(|it| it.name).collect::<Vec<_>>().join("/");
                    let names: Vec<String> = routes.iter().map(name).collect();
                    let message = format!("it has the same {} as {:#}", names.join(" and "), first.path());
                    let violation = Violation::new(ViolationKind::NotUnique, again.path(), message);
                    self.found.push(violation.of_leaves(b.iter().map(Cursor::path)));
                }
            }
        }
    }

    fn descend(&mut self, from: &Cursor<'a>, route: &[&'static Node]) -> Option<Cursor<'a>> {
        route.iter().try_fold(from.clone(), |parent, node| {
            let mut found = Found::new();
            let outcome = self.tree.instances(&parent, node, &mut found);
            self.judged(outcome, &parent).and(found.pop())
        })
    }
}

/// The data nodes from below a list down to a leaf.
fn route(list: &Node, leaf: &'static Node) -> Vec<&'static Node> {
    let up = std::iter::successors(Some(leaf), |node| node.data_parent());
    let mut route: Vec<_> = up.take_while(|node| node.id != list.id).collect();
    route.reverse();
    route
}

fn hash_values<'v, 'a: 'v>(state: &RandomState, values: impl Iterator<Item = &'v Value<'a>>) -> u64 {
    let mut hasher = state.build_hasher();
    for value in values {
        match value {
            Value::DateTime(_) => value.hash(&mut hasher),
            _ => canonical(value).hash(&mut hasher),
        }
    }
    hasher.finish()
}

/// Each position whose hash came before, after the first position that had it.
fn repeats(mut hashes: Vec<(u64, usize)>) -> Vec<(usize, usize)> {
    hashes.sort_unstable();
    let groups = hashes.chunk_by(|a, b| a.0 == b.0);
    let mut repeats: Vec<_> =
        groups.flat_map(|group| group[1..].iter().map(|it| (group[0].1, it.1))).collect();
    repeats.sort_unstable_by_key(|(_, again)| *again);
    repeats
}
