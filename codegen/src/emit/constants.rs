//! The constants for identities and annotations.

use proc_macro2::TokenStream;
use quote::quote;

use super::docs::deprecation;
use super::{Emitter, Item, Module, joined, number};
use crate::names;
use crate::schema::ModuleId;

impl Emitter<'_> {
    pub(super) fn identities(&self) -> Option<Item> {
        let numbered: Vec<_> = self.plan.schema.identities.iter().enumerate().collect();
        let modules = numbered.chunk_by(|a, b| a.1.module == b.1.module).map(|identities| {
            let names = names::assign_texts(identities.iter().map(|(_, identity)| &*identity.name));
            let constants = identities.iter().zip(names).map(|((index, identity), name)| {
                let (doc, status) =
                    (self.plain_doc(&identity.docs, &identity.name), deprecation(&identity.docs));
                let (name, index) = (name.constant(), number(*index));
                quote!(#doc #status pub const #name: Identity = Identity::constant(schema, #index);)
            });
            (
                identities[0].1.module,
                quote!(use ::netconf_runtime::Identity; use super::super::schema; #(#constants)*),
            )
        });
        self.by_yang_module("identity", "The identities of the model, by module.", modules.collect())
    }

    pub(super) fn annotations(&mut self) -> Option<Item> {
        let (plan, mut modules) = (self.plan, Vec::new());
        for (yang, yang_module) in plan.schema.modules.iter().enumerate() {
            let own: Vec<_> = plan
                .schema
                .annotations
                .iter()
                .zip(&plan.annotation_types)
                .filter(|(it, _)| it.module == yang)
                .collect();
            let names = names::assign_texts(own.iter().map(|(annotation, _)| &*annotation.name));
            let module = Module::default()
                .child(names::ident("annotation"), [])
                .child(self.plan.module_names[yang].lower(), &names);
            let mut items = Vec::new();
            for ((annotation, ty), name) in own.iter().zip(&names) {
                items.extend(
                    self.own_definition(ty)
                        .into_iter()
                        .flat_map(|own| self.enum_at(&module, name, own, None)),
                );
                let ty = self.rust_type(&module, ty, || module.reach(&module.path_to(name.upper())));
                let (doc, status) =
                    (self.plain_doc(&annotation.docs, &annotation.name), deprecation(&annotation.docs));
                let (constant, namespace, text) =
                    (name.constant(), &*yang_module.namespace, &*annotation.name);
                items.push(Item::Declaration(quote! {
                    #doc #status
                    pub const #constant: ::netconf_runtime::AnnotationName<#ty> = ::netconf_runtime::AnnotationName::new(#namespace, #text);
                }));
            }
            modules.extend((!items.is_empty()).then(|| (yang, joined(items))));
        }
        self.by_yang_module(
            "annotation",
            "The metadata annotations of the model (RFC 7952), by module.",
            modules,
        )
    }

    /// A module that has a module for each of these YANG modules.
    pub(super) fn by_yang_module(
        &self,
        name: &str,
        doc: &str,
        modules: Vec<(ModuleId, TokenStream)>,
    ) -> Option<Item> {
        let inner = modules.iter().map(|(yang, items)| {
            let name = self.plan.module_names[*yang].lower();
            let doc = self.doc(|| format!("From `{}`.", self.plan.schema.modules[*yang].name));
            quote!(#doc pub mod #name { #items })
        });
        let (name, doc) = (names::ident(name), self.doc(|| doc.into()));
        (!modules.is_empty()).then(|| Item::Declaration(quote!(#doc pub mod #name { #(#inner)* })))
    }
}
