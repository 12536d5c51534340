//! YANG types to Rust types. docs/types.md has the mapping.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use netconf_syntax::message::suggestion;

use super::extras::not_rust;
use crate::error::Diagnostic;
use crate::facts::format_of;
use crate::names::{self, Name};
use crate::options::Options;
use crate::schema::{Base, Docs, Label, ModuleId, Schema, Text, Type, Typedef, builtin_name};
use crate::table::Table;

/// An index into [`Types::definitions`].
pub type DefinitionId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RustType {
    Integer {
        signed: bool,
        bits: u8,
    },
    Bool,
    String,
    /// A type at the root of the runtime.
    Runtime(&'static str),
    Decimal(u8),
    /// A type of `std::net`.
    Address {
        name: &'static str,
        has_zone: bool,
    },
    Defined(DefinitionId),
    Bits(DefinitionId),
    /// An index into [`Options::typedefs`].
    Custom(usize),
}

/// All that [`RustType::Runtime`] and [`RustType::Address`] can name.
#[rustfmt::skip]
const NAMED_TYPES: [&str; 13] = [
    "Empty", "Binary", "DateTime", "Identity", "InstanceId", "IpNet", "Ipv4Net", "Ipv6Net", "MacAddress", "XPath",
    "IpAddr", "Ipv4Addr", "Ipv6Addr",
];

impl RustType {
    /// A number that no other type has.
    pub fn code(ty: Option<Self>) -> usize {
        let position = |name| NAMED_TYPES.iter().position(|it| *it == name).expect("each name is listed");
        let (variant, detail) = match ty {
            None => (0, 0),
            Some(Self::Integer { signed, bits }) => (1 + signed as usize, bits as usize),
            Some(Self::Bool) => (3, 0),
            Some(Self::String) => (4, 0),
            Some(Self::Runtime(name)) => (5, position(name)),
            Some(Self::Decimal(digits)) => (6, digits as usize),
            Some(Self::Address { name, has_zone }) => (7 + has_zone as usize, position(name)),
            Some(Self::Defined(id)) => (9, id),
            Some(Self::Bits(id)) => (10, id),
            Some(Self::Custom(index)) => (11, index),
        };
        detail * 16 + variant
    }

    pub fn from_code(code: usize) -> Option<Self> {
        let (variant, detail) = (code % 16, code / 16);
        Some(match variant {
            1 | 2 => Self::Integer { signed: variant == 2, bits: detail as u8 },
            3 => Self::Bool,
            4 => Self::String,
            5 => Self::Runtime(NAMED_TYPES[detail]),
            6 => Self::Decimal(detail as u8),
            7 | 8 => Self::Address { name: NAMED_TYPES[detail], has_zone: variant == 8 },
            9 => Self::Defined(detail),
            10 => Self::Bits(detail),
            11 => Self::Custom(detail),
            _ => return None,
        })
    }

    /// The enum that it is, or that names its bits.
    pub fn definition(self) -> Option<DefinitionId> {
        match self {
            Self::Defined(id) | Self::Bits(id) => Some(id),
            _ => None,
        }
    }
}

/// An enum to generate.
pub struct Definition {
    pub body: Rc<Body>,
    pub typedef: Option<Rc<Typedef>>,
    /// Its module and name under `typedef`. Any other is defined beside the first leaf that has it.
    pub home: Option<(ModuleId, Name)>,
    /// The number in the table of a type that has it.
    pub table_number: usize,
}

#[derive(PartialEq, Eq, Hash)]
pub enum Body {
    Labels(Vec<Label>),
    Union(Vec<Variant>),
}

#[derive(PartialEq, Eq, Hash)]
pub struct Variant {
    /// As in YANG.
    pub name: Text,
    pub docs: Docs,
    /// The first of the flattened members that it stands for.
    pub member: u16,
    pub payload: Payload,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Payload {
    /// It stands for `members` members, and has this type.
    Value {
        ty: RustType,
        members: u16,
    },
    /// The value with this index, of an enumeration written inside the union.
    Label(u32),
    Empty,
}

pub struct Types<'a> {
    schema: &'a Schema,
    pub definitions: Vec<Definition>,
    /// The module and name of each typedef that has a type of the user's.
    pub custom: Vec<(ModuleId, &'a str)>,
    distinct: HashMap<DefinitionKey, DefinitionId>,
    mapped: HashMap<(*const Type, Text), RustType>,
}

/// What leaves must have in common to share an enum.
#[derive(PartialEq, Eq, Hash)]
struct DefinitionKey {
    /// The module and name of its typedef, or else the name of its leaf.
    module: Option<ModuleId>,
    name: Text,
    body: Rc<Body>,
    /// A union's `FromStr` picks a member by these restrictions.
    members: Vec<Base>,
}

/// What a type is being mapped for.
#[derive(Clone, Copy)]
struct Site<'s> {
    leaf: &'s Text,
    table_number: usize,
}

impl<'a> Types<'a> {
    pub fn new(schema: &'a Schema, options: &'a Options) -> Result<Self, Diagnostic> {
        let mut custom = Vec::new();
        for (typedef, rust) in &options.typedefs {
            syn::parse_str::<syn::Type>(rust)
                .map_err(|error| not_rust("map_typedef", rust, "a type", &error))?;
            custom.push(find_typedef(schema, typedef)?);
        }
        Ok(Self { schema, definitions: Vec::new(), custom, distinct: HashMap::new(), mapped: HashMap::new() })
    }

    pub fn map(&mut self, ty: &Rc<Type>, leaf: &Text, table: &Table) -> RustType {
        let key = (Rc::as_ptr(ty), leaf.clone());
        if let Some(mapped) = self.mapped.get(&key) {
            return *mapped;
        }
        let mapped = self.map_at(ty, Site { leaf, table_number: table.type_number(ty) });
        self.mapped.insert(key, mapped);
        mapped
    }

    /// Whether a type of the user's is in it, whose traits and refusals are unknown.
    pub fn has_custom(&self, ty: &RustType) -> bool {
        match ty {
            RustType::Defined(id) => self.definitions[*id].payloads().any(|payload| self.has_custom(payload)),
            _ => matches!(ty, RustType::Custom(_)),
        }
    }

    fn custom_for(&self, ty: &Type) -> Option<usize> {
        let is_mapped =
            |typedef: &Typedef| self.custom.iter().rposition(|key| *key == (typedef.module, &*typedef.name));
        ty.typedefs.iter().find_map(|typedef| is_mapped(typedef))
    }

    fn map_at(&mut self, ty: &Type, site: Site<'_>) -> RustType {
        // The plain type is still generated, since the user's converts from and to it.
        let plain = self.plain(ty, site);
        self.custom_for(ty).map_or(plain, RustType::Custom)
    }

    fn plain(&mut self, ty: &Type, site: Site<'_>) -> RustType {
        match &ty.base {
            Base::Integer { signed, bits, .. } => RustType::Integer { signed: *signed, bits: *bits },
            Base::Decimal { fraction_digits, .. } => RustType::Decimal(*fraction_digits),
            Base::String { .. } => self.string(ty),
            Base::Binary { .. } => RustType::Runtime("Binary"),
            Base::Boolean => RustType::Bool,
            Base::Empty => RustType::Runtime("Empty"),
            // Features may disable every value, and then the leaf can hold none.
            Base::Enumeration(labels) | Base::Bits(labels) if labels.is_empty() => RustType::String,
            Base::Enumeration(labels) => {
                RustType::Defined(self.define(ty, Body::Labels(labels.clone()), site))
            }
            Base::Bits(labels) => RustType::Bits(self.define(ty, Body::Labels(labels.clone()), site)),
            Base::IdentityRef { .. } => RustType::Runtime("Identity"),
            Base::InstanceIdentifier { .. } => RustType::Runtime("InstanceId"),
            Base::LeafRef { target, resolved, .. } => {
                self.map_at(resolved, Site { leaf: &self.schema.nodes[*target].name, ..site })
            }
            Base::Union(_) => {
                let variants = self.variants(ty, &mut 0, site);
                one_type(&variants)
                    .unwrap_or_else(|| RustType::Defined(self.define(ty, Body::Union(variants), site)))
            }
        }
    }

    fn string(&self, ty: &Type) -> RustType {
        let Some(format) = format_of(self.schema, ty) else { return RustType::String };
        match format.keyword {
            "ipv4-address" => RustType::Address { name: "Ipv4Addr", has_zone: format.has_zone },
            "ipv6-address" => RustType::Address { name: "Ipv6Addr", has_zone: format.has_zone },
            "ipv4-prefix" => RustType::Runtime("Ipv4Net"),
            "ipv6-prefix" => RustType::Runtime("Ipv6Net"),
            "mac-address" => RustType::Runtime("MacAddress"),
            "date-and-time" => RustType::Runtime("DateTime"),
            _ => RustType::Runtime("XPath"),
        }
    }

    /// The variants of a union. `next` counts its members as the table flattens them.
    fn variants(&mut self, union: &Type, next: &mut u16, site: Site<'_>) -> Vec<Variant> {
        let Base::Union(members) = &union.base else { return Vec::new() };
        // What a typedef holds is the same for every leaf.
        let site = Site { leaf: union.origin().map_or(site.leaf, |typedef| &typedef.name), ..site };
        let mut variants = Vec::new();
        for written in members {
            let mut chain = std::iter::successors(Some(&**written), |ty| match &ty.base {
                Base::LeafRef { resolved, .. } => Some(resolved),
                _ => None,
            });
            let is_custom = chain.clone().any(|ty| self.custom_for(ty).is_some());
            let typedef = chain.clone().find_map(|ty| ty.typedefs.first());
            let resolved = chain.by_ref().last().unwrap_or(written);
            let name =
                typedef.map_or_else(|| builtin_name(&resolved.base).into(), |typedef| typedef.name.clone());
            let (member, docs) = (*next, Docs::default());

            let payload = match &resolved.base {
                Base::Union(_) => {
                    let inner = self.variants(resolved, next, site);
                    let ty = if is_custom { Some(self.map_at(written, site)) } else { one_type(&inner) };
                    let Some(ty) = ty else {
                        variants.extend(inner);
                        continue;
                    };
                    variants.push(Variant {
                        name,
                        docs,
                        member,
                        payload: Payload::Value { ty, members: *next - member },
                    });
                    continue;
                }
                Base::Enumeration(labels) if resolved.typedefs.is_empty() && !is_custom => {
                    let unit = |(index, label): (u32, &Label)| Variant {
                        name: label.name.clone(),
                        docs: label.docs.clone(),
                        member,
                        payload: Payload::Label(index),
                    };
                    variants.extend((0..).zip(labels).map(unit));
                    *next += 1;
                    continue;
                }
                Base::Empty if !is_custom => Payload::Empty,
                _ => Payload::Value { ty: self.map_at(written, site), members: 1 },
            };
            variants.push(Variant { name, docs, member, payload });
            *next += 1;
        }
        variants
    }

    fn define(&mut self, ty: &Type, body: Body, site: Site<'_>) -> DefinitionId {
        let (typedef, body) = (ty.origin(), Rc::new(body));
        let key = DefinitionKey {
            module: typedef.map(|typedef| typedef.module),
            name: typedef.map_or(site.leaf, |typedef| &typedef.name).clone(),
            body: body.clone(),
            members: if matches!(*body, Body::Union(_)) { members(ty) } else { Vec::new() },
        };
        *self.distinct.entry(key).or_insert_with(|| {
            self.definitions.push(Definition {
                body,
                typedef: typedef.cloned(),
                home: None,
                table_number: site.table_number,
            });
            self.definitions.len() - 1
        })
    }

    /// Gives each top-level typedef's name to its enum. One with relative leafrefs, or in two revisions,
    /// can have several: the fullest gets the name, and the rest stay beside their leaves.
    pub fn name_typedefs(&mut self) {
        let mut fullest: BTreeMap<ModuleId, BTreeMap<Text, DefinitionId>> = BTreeMap::new();
        for (id, definition) in self.definitions.iter().enumerate() {
            if let Some(typedef) = definition.typedef.as_ref().filter(|typedef| typedef.top_level) {
                let best =
                    fullest.entry(typedef.module).or_default().entry(typedef.name.clone()).or_insert(id);
                if definition.size() > self.definitions[*best].size() {
                    *best = id;
                }
            }
        }
        for (module, typedefs) in fullest {
            // Which of its typedefs are used must not change their names.
            let all = self.schema.modules[module].typedefs.iter().chain(typedefs.keys());
            let all: BTreeSet<&str> = all.map(|name| &**name).collect();
            for (typedef, name) in all.iter().zip(names::assign_texts(all.iter().copied())) {
                if let Some(id) = typedefs.get(*typedef) {
                    self.definitions[*id].home = Some((module, name));
                }
            }
        }
    }
}

impl Definition {
    pub fn payloads(&self) -> impl Iterator<Item = &RustType> {
        let variants = if let Body::Union(variants) = &*self.body { &variants[..] } else { &[] };
        variants.iter().filter_map(|variant| match &variant.payload {
            Payload::Value { ty, .. } => Some(ty),
            _ => None,
        })
    }

    fn size(&self) -> usize {
        match &*self.body {
            Body::Labels(labels) => labels.len(),
            Body::Union(variants) => variants.len(),
        }
    }
}

impl Body {
    /// The YANG name and the Rust name of each variant.
    pub fn variant_names(&self) -> Vec<(&str, Name)> {
        let texts: Vec<&str> = match self {
            Self::Labels(labels) => labels.iter().map(|label| &*label.name).collect(),
            Self::Union(variants) => variants.iter().map(|variant| &*variant.name).collect(),
        };
        texts.iter().copied().zip(names::assign_texts(texts.iter().copied())).collect()
    }
}

/// The members of a union, as the table flattens them.
fn members(ty: &Type) -> Vec<Base> {
    match &ty.base {
        Base::Union(written) => written.iter().flat_map(|member| members(member)).collect(),
        Base::LeafRef { resolved, .. } => members(resolved),
        base => vec![base.clone()],
    }
}

/// The one type that holds every member of a union, where an enum would only be in the way.
fn one_type(variants: &[Variant]) -> Option<RustType> {
    let payload = |variant: &Variant| match &variant.payload {
        Payload::Value { ty, .. } => Some(*ty),
        _ => None,
    };
    let types: Vec<RustType> = variants.iter().map(payload).collect::<Option<_>>()?;
    let Some(first) = types.first() else { return Some(RustType::String) };
    if types.iter().all(|ty| ty == first) && !matches!(first, RustType::Custom(_)) {
        return Some(*first);
    }
    if types.iter().all(|ty| matches!(ty, RustType::Address { .. })) {
        let has_zone = types.iter().any(|ty| matches!(ty, RustType::Address { has_zone: true, .. }));
        return Some(RustType::Address { name: "IpAddr", has_zone });
    }
    types
        .iter()
        .all(|ty| matches!(ty, RustType::Runtime("Ipv4Net" | "Ipv6Net" | "IpNet")))
        .then_some(RustType::Runtime("IpNet"))
}

fn find_typedef<'a>(schema: &Schema, given: &'a str) -> Result<(ModuleId, &'a str), Diagnostic> {
    fn collect(schema: &Schema, ty: &Type, found: &mut BTreeMap<String, ModuleId>) {
        for typedef in &ty.typedefs {
            found.insert(format!("{}:{}", schema.modules[typedef.module].name, typedef.name), typedef.module);
        }
        match &ty.base {
            Base::Union(members) => members.iter().for_each(|member| collect(schema, member, found)),
            Base::LeafRef { resolved, .. } => collect(schema, resolved, found),
            _ => {}
        }
    }
    let mut used = BTreeMap::new();
    let types: HashMap<_, _> =
        schema.nodes.iter().filter_map(|node| node.kind.ty()).map(|ty| (Rc::as_ptr(ty), ty)).collect();
    types.values().for_each(|ty| collect(schema, ty, &mut used));
    used.get(given).zip(given.split_once(':')).map(|(module, (_, name))| (*module, name)).ok_or_else(|| {
        let whole = used.keys().find(|known| known.split_once(':').is_some_and(|(_, name)| name == given));
        let hint = suggestion(whole.map_or(given, String::as_str), used.keys().map(String::as_str));
        Diagnostic::new(format!(
            "map_typedef({given:?}): no leaf of the model has a typedef of this module and name{hint}"
        ))
    })
}
