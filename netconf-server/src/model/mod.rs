//! What a server serves: the user's model, and beside it the protocol's modules, which are the runtime's `ietf`.
//!
//! `capabilities` announces them in the hello, `library` lists them as state, and `sources` has their text.

mod capabilities;
mod library;
mod protocol;
mod sources;

use std::collections::HashSet;
use std::sync::{Arc, LazyLock, Mutex, OnceLock};

pub use capabilities::capabilities;
pub use library::{content_id, modules_state, yang_library};
use netconf_runtime::edit::{ConfigReader, Operation};
use netconf_runtime::schema::{Module, Node, Property};
use netconf_runtime::{Schema, ietf};
pub use sources::Source;

use crate::memory::Vocabulary;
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
    vocabulary: OnceLock<Vocabulary>,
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
        let tops = schemas.iter().flat_map(|schema| schema.root().data_children());
        let with_data: HashSet<_> = tops.map(|top| std::ptr::from_ref(top.module())).collect();
        // The server's operations are those of its own modules, whatever the user's model says.
        modules.sort_by_key(|module| {
            let is_operations = !with_data.contains(&std::ptr::from_ref(*module));
            (
                module.name(),
                !module.is_implemented(),
                std::ptr::eq(module.schema(), schemas.model) == is_operations,
            )
        });
        modules.dedup_by(|later, first| {
            later.name() == first.name() && (later.is_implemented() || later.revision() == first.revision())
        });
        Self {
            schemas,
            beside,
            replaced,
            modules,
            has_whens: schemas.map(|schema| schema.root().has_below(Property::When)),
            has_conditional_defaults: schemas.map(|schema| has_conditional_default(schema.root())),
            vocabulary: OnceLock::new(),
        }
    }

    /// The node that serves for a top-level node of the protocol: the user's, if that model has it.
    pub fn serving(&self, top: &'static Node) -> &'static Node {
        namesake(self.schemas.model, top).unwrap_or(top)
    }

    /// The names to weigh a request by. Learning those of the user's model reads all of its table, which only
    /// a large request is worth.
    pub fn vocabulary(&self, is_large: bool) -> &Vocabulary {
        static PROTOCOL: LazyLock<Vocabulary> = LazyLock::new(|| Vocabulary::of(&[ietf::schema()]));
        match is_large {
            true => {
                self.vocabulary.get_or_init(|| Vocabulary::of(&[self.schemas.model, self.schemas.protocol]))
            }
            false => &PROTOCOL,
        }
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

/// Whether a `when` at or below the node decides about a default.
fn has_conditional_default(node: &Node) -> bool {
    (!node.defaults().is_empty() || node.has_below(Property::Default))
        && (node.whens().len() > 0
            || node.has_below(Property::When) && node.children().iter().any(|it| has_conditional_default(it)))
}
