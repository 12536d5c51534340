//! The options that apply by path, with their paths resolved and their Rust checked.

use std::collections::HashMap;

use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::Parser;
use syn::punctuated::Punctuated;

use crate::error::Diagnostic;
use crate::options::Options;
use crate::schema::{Kind, NodeId, Schema};

/// The node that an option names, where `None` is the root, and its value.
type ByPath<T> = Vec<(Option<NodeId>, T)>;

pub const SERDE_TRAITS: [&str; 2] = ["Serialize", "Deserialize"];

#[derive(Default)]
pub struct Extras {
    pub renames: HashMap<NodeId, String>,
    derives: ByPath<syn::Path>,
    type_attributes: ByPath<TokenStream>,
    field_attributes: ByPath<TokenStream>,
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
        Ok(extras)
    }

    /// The attributes for the type at a place, or with `None` for one that has no place.
    /// `present` are the traits that it has anyway.
    pub fn for_type(&self, schema: &Schema, id: Option<NodeId>, present: &[&str]) -> TokenStream {
        if self.derives.is_empty() && self.type_attributes.is_empty() {
            return TokenStream::new();
        }
        let covers = |top: &Option<NodeId>| {
            top.is_none_or(|top| {
                id.is_some_and(|id| id == top || schema.ancestors(id).any(|ancestor| ancestor == top))
            })
        };
        let mut seen: Vec<String> = present.iter().map(|name| (*name).to_owned()).collect();
        let derives =
            self.derives.iter().filter(|(top, _)| covers(top)).map(|(_, derive)| derive).filter(|derive| {
                let name = derive.segments.last().map(|last| last.ident.to_string()).unwrap_or_default();
                let is_new = !seen.contains(&name);
                seen.push(name);
                is_new
            });
        let derives: Vec<&syn::Path> = derives.collect();
        let derive = (!derives.is_empty()).then(|| quote!(#[derive(#(#derives),*)]));
        let attributes =
            self.type_attributes.iter().filter(|(top, _)| covers(top)).map(|(_, attribute)| attribute);
        quote!(#derive #(#attributes)*)
    }

    /// Whether any type derives a trait of serde, and so needs it of the types of its leaves.
    pub fn derives_serde(&self) -> bool {
        let mut names = self.derives.iter().filter_map(|(_, derive)| derive.segments.last());
        names.any(|last| SERDE_TRAITS.iter().any(|name| last.ident == name))
    }

    pub fn for_field(&self, id: NodeId) -> TokenStream {
        self.field_attributes
            .iter()
            .filter(|(at, _)| *at == Some(id))
            .map(|(_, attribute)| attribute.clone())
            .collect()
    }

    /// Differs between nodes that get different attributes, so that those share no type.
    pub fn signature(&self, schema: &Schema, id: NodeId) -> String {
        if self.derives.is_empty() && self.type_attributes.is_empty() && self.field_attributes.is_empty() {
            return String::new();
        }
        format!("{} / {}", self.for_type(schema, Some(id), &[]), self.for_field(id))
    }
}

fn attributes(
    schema: &Schema,
    given: &[(String, String)],
    option: &str,
) -> Result<ByPath<TokenStream>, Diagnostic> {
    let resolve = |(path, text): &(String, String)| {
        let attributes = syn::Attribute::parse_outer.parse_str(text);
        let attributes =
            attributes.map_err(|error| not_rust(option, text, "an attribute such as #[must_use]", &error))?;
        Ok((schema.find(path, option)?, quote!(#(#attributes)*)))
    };
    given.iter().map(resolve).collect()
}

pub fn not_rust(option: &str, text: &str, wanted: &str, error: &syn::Error) -> Diagnostic {
    Diagnostic::new(format!("{option}: {text:?} is not {wanted}: {error}"))
}
