//! Tree diagrams (RFC 8340, and RFC 8791 §3 for structures).

use crate::schema::{Base, Kind, ModuleId, NodeId, Schema, Status, keyword};

pub struct Diagram<'a> {
    pub schema: &'a Schema,
    /// The names of the modules to draw, or none for all.
    pub asked: &'a [String],
    /// The one subtree to draw, below its ancestors.
    pub top: Option<NodeId>,
    pub depth: usize,
}

impl Diagram<'_> {
    pub fn draw(&self) -> String {
        let schema = self.schema;
        let mut modules: Vec<ModuleId> = match self.top {
            Some(top) => vec![schema.nodes[schema.ancestors(top).last().unwrap_or(top)].module],
            None if self.asked.is_empty() => (0..schema.modules.len()).collect(),
            None => self
                .asked
                .iter()
                .filter_map(|name| schema.modules.iter().position(|it| *it.name == **name))
                .collect(),
        };
        modules.dedup();
        let drawn = modules.iter().filter_map(|&module| {
            let body = self.module(module, &modules);
            (!body.is_empty() || !self.asked.is_empty())
                .then(|| format!("module: {}\n{body}", schema.modules[module].name))
        });
        drawn.collect::<Vec<_>>().join("\n")
    }

    fn module(&self, module: ModuleId, drawn: &[ModuleId]) -> String {
        let (schema, mut out) = (self.schema, String::new());
        let own = |is_wanted: fn(&Kind) -> bool| -> Vec<NodeId> {
            let fits = |id: &NodeId| schema.nodes[*id].module == module && is_wanted(&schema.nodes[*id].kind);
            self.visible(&schema.top).into_iter().filter(fits).collect()
        };
        let mut section = |heading: Option<String>, ids: &[NodeId]| {
            let indent = if heading.is_some() { "    " } else { "  " };
            out.extend(heading.map(|heading| format!("\n  {heading}:\n")));
            self.siblings(&mut out, ids, &Pen { module, indent: indent.into(), depth: self.depth }, None);
        };
        let (of_structures, augments): (Vec<_>, Vec<_>) = self
            .augments(module, drawn)
            .into_iter()
            .partition(|(target, _)| is_in_structure(schema, *target));
        section(None, &own(|kind| !kind.is_operation()));
        for (target, added) in augments {
            section(Some(format!("augment {}", self.prefixed_path(target, module))), &added);
        }
        let rpcs = own(|kind| matches!(kind, Kind::Rpc));
        let notifications = own(|kind| matches!(kind, Kind::Notification));
        for (heading, ids) in [("rpcs", rpcs), ("notifications", notifications)] {
            if !ids.is_empty() {
                section(Some(heading.into()), &ids);
            }
        }
        let templates = own(|kind| matches!(kind, Kind::YangData));
        for id in [templates, own(|kind| matches!(kind, Kind::Structure))].concat() {
            let node = &schema.nodes[id];
            let heading = format!("{} {}", keyword(&node.kind), one_line(&node.name));
            section(Some(heading), &self.visible(&node.children));
        }
        for (target, added) in of_structures {
            section(Some(format!("augment-structure {}", self.prefixed_path(target, module))), &added);
        }
        out
    }

    /// The nodes of other modules that a module adds to, each with what it adds. A target that is drawn
    /// shows that already.
    fn augments(&self, module: ModuleId, drawn: &[ModuleId]) -> Vec<(NodeId, Vec<NodeId>)> {
        let (schema, mut augments) = (self.schema, Vec::new());
        for (target, node) in
            schema.nodes.iter().enumerate().filter(|(_, it)| self.top.is_none() && it.module != module)
        {
            let added: Vec<_> =
                node.children.iter().copied().filter(|id| schema.nodes[*id].module == module).collect();
            let is_shown = || {
                schema.ancestors(target).chain([target]).any(|id| drawn.contains(&schema.nodes[id].module))
            };
            if !added.is_empty() && self.is_attached(target) && !is_shown() {
                augments.push((target, added));
            }
        }
        augments
    }

    /// Pruning leaves the nodes that it cuts off in the schema.
    fn is_attached(&self, id: NodeId) -> bool {
        let mut line = self.schema.ancestors(id).chain([id]);
        line.all(|id| self.schema.children(self.schema.nodes[id].parent).contains(&id))
    }

    /// With the prefixes that `module` has for its imports.
    fn prefixed_path(&self, id: NodeId, module: ModuleId) -> String {
        let mut steps: Vec<NodeId> = [id].into_iter().chain(self.schema.ancestors(id)).collect();
        steps.reverse();
        let step = |id: NodeId| {
            let node = &self.schema.nodes[id];
            let import = self.schema.modules[module].imports.iter().find(|(_, it)| *it == node.module);
            let prefix = import.map_or(&self.schema.modules[node.module].prefix, |(prefix, _)| prefix);
            format!("/{prefix}:{}", node.name)
        };
        steps.into_iter().map(step).collect()
    }

    fn is_above_top(&self, id: NodeId) -> bool {
        self.top.is_some_and(|top| self.schema.ancestors(top).any(|ancestor| ancestor == id))
    }

    fn visible(&self, ids: &[NodeId]) -> Vec<NodeId> {
        if let Some(&toward) = ids.iter().find(|id| Some(**id) == self.top || self.is_above_top(**id)) {
            return vec![toward];
        }
        let is_drawn = |id: &NodeId| match &self.schema.nodes[*id] {
            node if matches!(node.kind, Kind::Input | Kind::Output) => !node.children.is_empty(),
            node => !matches!(node.kind, Kind::Rest),
        };
        ids.iter().copied().filter(is_drawn).collect()
    }

    /// `column` is where types start, if an enclosing choice has settled that.
    fn siblings(&self, out: &mut String, ids: &[NodeId], pen: &Pen, column: Option<usize>) {
        let column = column.unwrap_or_else(|| self.width(ids, pen.module));
        for (at, &id) in ids.iter().enumerate() {
            let node = &self.schema.nodes[id];
            out.extend([&pen.indent, &self.line(id, pen.module, column), "\n"]);
            let indent = format!("{}{}", pen.indent, if at + 1 < ids.len() { "|  " } else { "   " });
            let (children, depth) =
                (self.visible(&node.children), pen.depth - usize::from(!self.is_above_top(id)));
            if depth == 0 && !children.is_empty() {
                out.extend([&indent, "...\n"]);
            } else {
                let inner =
                    matches!(node.kind, Kind::Choice { .. } | Kind::Case).then(|| column.saturating_sub(3));
                self.siblings(out, &children, &Pen { module: pen.module, indent, depth }, inner);
            }
        }
    }

    fn width(&self, ids: &[NodeId], module: ModuleId) -> usize {
        let width = |&id: &NodeId| match &self.schema.nodes[id] {
            node if matches!(node.kind, Kind::Choice { .. } | Kind::Case) => {
                3 + self.width(&node.children, module)
            }
            _ => self.name(id, module).len() + 1,
        };
        ids.iter().map(width).max().unwrap_or(0)
    }

    fn name(&self, id: NodeId, module: ModuleId) -> String {
        match &self.schema.nodes[id] {
            node if node.module == module => node.name.to_string(),
            node => format!("{}:{}", self.schema.modules[node.module].prefix, node.name),
        }
    }

    // RFC 8340 §2.6.
    fn line(&self, id: NodeId, module: ModuleId, column: usize) -> String {
        let (schema, node, name) = (self.schema, &self.schema.nodes[id], self.name(id, module));
        let optional = if node.mandatory || schema.is_key(id) { "" } else { "?" };
        let keys: Vec<&str> = schema.keys(id).iter().map(|key| &*schema.nodes[*key].name).collect();
        let label = match node.kind {
            Kind::Case => format!(":({name})"),
            Kind::Choice { .. } => format!("({name}){optional}"),
            Kind::Container { presence: true } => format!("{name}!"),
            Kind::List { keys: 1.., .. } => format!("{name}* [{}]", keys.join(" ")),
            Kind::List { .. } | Kind::LeafList { .. } => format!("{name}*"),
            Kind::Leaf { .. } | Kind::AnyData | Kind::AnyXml => format!("{name}{optional}"),
            _ => name,
        };
        let ty = match (&node.kind, node.kind.ty().map(|ty| (&ty.base, ty.typedefs.is_empty()))) {
            (Kind::AnyData, _) => Some("<anydata>".into()),
            (Kind::AnyXml, _) => Some("<anyxml>".into()),
            (_, Some((Base::LeafRef { path, .. }, true))) => Some(format!("-> {}", one_line(&path.text))),
            _ => node.type_name.as_deref().map(String::from),
        };
        // A case that is not written has the status of its node.
        let written =
            node.children.first().filter(|_| matches!(node.kind, Kind::Case) && node.statement.is_none());
        let status = match schema.nodes[*written.unwrap_or(&id)].docs.status {
            Status::Current => '+',
            Status::Deprecated => 'x',
            Status::Obsolete => 'o',
        };
        let mut line = match ty {
            _ if matches!(node.kind, Kind::Case) => format!("{status}--{label}"),
            Some(ty) => format!("{status}--{} {label:column$}   {ty}", flags(schema, id)),
            None => format!("{status}--{} {label}", flags(schema, id)),
        };
        let mut features = Vec::new();
        for text in node.if_features.iter().map(|it| one_line(&it.text)) {
            if !features.contains(&text) {
                features.push(text);
            }
        }
        if !features.is_empty() {
            line.push_str(&format!(" {{{}}}?", features.join(",")));
        }
        line
    }
}

struct Pen {
    /// The module whose nodes need no prefix.
    module: ModuleId,
    indent: String,
    /// How many levels are left to draw.
    depth: usize,
}

fn is_in_structure(schema: &Schema, id: NodeId) -> bool {
    matches!(schema.nodes[schema.ancestors(id).last().unwrap_or(id)].kind, Kind::Structure)
}

pub fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub fn flags(schema: &Schema, id: NodeId) -> &'static str {
    let node = &schema.nodes[id];
    let inherited = [id].into_iter().chain(schema.ancestors(id)).find_map(|id| match schema.nodes[id].kind {
        Kind::Input => Some("-w"),
        Kind::Structure | Kind::YangData => Some(""),
        _ => None,
    });
    match node.kind {
        Kind::Rpc | Kind::Action => "-x",
        Kind::Notification => "-n",
        _ if node.mount_point => "mp",
        _ => inherited.unwrap_or(if node.config { "rw" } else { "ro" }),
    }
}
