//! A plan to the bytes of an outline: the plan's own records, more records, the rows, and a head.

use std::collections::HashMap;

use super::node::{COLUMNS, Column, Flag, Kind};
use crate::names::{self, Name};
use crate::plan::Plan;
use crate::plan::manual::write_docs;
use crate::plan::types::{Body, DefinitionId, Payload, RustType};
use crate::record::Record;
use crate::schema::{self, Docs, NodeId, Section};

/// Beyond this, a shared type only counts its places.
const PLACES_LISTED: usize = 64;

struct Writer<'a> {
    plan: &'a Plan<'a>,
    out: Record,
    /// The node of each row after the root's.
    nodes: Vec<NodeId>,
    /// By node: its row, or 0 if it has none.
    rows: Vec<usize>,
    /// By shape: the row of its home.
    homes: Vec<usize>,
    /// By definition: the row of the first leaf that has it beside it.
    first_leaves: Vec<usize>,
}

/// With `lists_places`, the docs of a shared type can say where else it is. A large model has too many.
pub fn outline(plan: &Plan<'_>, lists_places: bool) -> Vec<u8> {
    let mut writer = Writer {
        plan,
        out: Record(plan.records.bytes().to_vec()),
        nodes: Vec::new(),
        rows: vec![0; plan.nodes.len()],
        homes: vec![0; plan.places.len()],
        first_leaves: vec![0; plan.types.definitions.len()],
    };
    writer.give_rows(&plan.schema.top);
    // This is the order in which types are emitted.
    for section in Section::ALL {
        let top = plan.schema.top.iter().filter(|id| plan.schema.nodes[**id].kind.section() == section);
        top.for_each(|id| writer.place(*id));
    }

    let indexes = [writer.definitions(), writer.modules(), writer.unique_types()];
    let other_places = if lists_places { writer.other_places() } else { HashMap::new() };
    let rows = writer.rows(&other_places);
    let mut out = writer.out;
    let indexes = indexes.map(|numbers| {
        let start = out.0.len();
        numbers.iter().for_each(|number| _ = out.number(*number));
        (start, numbers.len())
    });
    let head = out.0.len();
    indexes.into_iter().for_each(|(start, count)| _ = out.number(start).number(count));
    out.number(rows).flag(plan.extras.derives_serde()).number(head);
    out.0
}

impl Writer<'_> {
    fn give_rows(&mut self, siblings: &[NodeId]) {
        for &id in siblings {
            self.nodes.push(id);
            self.rows[id] = self.nodes.len();
        }
    }

    /// Finds the homes at and below a node that has a row.
    fn place(&mut self, id: NodeId) {
        let (node, planned) = (&self.plan.schema.nodes[id], &self.plan.nodes[id]);
        let is_home = self.homes[planned.shape] == 0;
        if is_home {
            self.homes[planned.shape] = self.rows[id];
        }
        if let Some(ty) = planned.ty {
            self.place_enums(ty, self.rows[id]);
        } else if is_home || matches!(node.kind, schema::Kind::Choice { .. } | schema::Kind::Case) {
            // The nodes in a choice have their types beside it, even where its own is shared.
            self.give_rows(&node.children);
            node.children.iter().for_each(|child| self.place(*child));
        }
    }

    fn place_enums(&mut self, ty: RustType, row: usize) {
        let Some(id) = ty.definition() else { return };
        let definition = &self.plan.types.definitions[id];
        if definition.home.is_none() && self.first_leaves[id] == 0 {
            self.first_leaves[id] = row;
            definition.payloads().for_each(|payload| self.place_enums(*payload, row));
        }
    }

    /// Adds a record, and gives its start.
    fn record(&mut self, write: impl FnOnce(&mut Record)) -> usize {
        let start = self.out.0.len();
        write(&mut self.out);
        start
    }

    fn definitions(&mut self) -> Vec<usize> {
        let types = &self.plan.types;
        let write = |out: &mut Record, id: DefinitionId, first_leaf: usize| {
            let definition = &types.definitions[id];
            out.flag(definition.home.is_some());
            if let Some((module, name)) = &definition.home {
                write_name(out.number(*module), name);
            }
            out.number(first_leaf).flag(types.has_custom(&RustType::Defined(id)));
            out.flag(matches!(*definition.body, Body::Union(_))).number(definition.table_number);
            out.flag(definition.typedef.is_some());
            if let Some(typedef) = &definition.typedef {
                write_docs(out.text(&typedef.name), &typedef.docs);
            }
            match &*definition.body {
                Body::Labels(labels) => {
                    out.list(labels, |out, it| write_variant(out, &it.name, &it.docs, 0, Payload::Empty))
                }
                Body::Union(variants) => out
                    .list(variants, |out, it| write_variant(out, &it.name, &it.docs, it.member, it.payload)),
            };
        };
        let first_leaves = std::mem::take(&mut self.first_leaves).into_iter().enumerate();
        first_leaves.map(|(id, first_leaf)| self.record(|out| write(out, id, first_leaf))).collect()
    }

    fn modules(&mut self) -> Vec<usize> {
        let (plan, schema) = (self.plan, self.plan.schema);
        let mut typedefs = vec![Vec::new(); schema.modules.len()];
        for (id, definition) in plan.types.definitions.iter().enumerate() {
            definition.home.iter().for_each(|(module, name)| typedefs[*module].push((&name.snake, id)));
        }
        let mut identities = vec![Vec::new(); schema.modules.len()];
        for (number, identity) in schema.identities.iter().enumerate() {
            identities[identity.module].push((&*identity.name, &identity.docs, number));
        }
        let mut annotations = vec![Vec::new(); schema.modules.len()];
        for (annotation, ty) in schema.annotations.iter().zip(&plan.annotation_types) {
            annotations[annotation.module].push((
                &*annotation.name,
                &annotation.docs,
                RustType::code(Some(*ty)),
            ));
        }
        let write = |(id, module): (usize, &schema::Module)| {
            typedefs[id].sort();
            self.record(|out| {
                write_name(out.text(&module.name), &plan.module_names[id]);
                out.text(&module.namespace)
                    .list(&typedefs[id], |out, (_, definition)| _ = out.number(*definition));
                write_constants(out, &annotations[id]);
                write_constants(out, &identities[id]);
            })
        };
        schema.modules.iter().enumerate().map(write).collect()
    }

    fn unique_types(&self) -> Vec<usize> {
        let plan = self.plan;
        let mut types = vec![0_usize; plan.names.all.len()];
        let mut last_row = types.clone();
        for &row in &self.homes {
            let id = self.nodes[row - 1];
            let (kind, planned) = (kind_of(&plan.schema.nodes[id].kind), &plan.nodes[id]);
            let has_type = match planned.ty {
                Some(ty) => ty.definition().is_some_and(|it| plan.types.definitions[it].home.is_none()),
                None => kind.is_branch() || kind.is_operation() || kind == Kind::Choice,
            };
            if has_type {
                let camel = plan.names.camel_of[planned.name];
                types[camel] += 1;
                last_row[camel] = row;
            }
        }
        let rows = types.into_iter().zip(last_row).filter(|(types, _)| *types == 1);
        let mut named: Vec<_> = rows.map(|(_, row)| (&*plan.name(self.nodes[row - 1]).camel, row)).collect();
        named.sort_unstable();
        named.into_iter().map(|(_, row)| row).collect()
    }

    /// By the first node of each shared type: the record of its other places.
    fn other_places(&mut self) -> HashMap<NodeId, usize> {
        let (plan, mut places) = (self.plan, vec![Vec::new(); self.plan.places.len()]);
        plan.each_below(None, &mut |id| {
            if plan.nodes[id].ty.is_none() {
                places[plan.nodes[id].shape].push(id);
            }
        });
        let mut records = HashMap::new();
        for (first, others) in places.iter().filter_map(|places| places.split_first()) {
            if !others.is_empty() && self.rows[*first] > 0 {
                let (listed, more) = others.split_at(others.len().min(PLACES_LISTED));
                let write_path = |out: &mut Record, id: &NodeId| _ = out.text(&plan.schema.path_of(*id));
                records
                    .insert(*first, self.record(|out| _ = out.list(listed, write_path).number(more.len())));
            }
        }
        records
    }

    /// Gives their start.
    fn rows(&mut self, other_places: &HashMap<NodeId, usize>) -> usize {
        let (plan, schema) = (self.plan, self.plan.schema);
        let names: Vec<usize> =
            plan.names.all.iter().map(|name| self.record(|out| write_name(out, name))).collect();
        let (mut rows, is_always_typed) = (Record::default(), plan.always_typed());
        let mut write = |row: [usize; COLUMNS]| {
            let mut rest = &row[..];
            while let [number, tail @ ..] = rest {
                rows.number(*number);
                rest = tail;
            }
        };

        let mut root = [0; COLUMNS];
        root[Column::FirstChild as usize] = 1;
        root[Column::Children as usize] = schema.top.len();
        root[Column::TypeAttributes as usize] = plan.records.start(plan.root_attributes);
        write(root);
        let nodes = std::mem::take(&mut self.nodes);
        for &id in &nodes {
            let (node, planned) = (&schema.nodes[id], &plan.nodes[id]);
            let mut row = [0; COLUMNS];
            row[Column::Kind as usize] = kind_of(&node.kind) as usize;
            row[Column::Flags as usize] = flags(plan, id, is_always_typed[planned.shape]);
            row[Column::Keys as usize] = schema.keys(id).len();
            row[Column::Parent as usize] = node.parent.map_or(0, |parent| self.rows[parent]);
            row[Column::Home as usize] = self.homes[planned.shape];
            if let [first, ..] = node.children[..] {
                let home = &schema.nodes[nodes[self.homes[planned.shape] - 1]];
                let first = if self.rows[first] > 0 { first } else { home.children[0] };
                row[Column::FirstChild as usize] = self.rows[first];
                row[Column::Children as usize] = node.children.len();
            }
            row[Column::Module as usize] = node.module;
            row[Column::Type as usize] = RustType::code(planned.ty);
            row[Column::TableNumber as usize] = plan.table.numbers[id];
            row[Column::Text as usize] = self.record(|out| _ = out.text(&node.name));
            row[Column::Name as usize] = names[planned.name];
            row[Column::Manual as usize] = plan.records.start(planned.manual);
            row[Column::TypeAttributes as usize] = plan.records.start(planned.type_attributes);
            row[Column::FieldAttributes as usize] =
                planned.field_attributes.map_or(0, |it| plan.records.start(it));
            row[Column::OtherPlaces as usize] = other_places.get(&id).copied().unwrap_or(0);
            write(row);
        }
        self.record(|out| out.0.extend_from_slice(&rows.0))
    }
}

fn flags(plan: &Plan<'_>, id: NodeId, is_always_typed: bool) -> usize {
    let (node, facts) = (&plan.schema.nodes[id], &plan.table.facts);
    let (is_user_ordered, has_default) = match &node.kind {
        schema::Kind::List { user_ordered, .. } => (*user_ordered, false),
        schema::Kind::LeafList { user_ordered, defaults, .. } => (*user_ordered, !defaults.is_empty()),
        schema::Kind::Leaf { default, .. } => (false, default.is_some()),
        _ => (false, false),
    };
    let bit = |flag: Flag, is_set: bool| (is_set as usize) << flag as usize;
    bit(Flag::Config, node.config)
        | bit(Flag::Required, facts.required[id])
        | bit(Flag::Secret, facts.secret[id])
        | bit(Flag::UserOrdered, is_user_ordered)
        | bit(Flag::HasDefault, has_default)
        | bit(Flag::Shared, plan.places[plan.nodes[id].shape] > 1)
        | bit(Flag::AlwaysTyped, is_always_typed)
}

fn kind_of(kind: &schema::Kind) -> Kind {
    match kind {
        schema::Kind::Container { presence: false } => Kind::Container,
        schema::Kind::Container { presence: true } => Kind::Presence,
        schema::Kind::List { .. } => Kind::List,
        schema::Kind::Leaf { .. } => Kind::Leaf,
        schema::Kind::LeafList { .. } => Kind::LeafList,
        schema::Kind::Choice { .. } => Kind::Choice,
        schema::Kind::Case => Kind::Case,
        schema::Kind::AnyData => Kind::AnyData,
        schema::Kind::AnyXml => Kind::AnyXml,
        schema::Kind::Rest => Kind::Rest,
        schema::Kind::Rpc => Kind::Rpc,
        schema::Kind::Action => Kind::Action,
        schema::Kind::Input => Kind::Input,
        schema::Kind::Output => Kind::Output,
        schema::Kind::Notification => Kind::Notification,
        schema::Kind::Structure => Kind::Structure,
        schema::Kind::YangData => Kind::YangData,
    }
}

fn write_name(out: &mut Record, name: &Name) {
    out.text(&name.snake).text(&name.camel);
}

fn write_variant(out: &mut Record, text: &str, docs: &Docs, member: u16, payload: Payload) {
    write_docs(out.text(text), docs);
    out.number(member.into());
    match payload {
        Payload::Empty => out.number(0),
        Payload::Label(index) => out.number(1).number(index as usize),
        Payload::Value { ty, members } => {
            out.number(2).number(RustType::code(Some(ty))).number(members.into())
        }
    };
}

/// Each has a number after it.
fn write_constants(out: &mut Record, constants: &[(&str, &Docs, usize)]) {
    let names = names::assign_texts(constants.iter().map(|(text, ..)| *text));
    out.list(constants.iter().zip(names), |out, ((text, docs, number), name)| {
        write_name(out.text(text), &name);
        write_docs(out, docs);
        out.number(*number);
    });
}
