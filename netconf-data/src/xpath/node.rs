//! What XPath needs of a cursor beyond walking: identity, document order, and values as a device reads them.

use std::cmp::Ordering;
use std::rc::Rc;

use crate::cursor::{Content, Cursor, Link};
use crate::path::{InstanceId, Step};
use crate::schema::{Base, Node};
use crate::value::canonical::canonical;
use crate::value::{JsonScope, Scalar, Value, parse};

/// The same for every cursor on one node, however it was reached.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Id {
    entry: usize,
    node: usize,
    position: u32,
    depth: u32,
}

impl<'a> Cursor<'a> {
    /// A leaf or leaf-list entry. Text in a union is read as a device would read it.
    #[inline]
    pub(crate) fn leaf(&self, node: &'static Node, position: usize, scalar: Scalar<'a>) -> Self {
        let union = node.ty().filter(|ty| scalar.member > 0 && matches!(ty.base, Base::Union(_)));
        let value = match (union, &scalar.value) {
            (Some(ty), Value::String(text)) if !text.contains(':') => {
                // Whether a bare word is an identity depends on the encoding.
                let read = parse(ty, text.clone(), &JsonScope(node.module)).map(|read| read.value);
                read.ok().filter(|value| !value.names_modules()).unwrap_or(scalar.value)
            }
            _ => scalar.value,
        };
        let value = if node.has_spellings { canonical(node, &value).into_owned() } else { value };
        self.child(node, position, Content::Value(value))
    }

    /// The same leaf with its value as another type reads it, if that differs.
    pub(crate) fn read_as(&self, value: Option<Value<'static>>) -> Self {
        match (value, self.parent()) {
            (Some(value), Some(parent)) => parent.child(self.node(), self.position(), Content::Value(value)),
            _ => self.clone(),
        }
    }

    #[inline]
    pub(crate) fn id(&self) -> Id {
        let Link { entry, node, position, depth, .. } = *self.0;
        Id { entry, node: node.id, position, depth }
    }

    /// The path of a member, with all its entries if it has any.
    pub(crate) fn path_to(&self, member: &'static Node) -> InstanceId {
        let mut path = self.path();
        path.steps.push(Step::new(member));
        path
    }

    /// Document order, in which siblings stand as in the schema.
    pub(crate) fn order(&self, other: &Self) -> Ordering {
        match (self.0.depth.cmp(&other.0.depth), self.parent(), other.parent()) {
            _ if Rc::ptr_eq(&self.0, &other.0) => Ordering::Equal,
            (Ordering::Greater, Some(parent), _) => parent.order(other).then(Ordering::Greater),
            (Ordering::Less, _, Some(parent)) => self.order(parent).then(Ordering::Less),
            (_, Some(a), Some(b)) => {
                a.order(b).then((self.node().id, self.0.position).cmp(&(other.node().id, other.0.position)))
            }
            _ => Ordering::Equal,
        }
    }
}
