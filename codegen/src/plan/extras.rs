//! The options that apply by path, with their paths resolved and their Rust checked.

use std::collections::HashMap;

use quote::quote;
use syn::parse::Parser;
use syn::punctuated::Punctuated;

use crate::error::Diagnostic;
use crate::options::Options;
use crate::record::Record;
use crate::schema::{Kind, NodeId, Schema};

/// The node that an option names, where `None` is the root, and its value.
type ByPath<T> = Vec<(Option<NodeId>, T)>;

pub const SERDE_TRAITS: [&str; 2] = ["Serialize", "Deserialize"];

/// The derives that do the same for an untyped field as for a typed one, or that every struct has anyway.
const TRAITS_OF_UNTYPED: [&str; 6] = ["Clone", "Debug", "Default", "Eq", "Hash", "PartialEq"];

/// The compiler's own attributes, which make no code from a type's fields.
const INERT: [&str; 8] =
    ["allow", "deny", "deprecated", "doc", "expect", "must_use", "non_exhaustive", "warn"];

#[derive(Default)]
pub struct Extras {
    pub renames: HashMap<NodeId, String>,
    derives: ByPath<syn::Path>,
    type_attributes: ByPath<Vec<syn::Attribute>>,
    field_attributes: ByPath<Vec<syn::Attribute>>,
    /// The nodes that those three name.
    with_attributes: Vec<NodeId>,
    /// The subtrees that get all their types, where types are on demand.
    pub typed_whole: Vec<Option<NodeId>>,
}

impl Extras {
    pub fn resolve(schema: &Schema, options: &Options) -> Result<Self, Diagnostic> {
        let mut extras = Self::default();
        for (path, name) in &options.renames {
            let id = schema.find(path, "rename")?;
            let id = id.ok_or_else(|| Diagnostic::new("rename(\"/\"): the root is always called Root"))?;
            if matches!(schema.nodes[id].kind, Kind::Input | Kind::Output) {
                return Err(Diagnostic::new(format!(
                    "rename({path:?}): rename the whole operation, or nodes inside this one"
                )));
            }
            extras.renames.insert(id, name.clone());
        }
        for (path, text) in &options.derives {
            let id = schema.find(path, "derive")?;
            let derives = Punctuated::<syn::Path, syn::Token![,]>::parse_terminated.parse_str(text);
            let derives = derives.map_err(|error| not_rust("derive", text, "a list of traits", &error))?;
            extras.derives.extend(derives.into_iter().map(|derive| (id, derive)));
        }
        extras.type_attributes = attributes(schema, &options.type_attributes, "type_attribute")?;
        extras.field_attributes = attributes(schema, &options.field_attributes, "field_attribute")?;
        if extras.field_attributes.iter().any(|(id, _)| id.is_none()) {
            return Err(Diagnostic::new("field_attribute(\"/\"): the root is no field"));
        }
        let attributes = extras.type_attributes.iter().chain(&extras.field_attributes).map(|(id, _)| *id);
        extras.with_attributes =
            attributes.chain(extras.derives.iter().map(|(id, _)| *id)).flatten().collect();
        for path in &options.typed_whole {
            extras.typed_whole.push(schema.find(path, "select")?);
        }
        Ok(extras)
    }

    /// Whether an option gives attributes at this very node.
    pub fn has_attributes(&self, id: NodeId) -> bool {
        self.with_attributes.contains(&id)
    }

    pub fn has_type_attributes(&self) -> bool {
        !self.derives.is_empty() || !self.type_attributes.is_empty()
    }

    /// For the type at a place, or with `None` for one that has no place: whether a macro may look at its
    /// fields, the name and the path of each derive, and the other attributes.
    pub fn for_type(&self, schema: &Schema, id: Option<NodeId>) -> Record {
        let covers = |top: &Option<NodeId>| {
            top.is_none_or(|top| {
                id.is_some_and(|id| id == top || schema.ancestors(id).any(|ancestor| ancestor == top))
            })
        };
        let mut derives: Vec<(String, &syn::Path)> = Vec::new();
        for (_, derive) in self.derives.iter().filter(|(top, _)| covers(top)) {
            let name = derive.segments.last().map(|last| last.ident.to_string()).unwrap_or_default();
            if derives.iter().all(|(earlier, _)| *earlier != name) {
                derives.push((name, derive));
            }
        }
        let attributes = self.type_attributes.iter().filter(|(top, _)| covers(top));
        let attributes: Vec<&syn::Attribute> = attributes.flat_map(|(_, attributes)| attributes).collect();
        let is_inert = |attribute: &&syn::Attribute| INERT.iter().any(|name| attribute.path().is_ident(name));
        let sees_fields = !attributes.iter().all(is_inert)
            || derives.iter().any(|(name, _)| !TRAITS_OF_UNTYPED.contains(&name.as_str()));

        let mut out = Record::default();
        out.flag(sees_fields)
            .list(derives, |out, (name, path)| _ = out.text(&name).text(&quote!(#path).to_string()));
        out.text(&quote!(#(#attributes)*).to_string());
        out
    }

    /// Whether any type derives a trait of serde, and so needs it of the types of its leaves.
    pub fn derives_serde(&self) -> bool {
        let mut names = self.derives.iter().filter_map(|(_, derive)| derive.segments.last());
        names.any(|last| SERDE_TRAITS.iter().any(|name| last.ident == name))
    }

    /// The text of the attributes, if there are any.
    pub fn for_field(&self, id: NodeId) -> Option<Record> {
        let attributes = self.field_attributes.iter().filter(|(at, _)| *at == Some(id));
        let attributes = attributes.flat_map(|(_, attributes)| attributes);
        let (text, mut out) = (quote!(#(#attributes)*).to_string(), Record::default());
        out.text(&text);
        (!text.is_empty()).then_some(out)
    }
}

fn attributes(
    schema: &Schema,
    given: &[(String, String)],
    option: &str,
) -> Result<ByPath<Vec<syn::Attribute>>, Diagnostic> {
    let resolve = |(path, text): &(String, String)| {
        let attributes = syn::Attribute::parse_outer.parse_str(text);
        let attributes =
            attributes.map_err(|error| not_rust(option, text, "an attribute such as #[must_use]", &error))?;
        Ok((schema.find(path, option)?, attributes))
    };
    given.iter().map(resolve).collect()
}

pub fn not_rust(option: &str, text: &str, wanted: &str, error: &syn::Error) -> Diagnostic {
    Diagnostic::new(format!("{option}: {text:?} is not {wanted}: {error}"))
}
