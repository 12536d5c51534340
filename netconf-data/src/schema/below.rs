//! What is below a node. A large schema makes the children of a node when they are first asked for, so
//! nothing may visit all nodes: [`Holds`] says which subtrees a search can pass over.

use foldhash::HashSet;
use netconf_syntax::holds;

use super::{EDITED, Kind, Module, Node, Schema};
use crate::xpath::{members, requires_instance};

/// The children of a node.
#[derive(Default)]
pub(super) struct Below {
    /// What its struct has a field for, in the order of the fields. A list's keys come first.
    /// A choice has its cases here, and an rpc or action its input and output.
    pub children: Vec<&'static Node>,
    /// The data nodes among the children, seen through choices and cases.
    pub members: Vec<&'static Node>,
    /// The rpcs, actions, notifications and structures that are declared in it.
    pub operations: Vec<&'static Node>,
    pub keys_have_spellings: bool,
    has_required: bool,
}

/// What occurs anywhere below a node, outside its operations.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Holds(pub(super) u8);

impl Holds {
    pub const DEFAULT: Self = Self(holds::DEFAULT);
    pub const CONFIG_DEFAULT: Self = Self(holds::CONFIG_DEFAULT);
    pub const WHEN: Self = Self(holds::WHEN);
    pub const DENY_ALL: Self = Self(holds::DENY_ALL);
    /// A child that [is demanding](Node::is_demanding).
    const DEMAND: Self = Self(holds::DEMAND);

    #[inline]
    pub fn has(self, all: Self) -> bool {
        self.0 & all.0 == all.0
    }

    /// What a node adds to its parent.
    fn of(node: &Node) -> u8 {
        let when = |is_so: bool, holds: Self| if is_so { holds.0 } else { 0 };
        let own = when(!node.defaults.is_empty(), Self(Self::DEFAULT.0 | Self::CONFIG_DEFAULT.0))
            | when(!node.whens.is_empty(), Self::WHEN)
            | when(node.deny_all, Self::DENY_ALL)
            | when(node.is_demanding(), Self::DEMAND);
        (own | node.holds.0 & !Self::DEMAND.0) & !when(node.starts_state, Self::CONFIG_DEFAULT)
    }
}

impl Below {
    pub fn push(&mut self, child: &'static Node) {
        if child.kind.is_operation() {
            return self.operations.push(child);
        }
        self.children.push(child);
        self.has_required |= child.required || child.is_choice_or_case() && child.has_required();
        match child.kind {
            Kind::Choice { .. } | Kind::Case => self.members.extend(child.data_children()),
            Kind::Rest | Kind::Input | Kind::Output => {}
            _ => self.members.push(child),
        }
    }

    pub fn link_to(&self, parent: &'static Node) {
        for child in self.children.iter().chain(&self.operations) {
            child.parent.get_or_init(|| parent);
        }
    }

    pub fn holds(&self) -> Holds {
        Holds(self.children.iter().fold(0, |holds, child| holds | Holds::of(child)))
    }
}

impl Node {
    #[inline]
    pub(super) fn below(&self) -> &Below {
        match self.below.get() {
            Some(below) => below,
            None => self.read_below(),
        }
    }

    #[cold]
    fn read_below(&self) -> &Below {
        self.below.get_or_init(|| {
            // The children need their parent for the life of the program, which `self` does not promise.
            let (schema, part) = (self.schema(), self.part.expect("a node has its children or a part"));
            schema.reader.below(schema.node(self.id), part).expect(EDITED)
        })
    }

    /// Whether a child is required, or a node in one of its choices.
    #[inline]
    pub(crate) fn has_required(&self) -> bool {
        self.below().has_required
    }

    /// Whether its values, or its keys, can be the same though `==` tells them apart.
    #[inline]
    pub(crate) fn is_named_by_spellings(&self) -> bool {
        self.has_spellings || self.below().keys_have_spellings
    }

    /// Whether a constraint of it, or of what is implied below it, holds even while it is not stored.
    pub(super) fn is_demanding(&self) -> bool {
        let below = self.holds.has(Holds::DEMAND);
        match self.kind {
            Kind::Container { presence } => !presence && (below || !self.musts.is_empty()),
            Kind::Choice { default } => self.mandatory || default.is_some() && below,
            Kind::Case => below,
            _ if !self.defaults.is_empty() => self.looks_around(),
            Kind::List { bounds, .. } | Kind::LeafList { bounds, .. } => bounds.min > 0,
            _ => self.mandatory,
        }
    }

    /// Whether a leaf has constraints that involve other nodes.
    #[inline]
    pub(crate) fn looks_around(&self) -> bool {
        !self.musts.is_empty() || self.ty().is_some_and(|ty| members(ty).any(requires_instance))
    }

    /// The node of this number, if it is this one or is below it.
    pub(crate) fn descendant(&'static self, id: usize) -> Option<&'static Node> {
        let last_up_to =
            |nodes: &[&'static Node]| nodes[..nodes.partition_point(|it| it.id <= id)].last().copied();
        let mut node = self;
        while node.id != id {
            let candidates = last_up_to(node.children()).into_iter().chain(last_up_to(node.operations()));
            node = candidates.max_by_key(|candidate| candidate.id)?;
        }
        Some(node)
    }
}

impl Schema {
    /// The first nodes that pass a test of their name, kind and module.
    pub(crate) fn first_nodes(&self, count: usize, test: &dyn Fn(&Node) -> bool) -> Vec<&'static Node> {
        let mut search = Search { count, test, found: Vec::new(), fruitless: HashSet::default() };
        search.below(self.root);
        search.found
    }
}

struct Search<'a> {
    count: usize,
    test: &'a dyn Fn(&Node) -> bool,
    found: Vec<&'static Node>,
    /// The parts in which nothing was found, each with the module that its nodes inherited.
    fruitless: HashSet<(usize, *const Module)>,
}

impl Search<'_> {
    fn below(&mut self, node: &'static Node) {
        let part = node.part.map(|part| (part.number, std::ptr::from_ref(node.module)));
        if part.is_some_and(|part| self.fruitless.contains(&part)) {
            return;
        }
        let (mut children, before) = ([node.children(), node.operations()].concat(), self.found.len());
        children.sort_by_key(|child| child.id);
        for child in children {
            if self.found.len() == self.count {
                return;
            }
            self.found.extend((self.test)(child).then_some(child));
            self.below(child);
        }
        self.fruitless.extend(part.filter(|_| self.found.len() == before));
    }
}
