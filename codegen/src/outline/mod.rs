//! All that `emit` needs of a plan, as flat bytes that are read in place.
//!
//! Where types are on demand, the bytes are kept between builds, and a build reads only the little that
//! its program names. `write` makes them, `node` reads the tree, and this file reads the rest.

mod node;
mod write;

pub use self::node::{Kind, Node};
pub use self::write::outline;
use crate::names::Name;
use crate::plan::types::{DefinitionId, Payload, RustType};
use crate::record::Reader;
use crate::schema::{ModuleId, Status};

#[derive(Clone, Copy)]
pub struct Outline<'a> {
    bytes: &'a [u8],
    nodes: usize,
    definitions: Index,
    modules: Index,
    /// The nodes whose type has a name that no other has, sorted by it.
    unique_types: Index,
    /// Whether any type derives a trait of serde.
    pub derives_serde: bool,
}

/// So many numbers, from a start.
#[derive(Clone, Copy)]
struct Index {
    start: usize,
    count: usize,
}

#[derive(Clone, Copy)]
pub struct Docs<'a> {
    pub description: &'a str,
    pub reference: &'a str,
    pub status: Status,
}

/// An enum to generate.
pub struct Definition<'a> {
    /// Its module and name under `typedef`. Any other is defined beside its first leaf.
    pub home: Option<(ModuleId, Name)>,
    pub first_leaf: Option<Node<'a>>,
    /// A type of the user's is in it, whose traits and refusals are unknown.
    pub has_custom: bool,
    pub is_union: bool,
    /// The number in the table of a type that has it.
    pub table_number: usize,
    rest: Reader<'a>,
}

/// A label or a bit has the payload [`Payload::Empty`].
pub struct Variant<'a> {
    /// As in YANG.
    pub text: &'a str,
    pub docs: Docs<'a>,
    /// The first of the flattened members that it stands for.
    pub member: u16,
    pub payload: Payload,
}

/// A YANG module.
pub struct Module<'a> {
    pub text: &'a str,
    pub namespace: &'a str,
    /// Of its Rust module under `typedef`, `identity` and `annotation`.
    pub name: Name,
    /// Sorted by name.
    pub typedefs: Vec<DefinitionId>,
    pub annotations: Vec<(Constant<'a>, RustType)>,
    identities: Reader<'a>,
}

/// An identity or an annotation.
pub struct Constant<'a> {
    pub text: &'a str,
    pub name: Name,
    pub docs: Docs<'a>,
}

/// What the options add to a type, as Rust.
pub struct TypeAttributes<'a> {
    /// The name of each trait, and its path.
    pub derives: Vec<(&'a str, &'a str)>,
    pub others: &'a str,
}

impl<'a> Outline<'a> {
    /// The bytes are what [`outline`] gave.
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut head = Reader(&bytes[Reader(&bytes[bytes.len() - 4..]).number()..]);
        let [definitions, modules, unique_types] =
            [(); 3].map(|()| Index { start: head.number(), count: head.number() });
        Self { bytes, definitions, modules, unique_types, nodes: head.number(), derives_serde: head.flag() }
    }

    pub fn root(&'a self) -> Node<'a> {
        Node::new(self, 0)
    }

    pub fn definition(&'a self, id: DefinitionId) -> Definition<'a> {
        let mut rest = self.at(self.entry(self.definitions, id));
        Definition {
            home: rest.flag().then(|| (rest.number(), name(&mut rest))),
            first_leaf: Some(rest.number()).filter(|row| *row > 0).map(|row| Node::new(self, row)),
            has_custom: rest.flag(),
            is_union: rest.flag(),
            table_number: rest.number(),
            rest,
        }
    }

    /// The enum that a type needs beside its leaf.
    pub fn own_definition(&self, ty: RustType) -> Option<DefinitionId> {
        ty.definition().filter(|id| self.definition(*id).home.is_none())
    }

    pub fn has_custom(&self, ty: RustType) -> bool {
        matches!(ty, RustType::Custom(_)) || ty.definition().is_some_and(|id| self.definition(id).has_custom)
    }

    pub fn modules(&self) -> impl Iterator<Item = Module<'a>> {
        (0..self.modules.count).map(|id| {
            let mut rest = self.at(self.entry(self.modules, id));
            Module {
                text: rest.text(),
                name: name(&mut rest),
                namespace: rest.text(),
                typedefs: rest.list(Reader::number),
                annotations: rest.list(|rest| (constant(rest), rust_type(rest))),
                identities: rest,
            }
        })
    }

    /// A module's name in YANG.
    pub fn module_text(&self, id: ModuleId) -> &'a str {
        self.at(self.entry(self.modules, id)).text()
    }

    pub fn module_name(&self, id: ModuleId) -> Name {
        let mut rest = self.at(self.entry(self.modules, id));
        rest.text();
        name(&mut rest)
    }

    /// The node whose struct or enum is the only one with this name.
    pub fn only_type_named(&'a self, camel: &str) -> Option<Node<'a>> {
        let (mut low, mut high) = (0, self.unique_types.count);
        while low < high {
            let middle = low.midpoint(high);
            let node = Node::new(self, self.entry(self.unique_types, middle));
            match node.spellings().1.cmp(camel) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Equal => return Some(node),
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        None
    }

    fn at(&self, start: usize) -> Reader<'a> {
        Reader(&self.bytes[start..])
    }

    fn entry(&self, index: Index, position: usize) -> usize {
        self.at(index.start).number_at(position)
    }
}

impl<'a> Definition<'a> {
    /// The YANG name and the docs of its typedef.
    pub fn typedef(&self) -> Option<(&'a str, Docs<'a>)> {
        self.after_typedef().0
    }

    pub fn variants(&self) -> Vec<Variant<'a>> {
        self.after_typedef().1.list(|rest| Variant {
            text: rest.text(),
            docs: docs(rest),
            member: rest.number() as u16,
            payload: match rest.number() {
                0 => Payload::Empty,
                1 => Payload::Label(rest.number() as u32),
                _ => Payload::Value { ty: rust_type(rest), members: rest.number() as u16 },
            },
        })
    }

    fn after_typedef(&self) -> (Option<(&'a str, Docs<'a>)>, Reader<'a>) {
        let mut rest = self.rest;
        (rest.flag().then(|| (rest.text(), docs(&mut rest))), rest)
    }
}

impl<'a> Module<'a> {
    pub fn has_identities(&self) -> bool {
        self.identities.number_at(0) > 0
    }

    /// Each with its number in the table.
    pub fn identities(&self) -> Vec<(Constant<'a>, usize)> {
        let mut rest = self.identities;
        rest.list(|rest| (constant(rest), rest.number()))
    }
}

fn name(rest: &mut Reader<'_>) -> Name {
    Name { snake: rest.text().into(), camel: rest.text().into() }
}

fn docs<'a>(rest: &mut Reader<'a>) -> Docs<'a> {
    let bits = rest.number();
    let [description, reference] = [4, 8].map(|bit| if bits & bit == 0 { "" } else { rest.text() });
    Docs { description, reference, status: [Status::Current, Status::Deprecated, Status::Obsolete][bits & 3] }
}

fn constant<'a>(rest: &mut Reader<'a>) -> Constant<'a> {
    Constant { text: rest.text(), name: name(rest), docs: docs(rest) }
}

fn rust_type(rest: &mut Reader<'_>) -> RustType {
    RustType::from_code(rest.number()).expect("a type was written here")
}
