//! Every decision about the Rust for a model: names, types, and which places share a struct.
//!
//! `extras` resolves the user's options to nodes. `naming` and `types` give each node its name and its
//! Rust type, and `manual` the facts for its docs. Nodes that agree in all that matters get one shape.
//! `untyped` has what only types on demand need.
//!
//! A vendor's model has half a million nodes, so all that is done for each of them works on numbers.

pub mod extras;
pub mod manual;
mod naming;
pub mod types;
mod untyped;

use std::rc::Rc;

use self::extras::Extras;
use self::naming::{NameId, Names};
pub use self::naming::{Scope, method_name};
use self::types::{RustType, Types};
use crate::error::{Diagnostic, Error};
use crate::names::{self, Name};
use crate::options::Options;
use crate::record::{Interner, Record};
use crate::schema::{Kind, NodeId, Schema, Section, Text, Type, keyword};
use crate::table::Table;

/// An index into [`Plan::places`].
pub type ShapeId = usize;

/// The number of one of [`Plan::records`].
pub type RecordId = usize;

pub struct Plan<'a> {
    pub schema: &'a Schema,
    pub table: &'a Table,
    pub extras: Extras,
    pub types: Types<'a>,
    pub names: Names,
    /// By node, for those that are in the tree.
    pub nodes: Vec<Planned>,
    /// By annotation.
    pub annotation_types: Vec<RustType>,
    /// By shape: how many nodes have it.
    pub places: Vec<usize>,
    /// By YANG module: the name of its Rust module under `typedef`, `identity` and `annotation`.
    pub module_names: Vec<Name>,
    /// Manuals and attributes, each once however many nodes have it.
    pub records: Interner,
    /// The attributes of `Root`, and of the types that have no place.
    pub root_attributes: RecordId,
}

#[derive(Clone, Copy, Default)]
pub struct Planned {
    pub name: NameId,
    /// Of a leaf or leaf-list.
    pub ty: Option<RustType>,
    /// Nodes of one shape have the same fields, types and docs all the way down.
    pub shape: ShapeId,
    pub manual: RecordId,
    pub type_attributes: RecordId,
    pub field_attributes: Option<RecordId>,
}

/// What earlier nodes had.
#[derive(Default)]
struct Known {
    shapes: Interner,
    /// The addresses of types, which number `types`.
    addresses: Interner,
    types: Vec<KnownType>,
    scratch: Record,
}

struct KnownType {
    /// Unless it depends on the leaf, as an enum's name does.
    rust: Option<RustType>,
    facts: Record,
}

impl<'a> Plan<'a> {
    pub fn new(schema: &'a Schema, table: &'a Table, options: &'a Options) -> Result<Self, Error> {
        let extras = Extras::resolve(schema, options)?;
        let mut records = Interner::default();
        let root_attributes = records.intern(&extras.for_type(schema, None).0);
        let mut plan = Self {
            schema,
            table,
            extras,
            types: Types::new(schema, options)?,
            names: Names::default(),
            nodes: vec![Planned::default(); schema.nodes.len()],
            annotation_types: Vec::new(),
            places: Vec::new(),
            module_names: names::assign_texts(schema.modules.iter().map(|module| &*module.name)),
            records,
            root_attributes,
        };

        for section in Section::ALL {
            plan.name_scope(None, Some(section), &plan.top(section))?;
        }
        let mut known = Known::default();
        schema.top.iter().try_for_each(|id| plan.visit(*id, root_attributes, &mut known))?;
        for annotation in &schema.annotations {
            let ty = plan.types.map(&annotation.ty, &annotation.name, table);
            plan.annotation_types.push(ty);
        }
        plan.types.name_typedefs();
        Ok(plan)
    }

    /// Visits the descendants of a node, or with `None` all nodes, in the order of the table.
    pub fn each_below(&self, parent: Option<NodeId>, visit: &mut dyn FnMut(NodeId)) {
        for &child in self.schema.children(parent) {
            visit(child);
            self.each_below(Some(child), visit);
        }
    }

    /// `inherited` are the attributes of its parent's type.
    fn visit(&mut self, id: NodeId, inherited: RecordId, known: &mut Known) -> Result<(), Diagnostic> {
        let schema = self.schema;
        let node = &schema.nodes[id];
        let mut planned = Planned { type_attributes: inherited, ..self.nodes[id] };
        if self.extras.has_attributes(id) {
            planned.type_attributes = self.records.intern(&self.extras.for_type(schema, Some(id)).0);
            planned.field_attributes = self.extras.for_field(id).map(|record| self.records.intern(&record.0));
        }
        let mut known_type = None;
        match &node.kind {
            Kind::Leaf { ty, .. } | Kind::LeafList { ty, .. } => {
                let (rust, number) = self.leaf_type(ty, &node.name, known);
                (planned.ty, known_type) = (Some(rust), Some(number));
            }
            Kind::Choice { .. } => self.name_scope(Some(id), None, &node.children)?,
            Kind::Case => {}
            _ => self.name_scope(Some(id), None, &schema.named_children(Some(id)))?,
        }
        for &child in &node.children {
            self.visit(child, planned.type_attributes, known)?;
        }

        let type_facts = known_type.map(|number| &known.types[number].facts);
        manual::write(known.scratch.cleared(), schema, id, type_facts);
        planned.manual = self.records.intern(&known.scratch.0);

        self.write_shape(known.scratch.cleared(), id, &planned);
        planned.shape = known.shapes.intern(&known.scratch.0);
        if planned.shape == self.places.len() {
            self.places.push(0);
        }
        self.places[planned.shape] += 1;
        self.nodes[id] = planned;
        Ok(())
    }

    /// Gives the Rust type, and the type's number in [`Known::types`].
    fn leaf_type(&mut self, ty: &Rc<Type>, leaf: &Text, known: &mut Known) -> (RustType, usize) {
        let number = known.addresses.intern(&Rc::as_ptr(ty).addr().to_ne_bytes());
        if number == known.types.len() {
            known.types.push(KnownType { rust: None, facts: manual::type_facts(self.schema, ty) });
        }
        let known = &mut known.types[number];
        let rust = known.rust.unwrap_or_else(|| self.types.map(ty, leaf, self.table));
        if !matches!(rust, RustType::Defined(_) | RustType::Bits(_) | RustType::Custom(_)) {
            known.rust = Some(rust);
        }
        (rust, number)
    }

    /// What makes a shape. A node's own docs go on its field, so they belong to its parent's shape.
    fn write_shape(&self, out: &mut Record, id: NodeId, planned: &Planned) {
        let (node, facts) = (&self.schema.nodes[id], &self.table.facts);
        let detail = match &node.kind {
            Kind::Container { presence } => *presence as usize,
            Kind::List { keys, user_ordered, .. } => keys * 2 + *user_ordered as usize,
            Kind::LeafList { user_ordered, .. } => *user_ordered as usize,
            // These types know their place, and so does each ancestor that holds them.
            kind if kind.is_operation() || matches!(kind, Kind::Input | Kind::Output) => id,
            _ => 0,
        };
        let flags =
            node.config as usize | (facts.required[id] as usize) << 1 | (facts.secret[id] as usize) << 2;
        out.text(keyword(&node.kind)).number(detail << 3 | flags).number(planned.name);
        out.number(RustType::code(planned.ty)).number(planned.type_attributes);
        out.number(planned.field_attributes.map_or(0, |record| record + 1));
        for &child in &node.children {
            let child = &self.nodes[child];
            out.number(child.shape).number(child.manual);
        }
    }
}
