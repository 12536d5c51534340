//! Schema paths: how options name nodes, and how docs show them.

use netconf_syntax::message::suggestion;

use crate::error::Diagnostic;
use crate::schema::{Kind, Node, NodeId, Schema};

impl Schema {
    /// The children of a node, or with `None` the top-level nodes.
    pub fn children(&self, parent: Option<NodeId>) -> &[NodeId] {
        parent.map_or(&self.top, |parent| &self.nodes[parent].children)
    }

    /// All that shares the names of one parent: its children and, through cases, those of its choices.
    pub fn named_children(&self, parent: Option<NodeId>) -> Vec<NodeId> {
        let mut found = Vec::new();
        for &child in self.children(parent) {
            let kind = &self.nodes[child].kind;
            if !matches!(kind, Kind::Case) {
                found.push(child);
            }
            if matches!(kind, Kind::Choice { .. } | Kind::Case) {
                found.extend(self.named_children(Some(child)));
            }
        }
        found
    }

    /// Whether it is a choice that has the name of a node of its module among these, which vendors'
    /// compilers allow for a node inside the choice.
    pub fn has_namesake(&self, id: NodeId, siblings: &[NodeId]) -> bool {
        let own = &self.nodes[id];
        let is_namesake =
            |other: &Node| other.kind.is_data() && other.module == own.module && other.name == own.name;
        matches!(own.kind, Kind::Choice { .. })
            && siblings.iter().any(|other| is_namesake(&self.nodes[*other]))
    }

    /// The closest ancestor that is not a choice or a case.
    pub fn data_parent(&self, id: NodeId) -> Option<NodeId> {
        self.ancestors(id)
            .find(|ancestor| !matches!(self.nodes[*ancestor].kind, Kind::Choice { .. } | Kind::Case))
    }

    /// Nearest first.
    pub fn ancestors(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(self.nodes[id].parent, |ancestor| self.nodes[*ancestor].parent)
    }

    /// Whether it is a key of its list.
    pub fn is_key(&self, id: NodeId) -> bool {
        self.nodes[id].parent.is_some_and(|parent| self.keys(parent).contains(&id))
    }

    /// The key leaves of a list.
    pub fn keys(&self, id: NodeId) -> &[NodeId] {
        match self.nodes[id].kind {
            Kind::List { keys, .. } => &self.nodes[id].children[..keys],
            _ => &[],
        }
    }

    /// With a module's name wherever the module changes, as in RFC 7951.
    pub fn path_of(&self, id: NodeId) -> String {
        let (node, parent) = (&self.nodes[id], self.data_parent(id));
        let mut path = parent.map(|parent| self.path_of(parent)).unwrap_or_default();
        path.push('/');
        if parent.is_none_or(|parent| self.nodes[parent].module != node.module) {
            path.push_str(&self.modules[node.module].name);
            path.push(':');
        }
        path.push_str(&node.name);
        path
    }

    /// The node at a path that the user wrote, or `None` for `/`. `option` is for the message.
    pub fn find(&self, path: &str, option: &str) -> Result<Option<NodeId>, Diagnostic> {
        let fault = |cause: String| Diagnostic::new(format!("{option}({path:?}): {cause}"));
        if path.contains('[') {
            return Err(fault("a schema path has no keys".into()));
        }
        let mut steps = path.split('/').map(str::trim).filter(|step| !step.is_empty());
        steps.try_fold(None, |parent, step| self.step(parent, step).map(Some).map_err(fault))
    }

    fn step(&self, parent: Option<NodeId>, step: &str) -> Result<NodeId, String> {
        let (qualifier, name) =
            step.split_once(':').map_or((None, step), |(module, name)| (Some(module), name));
        let module_of = |id: &NodeId| &self.modules[self.nodes[*id].module];
        let siblings = self.named_children(parent);
        let mut named: Vec<NodeId> =
            siblings.iter().copied().filter(|id| &*self.nodes[*id].name == name).collect();
        named.retain(|id| !self.has_namesake(*id, &siblings));
        let narrowed =
            |keep: &dyn Fn(&NodeId) -> bool| named.iter().copied().filter(keep).collect::<Vec<_>>();
        let mut found = match qualifier {
            Some(qualifier) => narrowed(&|id| &*module_of(id).name == qualifier),
            None => narrowed(&|id| {
                parent.is_some_and(|parent| self.nodes[parent].module == self.nodes[*id].module)
            }),
        };
        if found.is_empty() {
            found = narrowed(&|id| qualifier.is_none_or(|qualifier| &*module_of(id).prefix == qualifier));
        }
        let place = parent.map_or_else(|| "the model".into(), |parent| self.path_of(parent));
        match (&found[..], &named[..]) {
            ([only], _) => Ok(*only),
            (_, []) => {
                let known: Vec<&str> = siblings.iter().map(|id| &*self.nodes[*id].name).collect();
                Err(format!("{place} has no node {name:?}{}", hint(name, &known)))
            }
            _ => {
                let choices: Vec<String> =
                    named.iter().map(|id| format!("\"{}:{name}\"", module_of(id).name)).collect();
                Err(format!("{step:?} is not one node of {place}; write {}", choices.join(" or ")))
            }
        }
    }
}

/// The closest sibling or, if none is close, the first few.
fn hint(wrong: &str, siblings: &[&str]) -> String {
    const LISTED: usize = 8;
    match suggestion(wrong, siblings.iter().copied()) {
        closest if !closest.is_empty() || siblings.is_empty() => closest,
        _ if siblings.len() > LISTED => format!("; there are {}, …", siblings[..LISTED].join(", ")),
        _ => format!("; there are {}", siblings.join(", ")),
    }
}
