//! What a server serves: the user's model, and beside it the protocol's modules, which are the runtime's `ietf`.
//!
//! `capabilities` announces them in the hello, `library` lists them as state, and `sources` has their text.

mod capabilities;
mod library;
mod protocol;
mod sources;

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

pub use capabilities::capabilities;
pub use library::{content_id, modules_state, yang_library};
use netconf_runtime::edit::{ConfigReader, Operation};
use netconf_runtime::schema::{Module, Node};
use netconf_runtime::{Schema, ietf};
pub use sources::Source;

use crate::sync::lock;
use crate::tree::{Pair, Side};

pub struct Model {
    /// The two are the same if the user's model is `ietf` itself.
    pub schemas: Pair<&'static Schema>,
    /// The protocol's top-level nodes that clients can write, unless the user's model has them.
    pub beside: Vec<&'static Node>,
    /// The protocol's top-level nodes that the user's model has too, and so stands in for.
    pub replaced: Vec<&'static Node>,
    /// Each revision of a module once.
    pub modules: Vec<&'static Module>,
    /// Whether any data node has a `when`.
    pub has_whens: Pair<bool>,
    /// Whether a `when` decides about any default.
    pub has_conditional_defaults: Pair<bool>,
    /// The nodes that have `default-deny-all`, or any data below them that has it.
    pub guarded: HashSet<&'static Node>,
}

impl Model {
    /// Servers of one schema share it.
    pub fn of(schema: &'static Schema) -> Arc<Self> {
        static KNOWN: Mutex<Vec<Arc<Model>>> = Mutex::new(Vec::new());
        let mut known = lock(&KNOWN);
        known.iter().find(|model| std::ptr::eq(model.schemas.model, schema)).cloned().unwrap_or_else(|| {
            let model = Arc::new(Self::new(Pair { model: schema, protocol: ietf::schema() }));
            known.push(model.clone());
            model
        })
    }

    fn new(schemas: Pair<&'static Schema>) -> Self {
        let tops = schemas.protocol.root().data_children().iter().copied();
        let (replaced, mut beside): (Vec<_>, Vec<_>) =
            tops.partition(|top| namesake(schemas.model, top).is_some());
        beside.retain(|top| matches!(top.name(), "nacm" | "filters"));
        let mut modules: Vec<_> = schemas.iter().flat_map(|schema| schema.modules()).copied().collect();
        // The server's operations are those of its own modules, whatever the user's model says.
        modules.sort_by_key(|module| {
            let tops = module.schema().root().data_children();
            let is_operations = tops.iter().all(|top| top.module().name() != module.name());
            (
                module.name(),
                !module.is_implemented(),
                std::ptr::eq(module.schema(), schemas.model) == is_operations,
            )
        });
        modules.dedup_by(|later, first| {
            later.name() == first.name() && (later.is_implemented() || later.revision() == first.revision())
        });
        #[expect(clippy::mutable_key_type, reason = "a node is hashed by its identity")]
        let mut guarded = HashSet::new();
        schemas.iter().for_each(|schema| _ = collect_guarded(schema.root(), &mut guarded));
        let has_when = |node: &Node| node.whens().len() > 0;
        let is_conditional_default =
            |node: &Node| has_when(node) && any_below(node, &|it| !it.defaults().is_empty());
        Self {
            schemas,
            beside,
            replaced,
            modules,
            has_whens: schemas.map(|schema| any_below(schema.root(), &has_when)),
            has_conditional_defaults: schemas.map(|schema| any_below(schema.root(), &is_conditional_default)),
            guarded,
        }
    }

    /// The node that serves for a top-level node of the protocol: the user's, if that model has it.
    pub fn serving(&self, top: &'static Node) -> &'static Node {
        namesake(self.schemas.model, top).unwrap_or(top)
    }

    /// Reads the configuration of both models.
    pub fn config_reader(&self, default: Operation) -> ConfigReader<'_> {
        ConfigReader::new(self.schemas.model).beside(&self.beside).default_operation(default)
    }

    /// The side of a forest that holds a node.
    pub fn side(&self, node: &Node) -> Side {
        if std::ptr::eq(node.schema(), self.schemas.model) { Side::Model } else { Side::Protocol }
    }
}

fn namesake(schema: &Schema, top: &Node) -> Option<&'static Node> {
    schema.root().child(&format!("{}:{}", top.module().name(), top.name()))
}

/// Whether the node, or any data node below it, passes the test.
fn any_below(node: &Node, test: &dyn Fn(&Node) -> bool) -> bool {
    test(node) || node.children().iter().any(|child| any_below(child, test))
}

/// Says whether the node is one of them.
#[expect(clippy::mutable_key_type, reason = "a node is hashed by its identity")]
fn collect_guarded(node: &'static Node, guarded: &mut HashSet<&'static Node>) -> bool {
    let below = node.children().iter().filter(|child| collect_guarded(child, guarded)).count();
    let is_guarded = below > 0 || node.has_default_deny_all();
    guarded.extend(is_guarded.then_some(node));
    is_guarded
}
