//! Reading and writing a [`Tree`] by path.

use std::fmt::Display;

use super::merge::{put, remove};
use super::{FieldMut, Fields, Tree, field_at_mut};
use crate::cursor::{Cursor, Instance, Route, ToPath};
use crate::error::{DataError, DataErrorKind};
use crate::path::{InstanceId, Predicate, Step};
use crate::schema::{Kind, Node};
use crate::value::canonical::same_key;
use crate::value::{Leaf, Scalar, Value, parse_for};

type Result<T = ()> = std::result::Result<T, DataError>;

impl Tree {
    /// A cursor on its top.
    pub fn cursor(&self) -> Cursor<'_> {
        Cursor::new(self)
    }

    /// The value of the leaf at a path, if it is set. See [`Cursor::get`].
    pub fn get<T: Leaf>(&self, path: impl ToPath) -> Result<Option<T>> {
        self.cursor().get(path)
    }

    /// The node at a path, if it is there. See [`Cursor::find`].
    pub fn find(&self, path: impl ToPath) -> Result<Option<Cursor<'_>>> {
        self.cursor().find(path)
    }

    /// Each node that a path matches. See [`Cursor::select`].
    pub fn select(&self, path: impl ToPath) -> Result<Vec<Cursor<'_>>> {
        self.cursor().select(path)
    }

    /// Sets a leaf or anydata, or adds a value to a leaf-list. Its ancestors are created, and the other
    /// cases of a choice are removed.
    ///
    /// The value is read from its text, with modules named as in JSON. That of an anydata is XML. As for a
    /// generated struct, ranges and patterns are left to [`validate`](crate::validate()).
    ///
    /// # Errors
    /// If the path does not name one such node, the text is no value of its type, or it would change a
    /// key. The tree is then as it was.
    pub fn set(&mut self, path: impl ToPath, value: impl Display) -> Result {
        let steps = Route::of(&path, self.node())?.steps;
        let fault = |cause: String| DataError::invalid(cause).on(steps[..].into());
        let last = steps.split_last().filter(|(last, _)| last.predicates.is_empty());
        let Some((leaf, ancestors)) = last.and_then(|(last, ancestors)| Some((last.node()?, ancestors)))
        else {
            return Err(fault("it is an entry or the root, and so has no value to set".into()));
        };
        let value = parse_for(leaf, value.to_string()).map_err(fault)?;
        let is_other = |key: &Scalar<'_>| !same_key(leaf, &key.value, &value.value);
        if leaf.is_key()
            && ancestors.last().is_some_and(|entry| entry.key().get(leaf.index).is_none_or(is_other))
        {
            return Err(fault("a key cannot change; remove the entry, and create another".into()));
        }
        put(self.reach(ancestors)?, leaf, &[value.borrowed()], Some(value.borrowed()));
        Ok(())
    }

    /// Makes a list entry, a leaf-list entry, a presence container or a leaf of the type `empty` exist,
    /// with its ancestors. One that is there stays as it is.
    ///
    /// In a list without keys, the position after the last entry adds one.
    ///
    /// # Errors
    /// If the path does not name one such node. The tree is then as it was.
    pub fn create(&mut self, path: impl ToPath) -> Result {
        let route = Route::of(&path, self.node())?;
        // A container without `presence` must not select its case while it holds nothing.
        let steps = InstanceId::from(&route.steps[..]).owner().steps;
        Route::check_exact(&steps)?;
        let Some((last, ancestors)) = steps.split_last() else { return Ok(()) };
        match (last.node(), &last.predicates[..]) {
            (Some(Node { kind: Kind::Container { .. } | Kind::List { .. }, .. }), _) => {
                self.reach(&steps).map(drop)
            }
            (Some(node), [Predicate::Value(value)]) => {
                let parent = self.reach(ancestors)?;
                if super::field_at(parent, node)
                    .entries()
                    .and_then(|it| super::position_in(node, it, &last.key()))
                    .is_none()
                {
                    put(parent, node, &last.key(), Some(value.borrowed()));
                }
                Ok(())
            }
            (Some(node), [])
                if parse_for(node, String::new()).is_ok_and(|it| matches!(it.value, Value::Empty)) =>
            {
                self.set(&path, "")
            }
            _ => Err(DataError::invalid("it needs a value; use `set`").on(steps[..].into())),
        }
    }

    /// Removes each node that a path matches, and says whether there was any. A key that the path leaves
    /// out matches any value.
    ///
    /// # Errors
    /// If the path is malformed, names a node that the model lacks, or names a key or the root.
    pub fn remove(&mut self, path: impl ToPath) -> Result<bool> {
        let route = Route::of(&path, self.node())?;
        match route.steps.last().and_then(Step::node).is_none_or(Node::is_key) {
            true => Err(DataError::invalid("a key goes only with its entry, and the root never does")
                .on(route.steps[..].into())),
            false => Ok(remove(self.node(), self, &route, 0)),
        }
    }

    /// The content of a container or list entry, which is created if need be. An error changes nothing.
    pub(crate) fn reach(&mut self, steps: &[Step]) -> Result<&mut dyn Fields> {
        Route::check_exact(steps)?;
        let mut stored = Some(Instance::root(self));
        for (depth, step) in steps.iter().enumerate() {
            let (parent, node) = (stored, step.node().expect("a route has only nodes of its model"));
            stored = parent.and_then(|parent| parent.follow(step));
            if let (None, [Predicate::Position(position)]) = (stored, &step.predicates[..])
                && (!node.is_sequence() || *position != 1 + parent.map_or(0, |it| it.instances(node).len()))
            {
                return Err(DataError::new(DataErrorKind::NotFound, "there is no entry at this position")
                    .on(steps[..=depth].into()));
            }
        }
        Ok(steps.iter().fold(self as &mut dyn Fields, enter))
    }
}

fn enter<'t>(parent: &'t mut dyn Fields, step: &Step) -> &'t mut dyn Fields {
    let content = step.node().and_then(|node| match step.predicates[..] {
        [Predicate::Position(position)] => match field_at_mut(parent, node) {
            FieldMut::List(list) if position <= list.len() => Some(list.entry_mut(position - 1)),
            FieldMut::List(list) => Some(list.push()),
            _ => None,
        },
        _ => put(parent, node, &step.key(), None),
    });
    content.expect("only containers and list entries have nodes below them")
}
