//! Which name each node gets, in each of the ways in which generated code names it.

use std::borrow::Cow;

use netconf_syntax::name::is_only_numbered;

use super::Plan;
use crate::error::Diagnostic;
use crate::names::{self, Candidate, Name};
use crate::record::Interner;
use crate::schema::{Kind, ModuleId, NodeId, Section};

/// What the generator itself defines or names beside the top-level nodes. Adding to it would rename
/// users' types, so anything new at the top level must be a function or a constant.
#[rustfmt::skip]
const TOP_LEVEL_NAMES: [&str; 10] = [
    "Root", "annotation", "identity", "netconf_runtime", "notification", "path", "rpc", "rustfmt", "structure",
    "typedef",
];

/// The methods that a `Path` has of its own, which would hide a child's. It can gain no other.
#[rustfmt::skip]
const PATH_METHODS: [&str; 15] = [
    "as_raw", "as_ref", "clone", "clone_from", "clone_into", "eq", "into", "matching", "ne", "to_filter",
    "to_instance_id", "to_owned", "to_string", "try_into", "view",
];

impl Section {
    pub(crate) const ALL: [Self; 4] = [Self::Data, Self::Rpc, Self::Notification, Self::Structure];

    /// The module that holds its types. Those of data are at the top.
    pub(crate) fn module(self) -> Option<&'static str> {
        match self {
            Self::Data => None,
            Self::Rpc => Some("rpc"),
            Self::Notification => Some("notification"),
            Self::Structure => Some("structure"),
        }
    }
}

/// What else is in the module that holds a node's type.
#[derive(Clone, Copy)]
pub enum Scope {
    TopLevel,
    Input,
    Other,
}

impl Scope {
    /// The name of a node's type and module, which steps aside from what the generator puts beside it.
    pub fn item_name(self, name: &Name) -> Name {
        name.avoiding(match self {
            Self::TopLevel => &TOP_LEVEL_NAMES,
            Self::Input => &["Output", "output"],
            Self::Other => &[],
        })
    }
}

/// The name of a node's method in a path.
pub fn method_name(name: &Name) -> Name {
    name.avoiding(&PATH_METHODS)
}

/// An index into [`Names::all`].
pub type NameId = usize;

/// The distinct names of a model's nodes.
#[derive(Default)]
pub struct Names {
    pub all: Vec<Name>,
    snakes: Interner,
    /// YANG names, which number `plain`.
    texts: Interner,
    plain: Vec<NameId>,
    /// By name: the number of its `CamelCase`. Names collide exactly if that is the same.
    pub camel_of: Vec<usize>,
    camels: Interner,
    /// By `CamelCase`: the latest scope that had it.
    claimed_in: Vec<usize>,
    scope: usize,
}

impl Names {
    fn intern(&mut self, name: Name) -> NameId {
        let id = self.snakes.intern(name.snake.as_bytes());
        if id == self.all.len() {
            self.camel_of.push(self.camels.intern(name.camel.as_bytes()));
            self.claimed_in.push(0);
            self.all.push(name);
        }
        id
    }

    /// The name for a YANG name, unless another in this scope collides with it.
    fn claim(&mut self, text: &str) -> Option<NameId> {
        let number = self.texts.intern(text.as_bytes());
        if number == self.plain.len() {
            let id = self.intern(Name::of(text));
            self.plain.push(id);
        }
        let id = self.plain[number];
        (std::mem::replace(&mut self.claimed_in[self.camel_of[id]], self.scope) != self.scope).then_some(id)
    }
}

impl<'a> Plan<'a> {
    pub fn name(&self, id: NodeId) -> &Name {
        &self.names.all[self.nodes[id].name]
    }

    pub fn scope(&self, id: NodeId) -> Scope {
        let (schema, kind) = (self.schema, &self.schema.nodes[id].kind);
        match schema.data_parent(id).map(|parent| &schema.nodes[parent].kind) {
            _ if matches!(kind, Kind::Case) => Scope::Other,
            None if !kind.is_operation() => Scope::TopLevel,
            Some(Kind::Input) => Scope::Input,
            _ => Scope::Other,
        }
    }

    pub fn item_name(&self, id: NodeId) -> Name {
        self.scope(id).item_name(self.name(id))
    }

    /// The top-level nodes of a section, with those in the cases of its choices.
    pub fn top(&self, section: Section) -> Vec<NodeId> {
        let mut top = self.schema.named_children(None);
        top.retain(|id| self.schema.nodes[*id].kind.section() == section);
        top
    }

    /// Names all that shares one scope. `section` tells the scopes at the top level apart.
    pub(super) fn name_scope(
        &mut self,
        parent: Option<NodeId>,
        section: Option<Section>,
        scope: &[NodeId],
    ) -> Result<(), Diagnostic> {
        if self.name_plainly(parent, scope).is_some() {
            return Ok(());
        }
        let schema = self.schema;
        let foreign = |module: ModuleId| {
            parent
                .is_none_or(|parent| schema.nodes[parent].module != module)
                .then_some(&*schema.modules[module].name)
        };
        let texts: Vec<Cow<'_, str>> = scope.iter().map(|id| self.text_of(*id, parent, scope)).collect();
        let present = scope.iter().zip(&texts).map(|(id, name)| {
            let foreign_module = match &schema.nodes[*id] {
                _ if self.extras.renames.contains_key(id) => None,
                node if matches!(node.kind, Kind::Rest) => Some(&*schema.modules[node.module].name),
                node => foreign(node.module),
            };
            Candidate { name, foreign_module }
        });
        let is_given =
            |name: &str| scope.iter().any(|id| self.extras.renames.get(id).is_some_and(|it| it == name));
        let absent = schema.absent.get(&parent).into_iter().flatten();
        let absent = absent
            .filter(|node| section.is_none_or(|section| node.section == section) && !is_given(&node.name))
            .map(|node| Candidate { name: &node.name, foreign_module: foreign(node.module) });
        let candidates: Vec<Candidate<'_>> = present.chain(absent).collect();

        for (id, given) in scope.iter().filter_map(|id| Some((*id, self.extras.renames.get(id)?))) {
            // A sibling from another module steps aside, as it would for a node of that name.
            let holds_it = |(other, candidate): &(&NodeId, &Candidate<'_>)| {
                let stays = candidate.foreign_module.is_none()
                    || schema.nodes[**other].module == schema.nodes[id].module;
                **other != id && stays && Name::of(candidate.name).camel == Name::of(given).camel
            };
            if let Some((other, _)) = scope.iter().zip(&candidates).find(holds_it) {
                let (path, other) = (schema.path_of(id), schema.path_of(*other));
                return Err(Diagnostic::new(format!("rename({path:?}): {given:?} is the name of {other}")));
            }
        }
        let names = names::assign(candidates);
        scope.iter().zip(names).for_each(|(id, name)| self.nodes[*id].name = self.names.intern(name));
        Ok(())
    }

    /// The quick way, for the usual scope in which nothing collides and nothing is renamed.
    fn name_plainly(&mut self, parent: Option<NodeId>, scope: &[NodeId]) -> Option<()> {
        let (schema, renames) = (self.schema, &self.extras.renames);
        if !renames.is_empty() && scope.iter().any(|id| renames.contains_key(id)) {
            return None;
        }
        self.names.scope += 1;
        for &id in scope {
            self.nodes[id].name = self.names.claim(self.own_text(id, scope))?;
        }
        let mut absent = schema.absent.get(&parent).into_iter().flatten();
        absent.try_for_each(|node| self.names.claim(&node.name).map(drop))
    }

    /// The YANG name that a node's Rust name is made from.
    fn text_of(&self, id: NodeId, parent: Option<NodeId>, scope: &[NodeId]) -> Cow<'a, str> {
        let (schema, node) = (self.schema, &self.schema.nodes[id]);
        let mut absent = schema.absent.get(&parent).into_iter().flatten();
        let has_absent_namesake = matches!(node.kind, Kind::Choice { .. })
            && absent.any(|other| other.module == node.module && other.name == node.name);
        match self.extras.renames.get(&id) {
            Some(given) => given.clone().into(),
            None if has_absent_namesake || schema.has_namesake(id, scope) => {
                format!("{}-choice", node.name).into()
            }
            None => self.own_text(id, scope).into(),
        }
    }

    /// Its YANG name, or for a case that has only a number that of its first node.
    fn own_text(&self, id: NodeId, scope: &[NodeId]) -> &'a str {
        let (nodes, node) = (&self.schema.nodes, &self.schema.nodes[id]);
        if matches!(node.kind, Kind::Case)
            && is_only_numbered(&node.name)
            && let Some(first) = node.children.first().map(|first| &*nodes[*first].name)
            && scope.iter().all(|case| *nodes[*case].name != *first)
        {
            return first;
        }
        &node.name
    }
}
