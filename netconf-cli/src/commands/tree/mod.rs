//! `netconf tree`.

mod diagram;

use netconf_codegen::__private::{Inspection, Kind, NodeId, keyword};
use netconf_codegen::Builder;
use serde_json::json;

use self::diagram::Diagram;
use crate::failure::{Failure, Result, Status};
use crate::model::{self, Model};
use crate::terminal;

#[derive(clap::Args)]
pub struct Tree {
    /// Show only the subtree at this schema path, such as /interfaces/interface/ipv4
    path: Option<String>,
    /// List the nodes whose name holds this text, in place of a diagram
    #[arg(long, value_name = "TEXT")]
    find: Option<String>,
    /// List nodes with their typed path, field and type in generated Rust
    #[arg(long)]
    rust: bool,
    /// Show only so many levels
    #[arg(long, value_name = "LEVELS", conflicts_with = "find")]
    depth: Option<std::num::NonZeroUsize>,
    /// Leave out all state
    #[arg(long)]
    no_state: bool,
    /// List nodes as JSON, with their descriptions and Rust names
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    model: Model,
}

impl Tree {
    pub fn run(self) -> Result {
        let builder: Builder = self.model.builder()?.state(!self.no_state);
        let model = model::inspection_of(&builder)?;
        let top =
            model.schema.find(self.path.as_deref().unwrap_or("/"), "tree").map_err(Failure::cannot_run)?;
        let depth = self.depth.map_or(usize::MAX, usize::from);
        if self.find.is_none() && !self.rust && !self.json {
            let asked = self.model.modules.iter().map(|module| module.split('@').next().unwrap_or(module));
            let diagram = Diagram { schema: &model.schema, asked: asked.collect(), top, depth };
            return terminal::print(diagram.draw()).map(|()| Status::Done);
        }
        let mut found = Vec::new();
        let start = top.as_ref().map_or(&model.schema.top[..], std::slice::from_ref);
        self.search(&model, start, depth, &mut found);
        if self.json {
            let nodes: Vec<_> = found.iter().map(|id| as_json(&model, *id)).collect();
            terminal::print_json(&json!({ "nodes": nodes }))?;
        } else {
            terminal::print(found.iter().map(|id| self.as_text(&model, *id)).collect::<String>())?;
        }
        if found.is_empty() {
            terminal::note("No node has such a name.");
        }
        Ok(Status::of(!found.is_empty()))
    }

    fn search(&self, model: &Inspection, ids: &[NodeId], depth: usize, found: &mut Vec<NodeId>) {
        let plain = |name: &str| name.to_lowercase().replace('_', "-");
        let wanted = plain(self.find.as_deref().unwrap_or_default());
        for &id in ids.iter().filter(|_| depth > 0) {
            let node = &model.schema.nodes[id];
            let is_listed = !matches!(node.kind, Kind::Case | Kind::Input | Kind::Output | Kind::Rest);
            if is_listed && plain(&node.name).contains(&wanted) {
                found.push(id);
            }
            self.search(model, &node.children, depth - 1, found);
        }
    }

    fn as_text(&self, model: &Inspection, id: NodeId) -> String {
        let (node, rust) = (&model.schema.nodes[id], &model.rust[id]);
        let ty = node.type_name.as_deref().unwrap_or(keyword(&node.kind));
        let mut text = format!("{}  {} {ty}\n", model.schema.path_of(id), diagram::flags(&model.schema, id));
        let names =
            [("path:  model::", &rust.path), ("field: ", &rust.member), ("type:  model::", &rust.item)];
        for (label, name) in names.iter().filter(|_| self.rust) {
            text.extend(name.iter().map(|name| format!("    {label}{name}\n")));
        }
        text
    }
}

fn as_json(model: &Inspection, id: NodeId) -> serde_json::Value {
    let (node, rust) = (&model.schema.nodes[id], &model.rust[id]);
    json!({
        "path": model.schema.path_of(id),
        "kind": keyword(&node.kind),
        "config": node.config,
        "type": node.type_name.as_deref(),
        "description": node.docs.description.as_deref(),
        "rust": { "path": rust.path, "field": rust.member, "type": rust.item },
    })
}
