//! Schema nodes and their constraints.

use std::fmt;
use std::sync::OnceLock;

use super::absence::Absent;
use super::below::{Below, Holds};
use super::table::Part;
use super::{Module, Schema, Type};
use crate::tree::Shape;
use crate::xpath::Parsed;

/// A node of a [`Schema`]. Start at [`Schema::root`], or ask a [`Cursor`](crate::Cursor).
pub struct Node {
    /// Its number in the schema, depth first from the root as 0.
    pub(crate) id: usize,
    pub(crate) name: &'static str,
    pub(crate) module: &'static Module,
    pub(crate) kind: Kind,
    pub(crate) config: bool,
    /// It is state, and its parent is configuration.
    pub(super) starts_state: bool,
    pub(crate) mandatory: bool,
    /// Its Rust type has no way to be absent, as for a mandatory input.
    pub(crate) required: bool,
    /// If this is false, nothing can be wrong for want of it or of anything below it.
    pub(crate) may_be_missed: bool,
    /// It is the input of an operation, or lies inside one.
    pub(crate) is_input: bool,
    /// Its value is kept out of messages.
    pub(crate) secret: bool,
    /// It is secret for no other reason than `default-deny-all`.
    pub(crate) only_denied: bool,
    /// Its values can be the same though `==` tells them apart.
    pub(crate) has_spellings: bool,
    pub(crate) deny_all: bool,
    pub(crate) deny_write: bool,
    pub(crate) holds: Holds,
    /// Where its children wait until `below` is first needed.
    pub(super) part: Option<Part>,
    pub(super) below: OnceLock<Below>,
    /// The members that the model has and the generator was told to leave out.
    pub(crate) omitted: Vec<(&'static Module, &'static str)>,
    pub(super) absent: Vec<Absent>,
    /// Its place among its parent's children.
    pub(crate) index: usize,
    /// Its number among the members and choices of its data parent.
    pub(crate) slot: usize,
    pub(crate) defaults: Vec<&'static str>,
    pub(crate) musts: Vec<Must>,
    pub(crate) whens: Vec<When>,
    pub(super) parent: OnceLock<&'static Node>,
    pub(crate) untyped_shape: OnceLock<&'static Shape>,
}

pub enum Kind {
    Root,
    Container {
        presence: bool,
    },
    /// Each of `uniques` holds the ids of its leaves.
    List {
        keys: usize,
        bounds: Bounds,
        user_ordered: bool,
        uniques: Vec<Vec<usize>>,
    },
    Leaf(&'static Type),
    LeafList {
        ty: &'static Type,
        bounds: Bounds,
        user_ordered: bool,
    },
    Choice {
        default: Option<usize>,
    },
    Case,
    AnyData,
    AnyXml,
    /// Takes the elements that no sibling describes: mounted data, or augments of an operation.
    Rest,
    Rpc,
    Action,
    Input,
    Output,
    Notification,
    Structure,
    YangData,
}

impl Kind {
    /// Whether it starts a tree of its own, and so is no field of its parent.
    pub(super) fn is_operation(&self) -> bool {
        matches!(self, Self::Rpc | Self::Action | Self::Notification | Self::Structure | Self::YangData)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds {
    pub min: usize,
    pub max: Option<usize>,
}

/// An XPath expression of the model, with what its prefixes mean.
pub struct Expression {
    pub text: &'static str,
    /// The module that an identity without a prefix belongs to.
    pub module: &'static Module,
    pub prefixes: Vec<(&'static str, &'static Module)>,
    pub(crate) parsed: OnceLock<Box<Result<Parsed, String>>>,
}

/// What the model wants said when a constraint fails.
#[derive(Clone, Copy, Debug, Default)]
pub struct ErrorText {
    pub message: Option<&'static str>,
    pub app_tag: Option<&'static str>,
}

pub struct Must {
    pub condition: Expression,
    pub error_text: ErrorText,
}

pub struct When {
    pub condition: Expression,
    /// RFC 7950 §7.21.5: the node itself, or else its closest ancestor that is a data node.
    pub context_is_self: bool,
    /// It is on configuration and needs state, so it cannot be judged.
    pub(crate) needs_state: bool,
}

impl Node {
    /// The model that it belongs to.
    #[inline]
    pub fn schema(&self) -> &'static Schema {
        self.module.schema()
    }

    /// Its parent in the schema, which may be a choice or a case. The root has none.
    #[inline]
    pub fn parent(&self) -> Option<&'static Node> {
        self.parent.get().copied()
    }

    /// The closest ancestor that is not a choice or a case.
    pub fn data_parent(&self) -> Option<&'static Node> {
        std::iter::successors(self.parent(), |node| node.parent()).find(|node| !node.is_choice_or_case())
    }

    #[inline]
    pub(super) fn is_choice_or_case(&self) -> bool {
        matches!(self.kind, Kind::Choice { .. } | Kind::Case)
    }

    /// The case that it is directly in, and that case's choice.
    #[inline]
    pub(crate) fn case(&self) -> Option<(&'static Node, &'static Node)> {
        let case = self.parent().filter(|parent| matches!(parent.kind, Kind::Case))?;
        Some((case, case.parent()?))
    }

    /// The type of a leaf or leaf-list.
    #[inline]
    pub fn ty(&self) -> Option<&'static Type> {
        match self.kind {
            Kind::Leaf(ty) | Kind::LeafList { ty, .. } => Some(ty),
            _ => None,
        }
    }

    /// The key leaves of a list.
    #[inline]
    pub fn keys(&self) -> &[&'static Node] {
        match self.kind {
            Kind::List { keys, .. } => &self.children()[..keys],
            _ => &[],
        }
    }

    /// Whether it is a key of a list.
    pub fn is_key(&self) -> bool {
        self.parent()
            .is_some_and(|parent| matches!(parent.kind, Kind::List { keys, .. } if self.index < keys))
    }

    /// Whether data can hold it as a child of its parent.
    pub(crate) fn is_data(&self) -> bool {
        use Kind::{AnyData, AnyXml, Container, Leaf, LeafList, List, Rest};
        matches!(
            self.kind,
            Container { .. } | List { .. } | Leaf(_) | LeafList { .. } | AnyData | AnyXml | Rest
        )
    }

    /// Whether it is a list or leaf-list that is `ordered-by user`.
    pub fn is_user_ordered(&self) -> bool {
        matches!(self.kind, Kind::List { user_ordered: true, .. } | Kind::LeafList { user_ordered: true, .. })
    }

    /// Whether it is a container without `presence`, which means nothing when it is empty.
    pub(crate) fn is_only_grouping(&self) -> bool {
        matches!(self.kind, Kind::Container { presence: false })
    }

    /// Whether the two are in different cases of one choice.
    pub(crate) fn excludes(&self, other: &Node) -> bool {
        let cases = |node: &Node| std::iter::successors(node.case(), |(_, choice)| choice.case());
        cases(self).any(|(case, choice)| {
            cases(other).any(|(rival, same)| std::ptr::eq(choice, same) && case.id != rival.id)
        })
    }

    /// Whether two instances of it may be the same: a keyless list, or a state leaf-list.
    pub(crate) fn is_sequence(&self) -> bool {
        match self.kind {
            Kind::List { keys, .. } => keys == 0,
            Kind::LeafList { .. } => !self.config,
            _ => false,
        }
    }

    /// The child that takes unknown elements, which is always the last.
    pub(crate) fn rest(&self) -> Option<&'static Node> {
        self.children().last().copied().filter(|child| matches!(child.kind, Kind::Rest))
    }

    /// The member or operation of this name and module.
    pub fn find(&self, module: &Module, name: &str) -> Option<&'static Node> {
        let mut candidates = self.data_children().iter().chain(self.operations());
        candidates.find(|node| node.name == name && node.module.namespace == module.namespace).copied()
    }

    /// The node whose element goes around this one when it is a whole document.
    pub(crate) fn element(&'static self) -> Option<&'static Node> {
        match self.kind {
            Kind::Root | Kind::Output | Kind::YangData => None,
            Kind::Input => self.parent(),
            _ => Some(self),
        }
    }

    /// The cause for a bad value, or less if that would show a secret.
    pub(crate) fn unless_secret(&self, cause: String) -> String {
        if self.secret { "the value is invalid, and is not shown because it is secret".into() } else { cause }
    }

    /// Whether a sibling from another module has the same name.
    pub(crate) fn has_namesake(&self) -> bool {
        let siblings = self.data_parent().map_or(&[][..], Node::data_children);
        siblings.iter().any(|sibling| sibling.name == self.name && sibling.id != self.id)
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.module.name, self.name)
    }
}
