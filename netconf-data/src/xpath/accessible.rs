//! The accessible tree (RFC 7950 §6.4.1): what is stored, and what defaults and containers imply.

use std::rc::Rc;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::conditions::Conditions;
use super::functions::Compiled;
use super::index::Set;
use super::paths::SetKey;
use super::{Fault, Outcome};
use crate::cursor::{Content, Cursor, Instance};
use crate::path::{InstanceId, Predicate, Step};
use crate::schema::{Kind, Node};
use crate::tree::{Data, Field, is_empty};
use crate::value::default_values;

pub type Found<'a> = SmallVec<[Cursor<'a>; 2]>;

/// One piece of data as XPath sees it, with all that was learnt about it. The data cannot change
/// meanwhile, so nothing here goes stale.
pub struct Accessible<'a> {
    pub(super) root: Cursor<'a>,
    /// An operation or notification, which hangs in the tree without being stored there.
    pub(super) graft: Option<Cursor<'a>>,
    /// Only what is stored counts, as for a filter.
    pub(super) as_stored: bool,
    pub(super) sees_state: bool,
    pub(super) work_left: u64,
    pub(super) depth: usize,
    pub(super) conditions: Conditions<'a>,
    pub(super) sets: HashMap<SetKey, Rc<Set<'a>>>,
    /// By expression, and whether the text is ASCII.
    pub(super) patterns: HashMap<(String, bool), Option<Compiled>>,
    /// How many nodes are in `sets`.
    pub(super) kept_nodes: usize,
}

/// How a member exists in its parent.
pub(super) enum Presence<'a> {
    Absent,
    Stored,
    Implied,
    Dummy(Cursor<'a>),
}

/// What lies around an operation or notification.
#[derive(Clone, Copy, Default)]
pub struct Surroundings<'a> {
    pub datastore: Option<&'a dyn Data>,
    pub parent: Option<&'a InstanceId>,
}

/// Why data cannot be placed in its surroundings.
pub enum Misplaced {
    OtherModel,
    WrongParent,
    NoParent,
    Fault(Fault),
}

impl<'a> Accessible<'a> {
    /// The tree, and the node in it that is the data.
    pub fn new(
        data: &'a dyn Data,
        around: Surroundings<'a>,
        work_limit: u64,
    ) -> Result<(Self, Cursor<'a>), Misplaced> {
        let (node, content) = (data.node(), Content::Fields(Some(data)));
        let top = node.schema().root();
        if matches!(node.kind, Kind::Root | Kind::YangData) {
            let root = Cursor::root(node, content);
            return Ok((Self::over(root.clone(), work_limit), root));
        }
        let root = match around.datastore {
            Some(datastore) if !std::ptr::eq(datastore.node(), top) => return Err(Misplaced::OtherModel),
            Some(datastore) => Content::Fields(Some(datastore)),
            None => Content::Outline(Step::new(top).into()),
        };
        let mut tree = Self::over(Cursor::root(top, root), work_limit);
        let cursor = tree.parent_of(node, around.parent)?.child(node, 0, content);
        tree.graft = Some(cursor.clone());
        Ok((tree, cursor))
    }

    fn over(root: Cursor<'a>, work_limit: u64) -> Self {
        Self {
            root,
            graft: None,
            as_stored: false,
            sees_state: true,
            work_left: work_limit,
            depth: 0,
            conditions: Conditions::default(),
            sets: HashMap::default(),
            patterns: HashMap::default(),
            kept_nodes: 0,
        }
    }

    fn parent_of(&mut self, node: &'static Node, path: Option<&InstanceId>) -> Result<Cursor<'a>, Misplaced> {
        let ancestors = std::iter::successors(node.data_parent(), |node| node.data_parent());
        let mut steps: Vec<Step> = ancestors
            .filter(|it| !matches!(it.kind, Kind::Root | Kind::Rpc | Kind::Action))
            .map(Step::new)
            .collect();
        steps.reverse();
        if let Some(path) = path {
            if !path.steps.iter().map(|step| &step.name).eq(steps.iter().map(|step| &step.name)) {
                return Err(Misplaced::WrongParent);
            }
            steps
                .iter_mut()
                .zip(&path.steps)
                .for_each(|(own, given)| own.predicates.clone_from(&given.predicates));
        }
        let mut parent = self.root.clone();
        for step in steps {
            let node = step.node().ok_or(Misplaced::WrongParent)?;
            parent = match parent.content() {
                Content::Fields(_) if step.names_one() => match self.follow(&parent, &step) {
                    Ok(found) => found.ok_or(Misplaced::NoParent)?,
                    Err(Fault::Unknown) => parent.child(node, 0, Content::Outline(step.into())),
                    Err(fault) => return Err(Misplaced::Fault(fault)),
                },
                _ => parent.child(node, 0, Content::Outline(step.into())),
            };
        }
        Ok(parent)
    }

    #[inline]
    pub(super) fn spend(&mut self, steps: usize) -> Outcome<()> {
        let left = self.work_left.checked_sub(steps as u64);
        self.work_left = left.unwrap_or(0);
        left.map(drop).ok_or(Fault::TooMuchWork)
    }

    /// For a step to where the data may have nodes that we cannot see.
    pub(super) fn unknown(&self) -> Outcome<()> {
        if self.as_stored { Ok(()) } else { Err(Fault::Unknown) }
    }

    pub(super) fn presence(&mut self, parent: &Cursor<'a>, node: &'static Node) -> Outcome<Presence<'a>> {
        self.spend(1)?;
        if !node.config && !self.sees_state {
            return Ok(Presence::Absent);
        }
        if let Some(altered) = self.conditions.alteration(parent, node) {
            return Ok(altered);
        }
        let is_stored = !is_empty(parent.field(node));
        let may_exist = is_stored || can_be_implied(node) && is_in_effect(parent, node);
        if self.as_stored || !may_exist {
            return Ok(if is_stored { Presence::Stored } else { Presence::Absent });
        }
        match self.is_allowed(parent, node) {
            Ok(false) => Ok(Presence::Absent),
            Ok(true) | Err(Fault::Unknown) if is_stored => Ok(Presence::Stored),
            verdict => verdict.map(|_| Presence::Implied),
        }
    }

    /// Appends the instances of a member.
    pub fn instances(
        &mut self,
        parent: &Cursor<'a>,
        node: &'static Node,
        found: &mut Found<'a>,
    ) -> Outcome<()> {
        let before = found.len();
        match &parent.content() {
            Content::Fields(_) => match self.presence(parent, node)? {
                Presence::Absent => {}
                Presence::Stored => {
                    let field = parent.field(node);
                    let count = field.entries().map_or(1, |entries| entries.len());
                    found.reserve(count);
                    found.extend((0..count).filter_map(|position| stored(parent, node, field, position)));
                }
                Presence::Implied => found.extend(implied(parent, node)),
                Presence::Dummy(dummy) => found.push(dummy),
            },
            Content::Outline(step) => found.extend(self.outlined(parent, step, node)?),
            _ => {}
        }
        self.spend(found.len() - before)
    }

    fn outlined(&self, parent: &Cursor<'a>, step: &Step, node: &'static Node) -> Outcome<Option<Cursor<'a>>> {
        let key = step.predicates.iter().find_map(|predicate| match predicate {
            Predicate::Key(name, value) if node.is_key() && name.local() == node.name => Some(value),
            _ => None,
        });
        if let Some(key) = key {
            return Ok(Some(parent.leaf(node, 0, key.clone())));
        }
        match self.graft.iter().flat_map(Cursor::lineage).find(|cursor| cursor.node().id == node.id) {
            // A list has other entries than the one that the operation is in.
            Some(next) if self.as_stored || !matches!(node.kind, Kind::List { .. }) => Ok(Some(next.clone())),
            _ => self.unknown().map(|()| None),
        }
    }

    /// The operation, if this is its parent.
    pub(super) fn grafted_on(&self, parent: &Cursor<'a>) -> Option<Cursor<'a>> {
        let graft = self.graft.as_ref().filter(|graft| !graft.node().config && self.sees_state)?;
        let is_member = || parent.node().data_children().iter().any(|member| member.id == graft.node().id);
        (graft.parent()?.id() == parent.id() && !is_member()).then(|| graft.clone())
    }
}

/// The instance at a position of what a field stores.
#[inline]
pub fn stored<'a>(
    parent: &Cursor<'a>,
    node: &'static Node,
    field: Field<'a>,
    position: usize,
) -> Option<Cursor<'a>> {
    let instance = Instance { node, position, field };
    Some(match instance.value() {
        Some(scalar) => parent.leaf(node, position, scalar),
        None => parent.child(node, position, Content::Fields(Some(instance.content()?))),
    })
}

/// The instances of a member for which nothing is stored, given that they are in effect.
pub fn implied<'a>(parent: &Cursor<'a>, node: &'static Node) -> Found<'a> {
    match node.kind {
        Kind::Container { presence: false } => {
            [parent.child(node, 0, Content::Fields(None))].into_iter().collect()
        }
        _ => default_values(node)
            .flatten()
            .enumerate()
            .map(|(at, value)| parent.leaf(node, at, value))
            .collect(),
    }
}

#[inline]
pub fn can_be_implied(node: &Node) -> bool {
    matches!(node.kind, Kind::Container { presence: false }) || !node.defaults.is_empty()
}

/// The case that has data.
pub fn selected_case(choice: &Node, field: Field<'_>) -> Option<&'static Node> {
    let Field::Choice(slot) = field else { return None };
    choice.children().get(slot.get().filter(|_| !is_empty(field))?.0).copied()
}

pub fn default_case(choice: &Node) -> Option<&'static Node> {
    let Kind::Choice { default } = choice.kind else { return None };
    choice.children().get(default?).copied()
}

/// RFC 7950 §7.6.1: each case around it has data, or is the default of a choice that has none.
fn is_in_effect(parent: &Cursor<'_>, node: &Node) -> bool {
    node.case().is_none_or(|(case, choice)| {
        let in_effect = selected_case(choice, parent.field(choice)).or_else(|| default_case(choice));
        in_effect.is_some_and(|it| it.id == case.id) && is_in_effect(parent, choice)
    })
}
