//! Writes a schema as the table that the runtime reads, by netconf-data/src/schema/table/format.md.
//!
//! The head is written here, and the rest by `nodes` and `types`. `lines` spells each statement, `parts` numbers
//! what is written once for all its uses, and `holds` sums up a subtree.

mod holds;
mod lines;
mod nodes;
mod parts;
mod types;

use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;

use self::lines::Lines;
use self::parts::Parts;
use crate::error::Error;
use crate::facts::Facts;
use crate::load::encoding;
use crate::prune::Omitted;
use crate::schema::{NodeId, Schema, Type};

/// Format 1 reads well in a diff, and up to this many nodes a program parses it in a few milliseconds.
const MOST_NODES_IN_FORMAT_1: usize = 5000;

/// How a table in format 2 starts.
pub const IN_PARTS: &str = "\nformat 2 ";

pub struct Table {
    pub text: String,
    /// By node: its number in the table, where the root is 0.
    pub numbers: Vec<usize>,
    pub facts: Facts,
    type_numbers: HashMap<*const Type, usize>,
}

/// When a table is in parts, which is format 2.
#[derive(Clone, Copy, PartialEq)]
pub enum Split {
    IfLarge,
    Always,
}

impl Table {
    pub fn of(schema: &Schema, omitted: &Omitted, embed_sources: bool, split: Split) -> Result<Self, Error> {
        let (mut numbers, mut count) = (vec![0; schema.nodes.len()], 0);
        number(schema, &schema.top, &mut count, &mut numbers);
        let is_in_parts = split == Split::Always || count > MOST_NODES_IN_FORMAT_1;
        let facts = Facts::of(schema);
        let table = Self { text: String::new(), numbers, facts, type_numbers: HashMap::new() };
        let mut lacks_children = vec![false; schema.nodes.len()];
        omitted
            .children
            .keys()
            .chain(schema.absent.keys())
            .flatten()
            .for_each(|id| lacks_children[*id] = true);
        let (parts, spare_lines) = Default::default();
        let mut writer = Writer { schema, omitted, is_in_parts, lacks_children, table, parts, spare_lines };

        let (head, mut rest) = (writer.head(embed_sources)?, Lines::default());
        for annotation in &schema.annotations {
            let ty = writer.ty(&annotation.ty);
            rest.line(0, "annotation").word(annotation.module).text(&annotation.name).word(ty);
        }
        writer.root(&mut rest);
        let text = match is_in_parts {
            true => writer.parts.after_head(&[&head.0, &rest.0, "\n"].concat()),
            false => ["\nformat 1", &head.0, &writer.parts.body, &rest.0, "\n"].concat(),
        };
        Ok(Self { text, ..writer.table })
    }

    /// The number of the type of a node or annotation.
    pub fn type_number(&self, ty: &Rc<Type>) -> usize {
        self.type_numbers[&Rc::as_ptr(ty)]
    }
}

fn number(schema: &Schema, mut ids: &[NodeId], last: &mut usize, numbers: &mut [usize]) {
    while let [id, rest @ ..] = ids {
        *last += 1;
        numbers[*id] = *last;
        number(schema, &schema.nodes[*id].children, last, numbers);
        ids = rest;
    }
}

struct Writer<'a> {
    schema: &'a Schema,
    omitted: &'a Omitted,
    is_in_parts: bool,
    /// By node: whether any child of it is omitted or absent.
    lacks_children: Vec<bool>,
    table: Table,
    parts: Parts,
    /// Empty, with room from the parts before.
    spare_lines: Vec<Lines>,
}

impl Writer<'_> {
    fn head(&mut self, embed_sources: bool) -> Result<Lines, Error> {
        let (schema, mut out) = (self.schema, Lines::default());
        for module in &schema.modules {
            out.line(0, "module").text(&module.name).text(&module.namespace).text(&module.prefix);
            out.flag(module.yang_1_1, "yang-1.1").flag(module.implemented, "implemented");
            if let Some(revision) = &module.revision {
                out.line(1, "revision").text(revision);
            }
            for (feature, is_enabled) in &module.features {
                out.line(1, "feature").text(feature).flag(!is_enabled, "off");
            }
            for deviating in &module.deviated_by {
                out.line(1, "deviated-by").text(&schema.modules[*deviating].name);
            }
            if let Some(file) = module.file.as_ref().filter(|_| embed_sources) {
                self.source(&mut out, 1, file)?;
            }
            for (name, revision, file) in &module.submodules {
                out.line(1, "submodule").text(name);
                if let Some(revision) = revision {
                    out.line(2, "revision").text(revision);
                }
                if embed_sources {
                    self.source(&mut out, 2, file)?;
                }
            }
        }
        for skipped in &schema.skipped {
            out.line(0, "skipped").text(&skipped.name).text(&skipped.namespace).text(&skipped.cause);
        }
        for identity in &schema.identities {
            out.line(0, "identity").word(identity.module).text(&identity.name).words(&identity.bases);
        }
        Ok(out)
    }

    fn source(&mut self, out: &mut Lines, depth: usize, file: &Path) -> Result<(), Error> {
        let (out, text) = (out.line(depth, "source"), encoding::read(file)?);
        match self.is_in_parts {
            true => out.word(self.parts.add_unshared(&text)),
            false => out.text(&text),
        };
        Ok(())
    }
}
