//! Paths to data nodes.
//!
//! A typed [`Path`], which a generated model's `root()` starts, knows the type of its target, whether that is
//! configuration, and whether it has wildcards. Most programs never name the types that say so.
//!
//! An [`InstanceId`] is a list of steps. `parse` and `write` turn it from and into text, and `resource`
//! from and into RESTCONF's. `typed` wraps it for generated code, with `form` for what a path leads to and
//! `reach` for how many nodes it matches.

pub mod form;
mod parse;
pub(crate) mod reach;
mod resource;
mod steps;
pub(crate) mod typed;
mod write;

use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

pub use self::reach::{Each, Exact, Given, Keys, Many, One, Reach, Select, Selection, Wild, wildcard_keys};
pub use self::typed::{
    Config, ConfigKey, End, InConfig, Leaf, LeafList, Path, Place, State, UniquePlace, Writable,
};
pub(crate) use self::write::Hide;
pub use super::query::Extract;
use super::schema::Node;
pub use super::tree::Template;
use super::tree::{Fields, KeyValues, key_of};
use super::value::canonical::same_value;
use super::value::leaf::leaf;
use super::value::{ModuleName, Scalar, Value};

/// The one variable that a path of NACM may have (RFC 8341 §3.5.2).
const USER: &str = "$USER";

/// The path of a data node: the value of an `instance-identifier`, and the place of an error.
///
/// It displays as in JSON (RFC 7951 §6.11): `/ietf-interfaces:interfaces/interface[name='eth0']`.
/// The alternate form, `{:#}`, leaves out each module that is not needed to tell siblings apart.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct InstanceId {
    pub(crate) steps: Vec<Step>,
}

leaf!(InstanceId, InstanceId::default(), |this| Value::InstanceId(Cow::Borrowed(this)), Value::InstanceId(path) => path.into_owned());

/// One step of an [`InstanceId`]: a node, and for a list the keys of an entry.
#[derive(Clone, Debug)]
pub struct Step {
    pub(crate) name: Name,
    /// Keys are in the order of the list's `key` statement. One that is left out matches any value.
    pub(crate) predicates: Vec<Predicate>,
}

#[derive(Clone, Debug)]
pub(crate) enum Name {
    Node(&'static Node),
    /// A node that the model does not have.
    Other(Arc<(ModuleName, Box<str>)>),
}

#[derive(Clone, Debug)]
pub(crate) enum Predicate {
    Key(Name, Scalar<'static>),
    /// An entry of a leaf-list.
    Value(Scalar<'static>),
    /// An entry of a keyless list, counted from 1.
    Position(usize),
}

impl InstanceId {
    /// Whether it has no steps, and so names the whole tree.
    pub fn is_root(&self) -> bool {
        self.steps.is_empty()
    }

    /// Whether it is `ancestor` or lies below it. A key that `ancestor` leaves out matches any value.
    pub fn starts_with(&self, ancestor: impl AsRef<InstanceId>) -> bool {
        let ancestor = ancestor.as_ref();
        self.steps.len() >= ancestor.steps.len()
            && self.steps.iter().zip(&ancestor.steps).all(|(step, pattern)| step.matches(pattern))
    }

    pub(crate) fn prepend(&mut self, step: Step) {
        self.steps.insert(0, step);
    }
}

impl Step {
    /// The step to a node. For a list or leaf-list, it stands for every entry.
    pub fn new(node: &'static Node) -> Self {
        Self { name: Name::Node(node), predicates: Vec::new() }
    }

    pub(crate) fn other(module: ModuleName, name: &str) -> Self {
        Self { name: Name::Other(Arc::new((module, name.into()))), predicates: Vec::new() }
    }

    /// The step to an entry of a list, which is at `position` if the list has no keys.
    pub(crate) fn entry(list: &'static Node, entry: &dyn Fields, position: usize) -> Self {
        if list.keys().is_empty() {
            return Self { name: Name::Node(list), predicates: vec![Predicate::Position(position + 1)] };
        }
        let key = |key: &&'static Node| {
            Some(Predicate::Key(Name::Node(key), key_of(entry, key.index)?.into_owned()))
        };
        Self { name: Name::Node(list), predicates: list.keys().iter().filter_map(key).collect() }
    }

    /// The step to a value of a leaf-list.
    pub(crate) fn value(leaf_list: &'static Node, value: Scalar<'_>) -> Self {
        Self { name: Name::Node(leaf_list), predicates: vec![Predicate::Value(value.into_owned())] }
    }

    /// What the model says of its node, if the model has that.
    #[inline]
    pub fn node(&self) -> Option<&'static Node> {
        self.name.node()
    }

    /// The values of the keys that it gives, or its value in a leaf-list.
    pub(crate) fn key(&self) -> KeyValues<'_> {
        let values = self.predicates.iter().filter_map(|predicate| match predicate {
            Predicate::Key(_, value) | Predicate::Value(value) => Some(value.borrowed()),
            Predicate::Position(_) => None,
        });
        values.collect()
    }
}

impl Name {
    pub fn node(&self) -> Option<&'static Node> {
        match self {
            Self::Node(node) => Some(node),
            Self::Other(_) => None,
        }
    }

    pub fn local(&self) -> &str {
        match self {
            Self::Node(node) => node.name,
            Self::Other(other) => &other.1,
        }
    }

    pub fn module(&self) -> ModuleName {
        match self {
            Self::Node(node) => ModuleName::Known(node.module),
            Self::Other(other) => other.0.clone(),
        }
    }
}

impl Predicate {
    /// The key leaf that it compares, if the model has that.
    pub(crate) fn key(&self) -> Option<&'static Node> {
        match self {
            Self::Key(name, _) => name.node(),
            _ => None,
        }
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.local() == other.local() && self.module() == other.module()
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.local().hash(state);
    }
}

impl Step {
    /// Whether two of its predicates say the same. Values are compared by text, since one of the two
    /// paths may have been read without their types.
    fn agree(&self, a: &Predicate, b: &Predicate) -> bool {
        let same = |leaf: &Name, a: &Scalar<'_>, b: &Scalar<'_>| {
            let (text, other) = (a.value.text(), b.value.text());
            text == other
                || text.eq_ignore_ascii_case(&other)
                    && leaf.node().is_some_and(|leaf| same_value(leaf, &a.value, &b.value))
        };
        match (a, b) {
            (Predicate::Key(name, a), Predicate::Key(other, b)) => name == other && same(name, a, b),
            (Predicate::Value(a), Predicate::Value(b)) => same(&self.name, a, b),
            (Predicate::Position(a), Predicate::Position(b)) => a == b,
            _ => false,
        }
    }
}

impl PartialEq for Step {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
            && self.predicates.len() == other.predicates.len()
            && self.predicates.iter().zip(&other.predicates).all(|(a, b)| self.agree(a, b))
    }
}

impl Eq for Step {}

impl Hash for Step {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
        for predicate in &self.predicates {
            match predicate {
                Predicate::Key(_, scalar) | Predicate::Value(scalar) => {
                    scalar.value.text().to_ascii_lowercase().hash(state)
                }
                Predicate::Position(position) => position.hash(state),
            }
        }
    }
}
