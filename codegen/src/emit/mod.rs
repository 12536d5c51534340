//! An outline to Rust tokens. What is emitted is declarations: the logic is in the runtime.
//!
//! `tree` walks the nodes and makes the modules. It calls `structs`, `choices` and `enums` for the types,
//! which ask `fields` how a node is held and `docs` for their comments. `paths` walks the tree again for
//! the typed paths, and `constants` adds the modules for identities, annotations and typedefs. Where types are on demand, the same
//! items are in the same modules, and `untyped` has what stands in for those that are left out.

mod choices;
mod constants;
mod docs;
mod enums;
mod fields;
mod paths;
mod structs;
mod tree;
mod untyped;

use std::collections::HashMap;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};

use self::docs::Docs;
use crate::demand::Demand;
use crate::names;
use crate::options::Options;
use crate::outline::{Node, Outline};
use crate::plan::types::{DefinitionId, RustType};
use crate::schema::Section;
use crate::table;

/// The types of the prelude that generated code names, and that a node may be named after.
const PRELUDE: [&str; 4] = ["Option", "String", "Box", "Vec"];

/// What to emit.
pub struct Model<'a> {
    pub outline: &'a Outline<'a>,
    pub options: &'a Options,
    pub table: Embedded<'a>,
    /// Where types are on demand: which they are, and the unusual names of all nodes.
    pub on_demand: Option<(&'a Demand, Embedded<'a>)>,
}

/// A text that generated code carries.
#[derive(Clone, Copy)]
pub enum Embedded<'a> {
    Text(&'a str),
    /// The name of a file beside the code.
    File(&'a str),
}

struct Emitter<'a> {
    outline: &'a Outline<'a>,
    options: &'a Options,
    demand: Option<&'a Demand>,
    docs: Docs,
    /// Where each enum that has no typedef's name was defined.
    defined: HashMap<DefinitionId, Vec<Ident>>,
    homes: Homes,
}

/// By the row of a home: where its type was defined, and the module for its children if it has one.
type Homes = HashMap<usize, (Vec<Ident>, Option<Vec<Ident>>)>;

/// A Rust module that is being filled.
#[derive(Clone, Default)]
struct Module {
    /// From the top of the generated code.
    path: Vec<Ident>,
    /// The names of [`PRELUDE`] that mean something else in it.
    shadowed: Vec<&'static str>,
}

/// For a file that is included in a module of the user's, where each item needs its own [`allow_lints`].
pub fn included(model: &Model<'_>) -> TokenStream {
    let allow = allow_lints();
    let allowed = |item| match item {
        Item::Declaration(item) => quote!(#allow #item),
        Item::Macro(call) => call,
    };
    items(model, Docs::Joined).into_iter().map(allowed).collect()
}

/// For a file that people read. The printer applies [`allow_lints`] to all of it.
pub fn checked_in(model: &Model<'_>) -> TokenStream {
    joined(items(model, Docs::ByLine))
}

/// A user's lints are for the user's code.
pub fn allow_lints() -> TokenStream {
    quote! {
        #[allow(
            dead_code, deprecated, missing_debug_implementations, missing_docs, unreachable_pub, unused_imports,
            unused_qualifications, clippy::all, clippy::nursery, clippy::pedantic, clippy::restriction, rustdoc::all
        )]
    }
}

fn items(model: &Model<'_>, docs: Docs) -> Vec<Item> {
    let (outline, options, demand) =
        (model.outline, model.options, model.on_demand.map(|(demand, _)| demand));
    let mut emitter =
        Emitter { outline, options, demand, docs, defined: HashMap::new(), homes: HashMap::new() };
    let format = Literal::u8_unsuffixed(if model.may_be_in_parts() { 2 } else { 1 });
    let mut items = vec![Item::Macro(quote!(::netconf_runtime::__require_format! { #format }))];
    items.extend(Section::ALL.into_iter().flat_map(|section| emitter.section(section)));
    items.extend(emitter.by_yang_module());
    items.extend(emitter.paths());
    items.push(Item::Declaration(schema_function(model)));
    items.extend(model.on_demand.map(|(_, names)| untyped::names_static(names)));
    items
}

enum Item {
    Declaration(TokenStream),
    /// The call of a macro, which can carry no attribute.
    Macro(TokenStream),
}

fn joined(items: Vec<Item>) -> TokenStream {
    items.into_iter().map(|(Item::Declaration(tokens) | Item::Macro(tokens))| tokens).collect()
}

impl ToTokens for Embedded<'_> {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        match self {
            // These hold no `#`, so a raw string keeps their lines readable.
            Self::Text(text) => {
                format!("r#\"{text}\"#").parse().unwrap_or_else(|_| Literal::string(text)).to_tokens(tokens)
            }
            Self::File(name) => tokens.extend(quote!(::core::include_str!(#name))),
        }
    }
}

impl Model<'_> {
    fn may_be_in_parts(&self) -> bool {
        match self.table {
            Embedded::Text(text) => text.starts_with(table::IN_PARTS),
            Embedded::File(_) => true,
        }
    }
}

fn schema_function(model: &Model<'_>) -> TokenStream {
    let text = match model.table {
        // A source that is a part is not escaped, so it fits no raw string.
        Embedded::Text(text) if model.may_be_in_parts() && model.options.embed_sources => {
            Literal::string(text).into_token_stream()
        }
        table => table.into_token_stream(),
    };
    let table = quote! {
        static TABLE: ::netconf_runtime::__private::v1::Table = ::netconf_runtime::__private::v1::Table::new(#text);
    };
    // In a module of its own, a large table is not compiled again with the code around it.
    let table =
        if model.may_be_in_parts() { quote!(mod table { pub #table } use table::TABLE;) } else { table };
    quote! {
        /// The model as the engine sees it.
        pub fn schema() -> &'static ::netconf_runtime::Schema {
            #table
            TABLE.schema()
        }
    }
}

/// A named part of a macro's arguments, unless it is empty.
fn listed(name: &str, entries: &[TokenStream]) -> Option<TokenStream> {
    (!entries.is_empty()).then(|| {
        let name = names::ident(name);
        quote!(#name { #(#entries),* })
    })
}

/// Rust from the options, which the plan has checked.
fn rust(text: &str) -> TokenStream {
    text.parse().unwrap_or_default()
}

fn number(number: usize) -> Literal {
    Literal::usize_unsuffixed(number)
}

impl Module {
    /// A module inside this one, in which these types are defined.
    fn child<'n>(&self, name: Ident, types: impl IntoIterator<Item = &'n str>) -> Self {
        Self { path: self.path_to(name), ..Self::holding(types) }
    }

    fn holding<'n>(types: impl IntoIterator<Item = &'n str>) -> Self {
        let shadowed = types.into_iter().filter_map(|name| PRELUDE.into_iter().find(|known| *known == name));
        Self { path: Vec::new(), shadowed: shadowed.collect() }
    }

    fn path_to(&self, item: Ident) -> Vec<Ident> {
        self.path.iter().cloned().chain([item]).collect()
    }

    /// How an item, given from the top of the generated code, is named in here.
    fn reach(&self, item: &[Ident]) -> TokenStream {
        let shared =
            self.path.iter().zip(&item[..item.len() - 1]).take_while(|(own, other)| own == other).count();
        let (ups, rest) = ((shared..self.path.len()).map(|_| quote!(super::)), &item[shared..]);
        quote!(#(#ups)* #(#rest)::*)
    }

    /// Makes an item from elsewhere appear in here.
    fn reexport(&self, item: &[Ident], name: &Ident) -> TokenStream {
        // Without `self`, a path could also mean a crate.
        let start = item.starts_with(&self.path).then(|| quote!(self::));
        let (path, rename) = (self.reach(item), (item.last() != Some(name)).then(|| quote!(as #name)));
        quote!(pub use #start #path #rename;)
    }

    /// The function that gives the schema.
    fn schema(&self) -> TokenStream {
        self.reach(&[names::ident("schema")])
    }

    fn prelude(&self, name: &str) -> TokenStream {
        match name {
            _ if !self.shadowed.contains(&name) => names::ident(name).into_token_stream(),
            "Option" => quote!(::std::option::Option),
            "String" => quote!(::std::string::String),
            "Box" => quote!(::std::boxed::Box),
            _ => quote!(::std::vec::Vec),
        }
    }
}

impl Emitter<'_> {
    /// `own` names the enum that is defined for the leaf itself, if it has one.
    fn rust_type(&self, module: &Module, ty: RustType, own: impl FnOnce() -> TokenStream) -> TokenStream {
        let defined = |id: DefinitionId| match self.outline.definition(id).home {
            Some((yang, name)) => {
                module.reach(&[names::ident("typedef"), self.outline.module_name(yang).lower(), name.upper()])
            }
            None => own(),
        };
        match ty {
            RustType::Integer { signed, bits } => {
                names::ident(&format!("{}{bits}", if signed { 'i' } else { 'u' })).into_token_stream()
            }
            RustType::Bool => quote!(bool),
            RustType::String => module.prelude("String"),
            RustType::Runtime(name) => {
                let name = names::ident(name);
                quote!(::netconf_runtime::#name)
            }
            RustType::Decimal(digits) => {
                let digits = Literal::u8_unsuffixed(digits);
                quote!(::netconf_runtime::Decimal64<#digits>)
            }
            RustType::Address { name, has_zone } => {
                let name = names::ident(name);
                if has_zone {
                    quote!(::netconf_runtime::Zoned<::std::net::#name>)
                } else {
                    quote!(::std::net::#name)
                }
            }
            RustType::Defined(id) => defined(id),
            RustType::Bits(id) => {
                let bit = defined(id);
                quote!(::netconf_runtime::Bits<#bit>)
            }
            RustType::Custom(index) => rust(&self.options.typedefs[index].1),
        }
    }

    /// What the options add to the type at a place, or with `None` to one that has no place.
    /// `present` are the traits that it has anyway.
    fn type_attributes(&self, place: Option<Node<'_>>, present: &[&str]) -> TokenStream {
        let attributes = place.unwrap_or(self.outline.root()).type_attributes();
        let derives = attributes.derives.iter().filter(|(name, _)| !present.contains(name));
        let derives: Vec<_> = derives.map(|(_, path)| rust(path)).collect();
        let mut tokens =
            if derives.is_empty() { TokenStream::new() } else { quote!(#[derive(#(#derives),*)]) };
        tokens.extend((!attributes.others.is_empty()).then(|| rust(attributes.others)));
        tokens
    }
}

/// What the options add to a node's field or variant.
fn field_attributes(node: Node<'_>) -> Option<TokenStream> {
    node.field_attributes().map(rust)
}

/// The names of these nodes' types.
fn camels<'n>(nodes: &[Node<'n>]) -> impl Iterator<Item = &'n str> {
    nodes.iter().map(|node| node.spellings().1)
}
