//! A node of the accessible tree. Structs do not know their parents, so the way down is kept here.

use std::cmp::Ordering;
use std::ops::Deref;
use std::rc::Rc;

use crate::data::path::{InstanceId, Step};
use crate::data::schema::{Base, Kind, Node};
use crate::data::tree::{Field, Fields, field_at};
use crate::data::value::{JsonScope, Scalar, Value, parse};

#[derive(Clone)]
pub struct Cursor<'a>(Rc<Instance<'a>>);

pub struct Instance<'a> {
    pub parent: Option<Cursor<'a>>,
    pub node: &'static Node,
    pub content: Content<'a>,
    /// Among the entries of its list or leaf-list.
    position: u32,
    depth: u32,
    /// The address of the closest list entry.
    entry: usize,
}

pub enum Content<'a> {
    /// `None` for a container that is only implied.
    Fields(Option<&'a dyn Fields>),
    Value(Value<'a>),
    /// The text inside its parent, which is a leaf.
    Text,
    /// RFC 7950 §7.21.5: it stands in for a node while that node's `when` is evaluated.
    Dummy,
    /// An ancestor of an operation, of which only this step is known.
    Outline(Box<Step>),
}

/// The same for every cursor on one node, however it was reached.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Id {
    entry: usize,
    node: usize,
    position: u32,
    depth: u32,
}

impl<'a> Deref for Cursor<'a> {
    type Target = Instance<'a>;

    #[inline]
    fn deref(&self) -> &Instance<'a> {
        &self.0
    }
}

impl<'a> Cursor<'a> {
    pub fn root(node: &'static Node, content: Content<'a>) -> Self {
        Self(Rc::new(Instance { parent: None, node, content, position: 0, depth: 0, entry: 0 }))
    }

    #[inline]
    pub fn child(&self, node: &'static Node, position: usize, content: Content<'a>) -> Self {
        let (entry, position) = match (&node.kind, &content) {
            (Kind::List { .. }, Content::Fields(Some(entry))) => {
                (std::ptr::from_ref(*entry).addr(), position as u32)
            }
            (_, Content::Dummy | Content::Outline(_)) => (self.entry, u32::MAX),
            _ => (self.entry, position as u32),
        };
        let parent = Some(self.clone());
        Self(Rc::new(Instance { parent, node, content, position, depth: self.depth + 1, entry }))
    }

    /// A leaf or leaf-list entry. Text in a union is read as a device would read it.
    #[inline]
    pub fn leaf(&self, node: &'static Node, position: usize, scalar: Scalar<'a>) -> Self {
        let union = node.ty().filter(|ty| scalar.member > 0 && matches!(ty.base, Base::Union(_)));
        let value = match (union, &scalar.value) {
            (Some(ty), Value::String(text)) if !text.contains(':') => {
                // Whether a bare word is an identity depends on the encoding.
                let read = parse(ty, text.clone(), &JsonScope(node.module)).map(|read| read.value);
                read.ok().filter(|value| !value.names_modules()).unwrap_or(scalar.value)
            }
            _ => scalar.value,
        };
        self.child(node, position, Content::Value(value))
    }

    /// The same leaf with its value as another type reads it, if that differs.
    pub fn read_as(&self, value: Option<Value<'static>>) -> Self {
        match (value, &self.parent) {
            (Some(value), Some(parent)) => parent.child(self.node, self.position(), Content::Value(value)),
            _ => self.clone(),
        }
    }

    pub fn position(&self) -> usize {
        self.position as usize
    }

    #[inline]
    pub fn id(&self) -> Id {
        Id { entry: self.entry, node: self.node.id, position: self.position, depth: self.depth }
    }

    /// What is stored for a member or choice of this node.
    #[inline]
    pub fn field(&self, node: &Node) -> Field<'a> {
        match self.content {
            Content::Fields(Some(fields)) => field_at(fields, node),
            _ => Field::Absent,
        }
    }

    #[inline]
    pub fn value(&self) -> Option<&Value<'a>> {
        match &self.content {
            Content::Value(value) => Some(value),
            _ => None,
        }
    }

    /// The schema node that gives it its name, unless it is the root or text.
    pub fn element(&self) -> Option<&'static Node> {
        match (&self.content, &self.node.kind) {
            (Content::Text, _) => None,
            (_, Kind::Input | Kind::Output) => self.node.parent(),
            _ => self.parent.as_ref().map(|_| self.node),
        }
    }

    /// Itself, and then each ancestor up to the root.
    pub fn lineage(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |cursor| cursor.parent.as_ref())
    }

    pub fn path(&self) -> InstanceId {
        let step = |cursor: &Self| {
            let node = cursor.element()?;
            Some(match (&node.kind, &cursor.content) {
                (_, Content::Outline(step)) => (**step).clone(),
                (Kind::List { .. }, Content::Fields(Some(entry))) => {
                    Step::entry(node, *entry, cursor.position())
                }
                (Kind::LeafList { .. }, Content::Value(value)) => Step::value(node, value.clone().into()),
                _ => Step::new(node),
            })
        };
        let mut steps: Vec<Step> = self.lineage().filter_map(step).collect();
        steps.reverse();
        InstanceId { steps }
    }

    /// The path of a member, with all its entries if it has any.
    pub fn path_to(&self, member: &'static Node) -> InstanceId {
        let mut path = self.path();
        path.steps.push(Step::new(member));
        path
    }

    /// Document order, in which siblings stand as in the schema.
    pub fn order(&self, other: &Self) -> Ordering {
        match (self.depth.cmp(&other.depth), &self.parent, &other.parent) {
            _ if Rc::ptr_eq(&self.0, &other.0) => Ordering::Equal,
            (Ordering::Greater, Some(parent), _) => parent.order(other).then(Ordering::Greater),
            (Ordering::Less, _, Some(parent)) => self.order(parent).then(Ordering::Less),
            (_, Some(a), Some(b)) => {
                a.order(b).then((self.node.id, self.position).cmp(&(other.node.id, other.position)))
            }
            _ => Ordering::Equal,
        }
    }
}
