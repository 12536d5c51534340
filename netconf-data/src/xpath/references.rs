//! What leafrefs (RFC 7950 §9.9) and instance-identifiers (§9.13) refer to.

use super::accessible::{Accessible, Found, Presence, stored};
use super::evaluate::Context;
use super::object::{Nodes, Object, same_value};
use super::syntax::Operator;
use super::{Fault, Outcome, members};
use crate::cursor::{Content, Cursor};
use crate::path::{InstanceId, Predicate, Step};
use crate::schema::{Base, LeafRef, Node, Type};
use crate::tree::{KeyValues, position_in};
use crate::validate::{Identities, conform};
use crate::value::Value;
use crate::value::canonical::canonical;

/// Whether a value of this type, which is no union, is valid only if its target exists.
pub fn requires_instance(ty: &Type) -> bool {
    match &ty.leafref {
        Some(leafref) => leafref.require_instance,
        None => matches!(ty.base, Base::InstanceIdentifier { require_instance: true }),
    }
}

impl<'a> Accessible<'a> {
    /// Whether the leaf, read as this type, refers to a node that exists.
    pub fn has_target(&mut self, leaf: &Cursor<'a>, ty: &'static Type) -> Outcome<bool> {
        let Some(leafref) = &ty.leafref else { return self.targets(leaf, ty).map(|found| !found.is_empty()) };
        let (nodes, context) = self.candidates(leaf, leafref)?;
        self.compare_nodes(Operator::Equal, nodes, &Object::Nodes(Nodes::one(leaf)), &context)
    }

    /// RFC 7950 §10.3.1. In a union, the first member that accepts the value counts.
    pub(super) fn deref(&mut self, leaf: &Cursor<'a>) -> Outcome<Nodes<'a>> {
        let (Some(ty), Some(value)) = (leaf.node().ty(), leaf.leaf_value()) else { return Ok(Nodes::none()) };
        for member in members(ty) {
            let Ok(read) = conform(leaf.node(), member, value, Identities::Known) else { continue };
            let found = self.targets(&leaf.read_as(read), member)?;
            if !found.is_empty() || !requires_instance(member) {
                return Ok(Nodes::Own(found));
            }
        }
        Ok(Nodes::none())
    }

    fn targets(&mut self, leaf: &Cursor<'a>, ty: &'static Type) -> Outcome<Found<'a>> {
        let mut found = Found::new();
        match (&ty.leafref, leaf.leaf_value()) {
            (Some(leafref), Some(value)) => {
                let (nodes, context) = self.candidates(leaf, leafref)?;
                self.search_by_value(&nodes, &Object::Nodes(Nodes::one(leaf)), &context, &mut |_, node| {
                    found.extend(node.leaf_value().filter(|it| same_value(it, value)).map(|_| node.clone()));
                    Ok(false)
                })?;
                self.put_in_order(&mut found)?;
            }
            (None, Some(Value::InstanceId(path))) => {
                found.extend(self.seen_by(leaf.node(), |tree| tree.locate(path))?)
            }
            _ => {}
        }
        Ok(found)
    }

    fn candidates<'c>(
        &mut self,
        leaf: &'c Cursor<'a>,
        leafref: &'static LeafRef,
    ) -> Outcome<(Nodes<'a>, Context<'a, 'c>)> {
        match (self.of_model(&leafref.path, leaf.node(), leaf)?, leafref.path.parsed()) {
            (Object::Nodes(nodes), Ok(parsed)) => {
                Ok((nodes, Context::new(parsed, Some(leaf.node().module), leaf)))
            }
            _ => Err(Fault::Unknown),
        }
    }

    fn locate(&mut self, path: &InstanceId) -> Outcome<Option<Cursor<'a>>> {
        let mut node = self.root.clone();
        for step in &path.steps {
            let Some(child) = self.follow(&node, step)? else { return Ok(None) };
            node = child;
        }
        Ok(Some(node))
    }

    pub(super) fn follow(&mut self, parent: &Cursor<'a>, step: &Step) -> Outcome<Option<Cursor<'a>>> {
        let Some(module) = step.name.module().resolve(parent.node().schema()) else {
            let may_hold = matches!(parent.content(), Content::Outline(_)) || super::axes::is_opaque(parent);
            return if may_hold { self.unknown().map(|()| None) } else { Ok(None) };
        };
        if let Some(member) = parent.node().find(module, step.name.local())
            && let Some(entry) = self.look_up(parent, member, step)?
        {
            return Ok(entry);
        }
        let mut found = Found::new();
        self.named(parent, Some(module), step.name.local(), None, &mut found)?;
        Ok(found.into_iter().find(|node| step.predicates.iter().all(|predicate| fits(node, predicate))))
    }

    /// The answer of the list's own index, if that can be relied on.
    fn look_up(
        &mut self,
        parent: &Cursor<'a>,
        member: &'static Node,
        step: &Step,
    ) -> Outcome<Option<Option<Cursor<'a>>>> {
        if step.predicates.is_empty() || !matches!(self.presence(parent, member)?, Presence::Stored) {
            return Ok(None);
        }
        let field = parent.field(member);
        let Some(entries) = field.entries() else { return Ok(None) };
        let (mut keys, mut is_certain) = (KeyValues::new(), step.node().is_some());
        for predicate in &step.predicates {
            match predicate {
                Predicate::Key(_, key) | Predicate::Value(key) => keys.push(key.borrowed()),
                Predicate::Position(at) => {
                    let position = at.checked_sub(1).filter(|position| *position < entries.len());
                    return Ok(Some(position.and_then(|position| stored(parent, member, field, position))));
                }
            }
            // The same text may be stored as another member of a union.
            let ty = predicate.key().unwrap_or(member).ty();
            is_certain &= ty.is_some_and(|ty| !matches!(ty.base, Base::Union(_)));
        }
        let entry =
            position_in(member, entries, &keys).and_then(|position| stored(parent, member, field, position));
        Ok((entry.is_some() || is_certain).then_some(entry))
    }
}

fn fits(node: &Cursor<'_>, predicate: &Predicate) -> bool {
    let same = |leaf, a: &Value<'_>, b: &Value<'_>| same_value(&canonical(leaf, a), &canonical(leaf, b));
    match predicate {
        Predicate::Key(name, wanted) => {
            let key = node.node().keys().iter().find(|key| key.name == name.local());
            key.is_some_and(|key| {
                node.field(key).value().is_some_and(|own| same(key, &own.value, &wanted.value))
            })
        }
        Predicate::Value(wanted) => {
            node.leaf_value().is_some_and(|value| same(node.node(), value, &wanted.value))
        }
        Predicate::Position(at) => node.position() + 1 == *at,
    }
}
