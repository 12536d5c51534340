//! `netconf tree`.

use netconf_codegen::inspect::Node;
use serde_json::json;

use crate::failure::{Result, Status};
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
        let model = model::inspection_of(&self.model.builder()?.state(!self.no_state))?;
        let (path, levels) = (self.path.as_deref().unwrap_or("/"), self.depth.map(usize::from));
        if self.find.is_none() && !self.rust && !self.json {
            return terminal::print(model.diagram(path, levels)?).map(|()| Status::Done);
        }
        let plain = |name: &str| name.to_lowercase().replace('_', "-");
        let wanted = plain(self.find.as_deref().unwrap_or_default());
        let mut found = model.nodes(path, levels)?;
        found.retain(|node| plain(node.name()).contains(&wanted));
        if self.json {
            terminal::print_json(&json!({ "nodes": found.iter().map(as_json).collect::<Vec<_>>() }))?;
        } else {
            terminal::print(found.iter().map(|node| self.as_text(node)).collect::<String>())?;
        }
        if found.is_empty() {
            terminal::note("No node has such a name.");
        }
        Ok(Status::of(!found.is_empty()))
    }

    fn as_text(&self, node: &Node) -> String {
        let mut text =
            format!("{}  {} {}\n", node.path(), node.flags(), node.type_name().unwrap_or(node.keyword()));
        let names = [
            ("path:  model::", node.rust_path()),
            ("field: ", node.rust_field()),
            ("type:  model::", node.rust_type()),
        ];
        for (label, name) in names.iter().filter(|_| self.rust) {
            text.extend(name.map(|name| format!("    {label}{name}\n")));
        }
        text
    }
}

fn as_json(node: &Node) -> serde_json::Value {
    json!({
        "path": node.path(),
        "kind": node.keyword(),
        "config": node.is_config(),
        "type": node.type_name(),
        "description": node.description(),
        "rust": { "path": node.rust_path(), "field": node.rust_field(), "type": node.rust_type() },
    })
}
