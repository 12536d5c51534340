//! Which name each node gets, in each of the ways in which generated code names it.

use std::borrow::Cow;

use super::Plan;
use crate::error::Diagnostic;
use crate::names::{self, Candidate, Name};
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

impl<'a> Plan<'a> {
    /// The name of a node's type and module, which steps aside from what the generator puts beside it.
    pub fn item_name(&self, id: NodeId) -> Name {
        let (schema, name) = (self.schema, &self.nodes[id].name);
        let node = &schema.nodes[id];
        match schema.data_parent(id).map(|parent| &schema.nodes[parent].kind) {
            _ if matches!(node.kind, Kind::Case) => name.clone(),
            None if !node.kind.is_operation() => name.avoiding(&TOP_LEVEL_NAMES),
            Some(Kind::Input) => name.avoiding(&["Output", "output"]),
            _ => name.clone(),
        }
    }

    /// The name of a node's method in a path.
    pub fn method_name(&self, id: NodeId) -> Name {
        self.nodes[id].name.avoiding(&PATH_METHODS)
    }

    /// The top-level nodes of a section, with those in the cases of its choices.
    pub fn top(&self, section: Section) -> Vec<NodeId> {
        let mut top = self.schema.named_children(None);
        top.retain(|id| self.schema.nodes[*id].kind.section() == section);
        top
    }

    /// Names all that shares one scope. `section` tells the scopes at the top level apart.
    pub(super) fn name(
        &mut self,
        parent: Option<NodeId>,
        section: Option<Section>,
        scope: &[NodeId],
    ) -> Result<(), Diagnostic> {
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
        scope.iter().zip(names).for_each(|(id, name)| self.nodes[*id].name = name);
        Ok(())
    }

    /// The YANG name that a node's Rust name is made from.
    fn text_of(&self, id: NodeId, parent: Option<NodeId>, scope: &[NodeId]) -> Cow<'a, str> {
        let (schema, node) = (self.schema, &self.schema.nodes[id]);
        let mut absent = schema.absent.get(&parent).into_iter().flatten();
        let has_absent_namesake = matches!(node.kind, Kind::Choice { .. })
            && absent.any(|other| other.module == node.module && other.name == node.name);
        let is_free =
            |first: NodeId| scope.iter().all(|case| schema.nodes[*case].name != schema.nodes[first].name);
        match (self.extras.renames.get(&id), &node.kind, node.children.first()) {
            (Some(given), ..) => given.clone().into(),
            (_, Kind::Choice { .. }, _) if has_absent_namesake || schema.has_namesake(id, scope) => {
                format!("{}-choice", node.name).into()
            }
            (_, Kind::Case, Some(first)) if is_only_numbered(&node.name) && is_free(*first) => {
                (*schema.nodes[*first].name).into()
            }
            _ => (*node.name).into(),
        }
    }
}

/// Junos calls its cases `case_1`, `case_2` and so on, so a new one would change what the rest mean.
fn is_only_numbered(case: &str) -> bool {
    case.strip_prefix("case").is_some_and(|rest| rest.trim_start_matches(['_', '-']).parse::<u32>().is_ok())
}
