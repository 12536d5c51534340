//! `when` (RFC 7950 §7.21.5) and `must` (§7.5.3).

use foldhash::HashMap;

use super::accessible::{Accessible, Presence};
use super::evaluate::Context;
use super::node::Id;
use super::object::Object;
use super::{Fault, Outcome};
use crate::cursor::{Content, Cursor};
use crate::schema::{Expression, Node, When};

#[derive(Default)]
pub struct Conditions<'a> {
    /// Those that are being evaluated, innermost last.
    pending: Vec<Pending<'a>>,
    /// By parent and member.
    verdicts: HashMap<(Id, usize), Outcome<bool>>,
    /// How often an altered part of the tree was seen. A result that saw one must not be kept.
    pub alterations_seen: u64,
}

struct Pending<'a> {
    when: &'static When,
    parent: Cursor<'a>,
    dummy: Option<Cursor<'a>>,
}

/// The `when`s of a node and of the cases and choices around it, each with its owner.
fn guards(node: &'static Node) -> impl Iterator<Item = (&'static Node, &'static When)> {
    let owners = std::iter::successors(Some(node), |node| node.case().map(|(_, choice)| choice));
    let owners = owners.flat_map(|node| [Some(node), node.case().map(|(case, _)| case)]).flatten();
    owners.flat_map(|owner| owner.whens.iter().map(move |when| (owner, when)))
}

#[inline]
fn is_plain(node: &Node) -> bool {
    node.whens.is_empty() && node.case().is_none()
}

impl<'a> Conditions<'a> {
    /// While a `when` is evaluated, the nodes that depend on it are gone or replaced by a dummy.
    #[inline]
    pub(super) fn alteration(&mut self, parent: &Cursor<'a>, node: &'static Node) -> Option<Presence<'a>> {
        if self.pending.is_empty() || is_plain(node) {
            return None;
        }
        // Each node of a `uses` or `augment` has a copy of its `when`.
        let is_same = |a: &When, b: &When| {
            std::ptr::eq(a, b)
                || !a.context_is_self && !b.context_is_self && a.condition.text == b.condition.text
        };
        let pending = self.pending.iter().find(|pending| {
            pending.parent.node().id == parent.node().id
                && guards(node).any(|(_, when)| is_same(when, pending.when))
        })?;
        self.alterations_seen += 1;
        let dummy = pending.dummy.clone().filter(|_| pending.parent.id() == parent.id());
        Some(dummy.map_or(Presence::Absent, Presence::Dummy))
    }
}

impl<'a> Accessible<'a> {
    /// A `when` that keeps a member or choice out of this parent.
    #[inline]
    pub fn false_when(&mut self, parent: &Cursor<'a>, node: &'static Node) -> Outcome<Option<&'static When>> {
        if is_plain(node) {
            return Ok(None);
        }
        let mut verdict = Ok(None);
        for (owner, when) in guards(node) {
            if when.needs_state {
                verdict = Err(Fault::Unknown);
                continue;
            }
            let dummy = when.context_is_self.then(|| parent.child(owner, 0, Content::Dummy));
            let context = dummy.clone().unwrap_or_else(|| parent.clone());
            self.conditions.pending.push(Pending { when, parent: parent.clone(), dummy });
            let holds = self.holds(&when.condition, owner, &context);
            self.conditions.pending.pop();
            match holds {
                Ok(true) => {}
                Ok(false) => return Ok(Some(when)),
                Err(Fault::Unknown) => verdict = Err(Fault::Unknown),
                Err(fault) => return Err(fault),
            }
        }
        verdict
    }

    /// Whether no `when` is false. Many expressions may pass the same node, so the answer is kept.
    pub(super) fn is_allowed(&mut self, parent: &Cursor<'a>, node: &'static Node) -> Outcome<bool> {
        if is_plain(node) || guards(node).next().is_none() {
            return Ok(true);
        }
        let key = (parent.id(), node.id);
        if let Some(verdict) = self.conditions.verdicts.get(&key) {
            return *verdict;
        }
        let seen = self.conditions.alterations_seen;
        let verdict = self.false_when(parent, node).map(|when| when.is_none());
        if seen == self.conditions.alterations_seen && verdict != Err(Fault::TooDeep) {
            self.conditions.verdicts.insert(key, verdict);
        }
        verdict
    }

    /// Whether a condition that `owner` declares is true.
    pub fn holds(
        &mut self,
        condition: &'static Expression,
        owner: &Node,
        context: &Cursor<'a>,
    ) -> Outcome<bool> {
        self.of_model(condition, owner, context).map(|object| object.is_true())
    }

    pub(super) fn of_model(
        &mut self,
        expression: &'static Expression,
        owner: &Node,
        current: &Cursor<'a>,
    ) -> Outcome<Object<'a, 'static>> {
        // What the model's author got wrong is for the device to judge.
        let parsed = expression.parsed().map_err(|_| Fault::Unknown)?;
        let context = Context::new(parsed, Some(owner.module), current);
        let result = self.seen_by(owner, |tree| tree.evaluate(&parsed.expr, &context));
        result.map_err(|fault| if fault == Fault::BadPattern { Fault::Unknown } else { fault })
    }

    /// RFC 7950 §6.4.1: configuration sees only configuration.
    #[inline]
    pub(super) fn seen_by<T>(&mut self, owner: &Node, look: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.sees_state, !owner.config);
        let result = look(self);
        self.sees_state = outer;
        result
    }
}
