//! Every decision about the Rust for a model: names, types, and which places share a struct.

pub mod extras;
mod manual;
pub mod types;

use std::collections::HashMap;

pub use extras::Extras;
pub use manual::Manual;
use types::{RustType, Types};

use crate::error::Error;
use crate::names::{self, Candidate, Name};
use crate::options::Options;
use crate::schema::{Kind, NodeId, Schema};
use crate::table::{Table, keyword};

/// An index into [`Plan::places`].
pub type ShapeId = usize;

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
}

#[derive(Clone, Default)]
pub struct Planned {
    pub name: Name,
    /// Of a leaf or leaf-list.
    pub ty: Option<RustType>,
    /// Nodes of one shape have the same fields, types and docs all the way down.
    pub shape: ShapeId,
}

/// What makes a shape. A node's own docs go on its field, so they belong to its parent's shape.
#[derive(PartialEq, Eq, Hash)]
struct ShapeKey {
    own: String,
    children: Vec<(Name, ShapeId, Manual)>,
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
        };

        // Each kind of top-level operation has a module of its own, and so its own names.
        let top = schema.named_children(None);
        let of_kind =
            |wanted: fn(&Kind) -> bool| top.iter().copied().filter(move |id| wanted(&schema.nodes[*id].kind));
        plan.name(None, of_kind(|kind| !kind.is_operation()).collect());
        plan.name(None, of_kind(|kind| matches!(kind, Kind::Rpc)).collect());
        plan.name(None, of_kind(|kind| matches!(kind, Kind::Notification)).collect());
        plan.name(None, of_kind(|kind| matches!(kind, Kind::Structure | Kind::YangData)).collect());

        let mut shapes = HashMap::new();
        schema.top.iter().for_each(|id| plan.visit(*id, &mut shapes));
        for annotation in &schema.annotations {
            let ty = plan.types.map(&annotation.ty, &annotation.name, plan.table.type_number(&annotation.ty));
            plan.annotation_types.push(ty);
        }
        plan.types.name_typedefs();
        Ok(plan)
    }

    /// Whether this node holds the definition of its shape.
    pub fn is_first(&self, id: NodeId) -> bool {
        self.first_place(id) == id
    }

    pub fn first_place(&self, id: NodeId) -> NodeId {
        self.places[self.nodes[id].shape][0]
    }

    fn name(&mut self, parent: Option<NodeId>, scope: Vec<NodeId>) {
        let (schema, renames) = (self.schema, &self.extras.renames);
        let names = names::assign(scope.iter().map(|id| {
            let node = &schema.nodes[*id];
            let is_own = renames.contains_key(id)
                || parent.is_some_and(|parent| schema.nodes[parent].module == node.module);
            let is_added = matches!(node.kind, Kind::Rest);
            Candidate {
                name: renames.get(id).map_or(&*node.name, String::as_str),
                foreign_module: (!is_own || is_added).then_some(&*schema.modules[node.module].name),
            }
        }));
        scope.into_iter().zip(names).for_each(|(id, name)| self.nodes[id].name = name);
    }

    fn visit(&mut self, id: NodeId, shapes: &mut HashMap<ShapeKey, ShapeId>) {
        let schema = self.schema;
        let node = &schema.nodes[id];
        match &node.kind {
            Kind::Leaf { ty, .. } | Kind::LeafList { ty, .. } => {
                self.nodes[id].ty = Some(self.types.map(ty, &node.name, self.table.type_number(ty)));
            }
            Kind::Choice { .. } => self.name(Some(id), node.children.clone()),
            Kind::Case => {}
            _ => self.name(Some(id), schema.named_children(Some(id))),
        }
        node.children.iter().for_each(|child| self.visit(*child, shapes));

        let child = |child: &NodeId| {
            (self.nodes[*child].name.clone(), self.nodes[*child].shape, Manual::of(schema, *child))
        };
        let key = ShapeKey { own: self.own_facts(id), children: node.children.iter().map(child).collect() };
        let shape = *shapes.entry(key).or_insert_with(|| {
            self.places.push(Vec::new());
            self.places.len() - 1
        });
        self.places[shape].push(id);
        self.nodes[id].shape = shape;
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
