//! Location paths and predicates (XPath 1.0 §2).

use std::rc::Rc;

use smallvec::SmallVec;

use super::Outcome;
use super::accessible::{Accessible, Found, stored};
use super::evaluate::Context;
use super::index::Set;
use super::node::Id;
use super::object::{Nodes, Object};
use super::syntax::{Axis, Expr, Form, Segment, Start, Step, Test, same_module};
use crate::cursor::Cursor;
use crate::schema::{Base, Format};
use crate::tree::{KeyValues, position_in};
use crate::value::{JsonScope, parse_member};

/// A result that took this much work is kept.
const COSTLY: u64 = 32;
/// A node takes about 120 bytes. Past this many a set sheds its repeats as it grows, and a filter keeps no
/// more results.
pub(super) const MANY_NODES: usize = 1 << 18;

/// All that the result of a fixed segment depends on. The first two are addresses.
#[derive(PartialEq, Eq, Hash)]
pub struct SetKey {
    segment: usize,
    home: usize,
    anchor: Id,
    sees_state: bool,
}

impl<'a> Accessible<'a> {
    pub(super) fn path(
        &mut self,
        start: &Start,
        segments: &[Segment],
        context: &Context<'a, '_>,
    ) -> Outcome<Nodes<'a>> {
        let mut nodes = match start {
            Start::Root => Nodes::one(&self.root),
            Start::Context => Nodes::one(context.node),
            Start::Filter(expr, predicates) => {
                let nodes = self.nodes(expr, context)?;
                self.filtered(nodes, predicates, context)?
            }
        };
        for segment in segments {
            nodes = match &*nodes {
                [anchor] => self.segment(segment, anchor, context)?,
                anchors => {
                    let (mut found, mut room) = (Found::new(), MANY_NODES);
                    for anchor in anchors {
                        let more = self.segment(segment, anchor, context)?;
                        self.spend(more.len())?;
                        found.extend(more.iter().cloned());
                        self.shed_repeats(&mut found, &mut room)?;
                    }
                    self.put_in_order(&mut found)?;
                    Nodes::Own(found)
                }
            };
        }
        Ok(nodes)
    }

    fn segment(
        &mut self,
        segment: &Segment,
        anchor: &Cursor<'a>,
        context: &Context<'a, '_>,
    ) -> Outcome<Nodes<'a>> {
        if !segment.is_fixed {
            return self.steps(&segment.steps, anchor, context).map(Nodes::Own);
        }
        let key = SetKey {
            segment: std::ptr::from_ref(segment).addr(),
            home: context.home.map_or(0, |home| std::ptr::from_ref(home).addr()),
            anchor: anchor.id(),
            sees_state: self.sees_state,
        };
        let nodes = match self.sets.get(&key) {
            Some(set) => Nodes::Kept(set.clone()),
            None => {
                let (work_left, seen) = (self.work_left, self.conditions.alterations_seen);
                let found = self.steps(&segment.steps, anchor, context)?;
                let has_room = !self.as_stored || self.kept_nodes < MANY_NODES;
                if has_room
                    && work_left - self.work_left >= COSTLY
                    && seen == self.conditions.alterations_seen
                {
                    self.kept_nodes += found.len();
                    Nodes::Kept(self.sets.entry(key).or_insert(Rc::new(Set::new(found))).clone())
                } else {
                    Nodes::Own(found)
                }
            }
        };
        if segment.late.is_empty() {
            return Ok(nodes);
        }
        let nodes = self.narrow(&nodes, &segment.late, context)?.map_or(nodes, Nodes::Own);
        self.filtered(nodes, &segment.late, context)
    }

    fn steps(
        &mut self,
        steps: &[Step],
        anchor: &Cursor<'a>,
        context: &Context<'a, '_>,
    ) -> Outcome<Found<'a>> {
        let mut found = Found::new();
        let Some((first, rest)) = steps.split_first() else { return Ok(found) };
        self.step(first, anchor, context, &mut found)?;
        // Children of nodes at one depth come in order by themselves.
        let mut is_level = first.axis == Axis::Child;
        for step in rest {
            is_level &= step.axis == Axis::Child;
            let mut room = if step.axis == Axis::Child { usize::MAX } else { MANY_NODES };
            for node in &std::mem::take(&mut found) {
                self.step(step, node, context, &mut found)?;
                self.shed_repeats(&mut found, &mut room)?;
            }
            if !is_level {
                self.put_in_order(&mut found)?;
            }
        }
        Ok(found)
    }

    fn step(
        &mut self,
        step: &Step,
        from: &Cursor<'a>,
        context: &Context<'a, '_>,
        found: &mut Found<'a>,
    ) -> Outcome<()> {
        let start = found.len();
        if step.predicates.is_empty() {
            self.axis(step.axis, &step.test, from, context.home, found)?;
        } else if let Some(entries) = self.entries_by_alternatives(step, from, context)? {
            found.extend(self.filtered(Nodes::Own(entries), &step.predicates[1..], context)?.iter().cloned());
        } else {
            let mut candidates = Found::new();
            match entry_by_keys(step, &step.predicates, from).filter(|_| self.as_stored) {
                Some(entry) => candidates.extend(entry),
                None => self.axis(step.axis, &step.test, from, context.home, &mut candidates)?,
            }
            found.extend(self.filtered(Nodes::Own(candidates), &step.predicates, context)?.iter().cloned());
        }
        if matches!(
            step.axis,
            Axis::Ancestor | Axis::AncestorOrSelf | Axis::Preceding | Axis::PrecedingSibling
        ) {
            found[start..].reverse();
        }
        Ok(())
    }

    /// The entries that pass a first predicate such as `name = 'a' or name = 'b'`, without testing every
    /// entry against every alternative.
    fn entries_by_alternatives(
        &mut self,
        step: &Step,
        from: &Cursor<'a>,
        context: &Context<'a, '_>,
    ) -> Outcome<Option<Found<'a>>> {
        let (Form::Or(alternatives), true) = (&step.predicates[0].form, self.as_stored) else {
            return Ok(None);
        };
        let mut entries = Found::new();
        for alternative in alternatives {
            self.spend(1)?;
            let alone = std::slice::from_ref(alternative);
            let Some(entry) = entry_by_keys(step, alone, from) else { return Ok(None) };
            entries.extend(
                self.filtered(Nodes::Own(entry.into_iter().collect()), alone, context)?.iter().cloned(),
            );
        }
        self.put_in_order(&mut entries).map(|()| Some(entries))
    }

    fn filtered(
        &mut self,
        mut nodes: Nodes<'a>,
        predicates: &[Expr],
        context: &Context<'a, '_>,
    ) -> Outcome<Nodes<'a>> {
        for predicate in predicates {
            let mut kept = Found::new();
            for (node, position) in nodes.iter().zip(1..) {
                let is_kept = match self
                    .evaluate(predicate, &Context { node, position, size: nodes.len(), ..*context })?
                {
                    Object::Number(wanted) => wanted == position as f64,
                    other => other.is_true(),
                };
                kept.extend(is_kept.then(|| node.clone()));
            }
            nodes = Nodes::Own(kept);
        }
        Ok(nodes)
    }

    pub(super) fn put_in_order(&mut self, found: &mut Found<'a>) -> Outcome<()> {
        self.spend(found.len())?;
        if !found.is_sorted_by(|a, b| a.order(b).is_lt()) {
            self.spend(found.len() * found.len().ilog2() as usize / 2)?;
            found.sort_by(Cursor::order);
            found.dedup_by(|a, b| a.order(b).is_eq());
        }
        Ok(())
    }

    /// Keeps a set that is being gathered within `room`, which grows with its distinct nodes.
    #[inline]
    pub(super) fn shed_repeats(&mut self, found: &mut Found<'a>, room: &mut usize) -> Outcome<()> {
        if found.len() > *room {
            self.put_in_order(found)?;
            *room = MANY_NODES.max(3 * found.len());
        }
        Ok(())
    }
}

/// The only entry that a step can select, from the list's own index, if constants give every key.
fn entry_by_keys<'a>(step: &Step, predicates: &[Expr], parent: &Cursor<'a>) -> Option<Option<Cursor<'a>>> {
    let (Axis::Child, Test::Name(module, name)) = (step.axis, &step.test) else { return None };
    let mut named = parent.node().data_children().iter().filter(|member| {
        *member.name == **name && module.is_none_or(|module| same_module(module, member.module))
    });
    let list = *named.next().filter(|list| !list.keys().is_empty() && named.next().is_none())?;
    let mut equalities = SmallVec::<[_; 4]>::new();
    predicates.iter().take_while(|it| !it.is_positional()).for_each(|it| it.equalities(&mut equalities));

    let mut keys = KeyValues::new();
    for key in list.keys() {
        let is_key = |own: &Expr| matches!(own.as_child(), Some(Test::Name(_, name)) if **name == *key.name);
        let (_, constant) = equalities.iter().find(|(own, _)| is_key(own) && !key.has_namesake())?;
        let ty = key.ty()?;
        let text = match (&constant.form, &ty.base) {
            // Text alone does not say which value of these types it is.
            (_, Base::Union(_) | Base::IdentityRef { .. } | Base::InstanceIdentifier { .. }) => return None,
            (_, Base::String { format: Format::XPath | Format::NodePath, .. }) => return None,
            (Form::Literal(text), _) => (**text).into(),
            (Form::Number(number), Base::Integer { bits: ..=32, .. }) => number.to_string().into(),
            _ => return None,
        };
        keys.push(parse_member(ty, text, &JsonScope(key.module)).ok()?.into());
    }
    let field = parent.field(list);
    Some(
        position_in(list, field.entries()?, &keys).and_then(|position| stored(parent, list, field, position)),
    )
}
