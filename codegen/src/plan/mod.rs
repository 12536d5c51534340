//! Every decision about the Rust for a model: names, types, and which places share a struct.
//!
//! `extras` resolves the user's options to nodes. `naming` and `types` give each node its name and its
//! Rust type, and `manual` the facts for its docs. Nodes that agree in all that matters get one shape.

pub mod extras;
mod manual;
mod naming;
pub mod types;

use std::collections::HashMap;

pub use extras::Extras;
pub use manual::Manual;
use types::{RustType, Types};

use crate::error::{Diagnostic, Error};
use crate::names::{self, Name};
use crate::options::Options;
use crate::schema::{Kind, NodeId, Schema, Section, keyword};
use crate::table::Table;

/// An index into [`Plan::places`].
pub type ShapeId = usize;

/// An index into [`Plan::manuals`].
type ManualId = usize;

pub struct Plan<'a> {
    pub schema: &'a Schema,
    pub options: &'a Options,
    pub table: Table,
    pub extras: Extras,
    pub types: Types<'a>,
    /// By node, for those that are in the tree.
    pub nodes: Vec<Planned>,
    /// By annotation.
    pub annotation_types: Vec<RustType>,
    /// By shape: the nodes that have it. The first holds the definition.
    pub places: Vec<Vec<NodeId>>,
    /// By YANG module: the name of its Rust module under `typedef`, `identity` and `annotation`.
    pub module_names: Vec<Name>,
    /// Each once, however many nodes have it.
    manuals: Vec<Manual>,
}

#[derive(Clone, Default)]
pub struct Planned {
    pub name: Name,
    /// Of a leaf or leaf-list.
    pub ty: Option<RustType>,
    /// Nodes of one shape have the same fields, types and docs all the way down.
    pub shape: ShapeId,
    manual: ManualId,
}

/// What makes a shape. A node's own docs go on its field, so they belong to its parent's shape.
#[derive(PartialEq, Eq, Hash)]
struct ShapeKey {
    own: String,
    children: Vec<(Name, ShapeId, ManualId)>,
}

/// What earlier nodes had.
#[derive(Default)]
struct Known {
    shapes: HashMap<ShapeKey, ShapeId>,
    manuals: HashMap<Manual, ManualId>,
}

impl<'a> Plan<'a> {
    pub fn new(schema: &'a Schema, table: Table, options: &'a Options) -> Result<Self, Error> {
        let extras = Extras::resolve(schema, options)?;
        let types = Types::new(schema, options)?;
        let nodes = vec![Planned::default(); schema.nodes.len()];
        let mut plan = Self {
            schema,
            options,
            table,
            extras,
            types,
            nodes,
            annotation_types: Vec::new(),
            places: Vec::new(),
            module_names: names::assign_texts(schema.modules.iter().map(|module| &*module.name)),
            manuals: Vec::new(),
        };

        for section in Section::ALL {
            plan.name(None, Some(section), &plan.top(section))?;
        }
        let mut known = Known::default();
        schema.top.iter().try_for_each(|id| plan.visit(*id, &mut known))?;
        for annotation in &schema.annotations {
            let ty = plan.types.map(&annotation.ty, &annotation.name, plan.table.type_number(&annotation.ty));
            plan.annotation_types.push(ty);
        }
        plan.types.name_typedefs();
        Ok(plan)
    }

    /// Whether this node holds the definition of its shape.
    pub fn is_first(&self, id: NodeId) -> bool {
        self.places[self.nodes[id].shape][0] == id
    }

    pub fn manual(&self, id: NodeId) -> &Manual {
        &self.manuals[self.nodes[id].manual]
    }

    fn visit(&mut self, id: NodeId, known: &mut Known) -> Result<(), Diagnostic> {
        let schema = self.schema;
        let node = &schema.nodes[id];
        match &node.kind {
            Kind::Leaf { ty, .. } | Kind::LeafList { ty, .. } => {
                self.nodes[id].ty = Some(self.types.map(ty, &node.name, self.table.type_number(ty)));
            }
            Kind::Choice { .. } => self.name(Some(id), None, &node.children)?,
            Kind::Case => {}
            _ => self.name(Some(id), None, &schema.named_children(Some(id)))?,
        }
        node.children.iter().try_for_each(|child| self.visit(*child, known))?;

        self.nodes[id].manual = *known.manuals.entry(Manual::of(schema, id)).or_insert_with_key(|manual| {
            self.manuals.push(manual.clone());
            self.manuals.len() - 1
        });
        let children = node.children.iter().map(|child| &self.nodes[*child]);
        let children = children.map(|child| (child.name.clone(), child.shape, child.manual)).collect();
        let shape =
            *known.shapes.entry(ShapeKey { own: self.own_facts(id), children }).or_insert_with(|| {
                self.places.push(Vec::new());
                self.places.len() - 1
            });
        self.places[shape].push(id);
        self.nodes[id].shape = shape;
        Ok(())
    }

    fn own_facts(&self, id: NodeId) -> String {
        let (node, facts) = (&self.schema.nodes[id], &self.table.facts);
        let detail = match &node.kind {
            Kind::Container { presence } => usize::from(*presence),
            Kind::List { keys, user_ordered, .. } => keys * 2 + usize::from(*user_ordered),
            Kind::LeafList { user_ordered, .. } => usize::from(*user_ordered),
            // These types know their place, and so does each ancestor that holds them.
            kind if kind.is_operation() || matches!(kind, Kind::Input | Kind::Output) => id,
            _ => 0,
        };
        let flags =
            u8::from(node.config) | u8::from(facts.required[id]) << 1 | u8::from(facts.secret[id]) << 2;
        let mut own = format!("{} {} {detail} {flags}", keyword(&node.kind), self.nodes[id].name.snake);
        if let Some(ty) = &self.nodes[id].ty {
            own.push_str(&format!(" {ty:?}"));
        }
        own.push_str(&self.extras.signature(self.schema, id));
        own
    }
}
