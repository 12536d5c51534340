//! What a server serves: the user's model, and the protocol's modules beside it.

mod capabilities;
mod library;
mod protocol;
mod sources;

use std::sync::{Arc, LazyLock, Mutex};

use netconf_runtime::__private::engine::{Module, Node};
use netconf_runtime::Schema;

pub use capabilities::capabilities;
pub use library::{content_id, modules_state, yang_library};
pub use sources::Source;

use crate::sync::lock;

/// The modules in `yang/` with the features that the server has. A test keeps it up to date.
static PROTOCOL: LazyLock<&'static Schema> =
    LazyLock::new(|| Schema::from_table(include_str!("protocol.table")).expect("a generated table"));

pub struct Model {
    /// The user's, and the protocol's.
    pub schemas: [&'static Schema; 2],
    /// The protocol's top-level nodes that clients can write, unless the user's model has them.
    pub beside: Vec<&'static Node>,
    /// Each revision of a module once.
    pub modules: Vec<&'static Module>,
    /// By schema: whether any data node has a `when`.
    pub has_whens: [bool; 2],
    /// By schema: whether a `when` decides about any default.
    pub has_conditional_defaults: [bool; 2],
    /// By schema and node: whether it or any data below it has `default-deny-all`.
    pub has_guarded: [Vec<bool>; 2],
}

impl Model {
    /// Servers of one schema share it.
    pub fn of(schema: &'static Schema) -> Arc<Self> {
        static KNOWN: Mutex<Vec<Arc<Model>>> = Mutex::new(Vec::new());
        let mut known = lock(&KNOWN);
        known.iter().find(|model| std::ptr::eq(model.schemas[0], schema)).cloned().unwrap_or_else(|| {
            let model = Arc::new(Self::new([schema, *PROTOCOL]));
            known.push(model.clone());
            model
        })
    }

    fn new(schemas: [&'static Schema; 2]) -> Self {
        let [own, protocol] = schemas;
        let is_writable = |node: &&Node| {
            matches!(node.name, "nacm" | "filters") && own.root().find(node.module, node.name).is_none()
        };
        let mut modules: Vec<_> = schemas.iter().flat_map(|schema| schema.modules.iter().copied()).collect();
        // The server's operations are those of its own modules, whatever the user's model says.
        modules.sort_by_key(|module| {
            let is_operations =
                module.schema().root().members.iter().all(|top| top.module.name != module.name);
            (module.name, !module.implemented, std::ptr::eq(module.schema(), own) == is_operations)
        });
        modules.dedup_by(|later, first| {
            later.name == first.name && (later.implemented || later.revision == first.revision)
        });
        Self {
            schemas,
            beside: protocol.root().members.iter().copied().filter(is_writable).collect(),
            modules,
            has_whens: schemas.map(|schema| anywhere_below(schema, |node| !node.whens.is_empty())[0]),
            has_conditional_defaults: schemas.map(|schema| {
                let has_default = anywhere_below(schema, |node| !node.defaults.is_empty());
                anywhere_below(schema, |node| !node.whens.is_empty() && has_default[node.id])[0]
            }),
            has_guarded: schemas.map(|schema| anywhere_below(schema, |node| node.deny_all)),
        }
    }

    /// A top-level data node of the protocol's modules, from the user's model if that has it.
    pub fn top(&self, module: &str, name: &str) -> Option<&'static Node> {
        let mut nodes = self.schemas.iter().flat_map(|schema| &schema.root().members);
        nodes.find(|node| node.name == name && node.module.name == module).copied()
    }

    /// A notification of the protocol's modules.
    pub fn notification(&self, name: &str) -> &'static Node {
        self.schemas[1]
            .root()
            .operations
            .iter()
            .find(|node| node.name == name)
            .expect("a node of the protocol")
    }

    pub fn part(&self, node: &Node) -> usize {
        usize::from(!std::ptr::eq(node.schema(), self.schemas[0]))
    }
}

/// By node: whether it or any data node below it passes the test.
fn anywhere_below(schema: &Schema, test: impl Fn(&Node) -> bool) -> Vec<bool> {
    let mut found = vec![false; schema.nodes.len()];
    // Children have higher ids.
    for node in schema.nodes.iter().rev() {
        found[node.id] = test(node) || node.children.iter().any(|child| found[child.id]);
    }
    found
}
