//! `annotation`, `typedef` and `identity`, which have a module for each YANG module.

use quote::quote;

use super::docs::deprecation;
use super::{Emitter, Item, Module, joined, number, untyped};
use crate::names;
use crate::outline::{self, Constant};

impl Emitter<'_> {
    pub(super) fn by_yang_module(&mut self) -> Vec<Item> {
        let modules: Vec<outline::Module<'_>> = self.outline.modules().collect();
        let having =
            |has_some: fn(&outline::Module<'_>) -> bool| modules.iter().filter(move |it| has_some(it));

        let annotations = having(|yang| !yang.annotations.is_empty());
        let annotations = annotations.map(|yang| (yang, Some(self.annotations(yang)))).collect();

        let typedefs = having(|yang| !yang.typedefs.is_empty()).map(|yang| {
            let is_listed = self.is_named("typedef");
            let is_needed = is_listed || yang.typedefs.iter().any(|id| self.needs_enum(*id));
            (yang, is_needed.then(|| self.typedefs(yang, is_listed && self.is_named(&yang.name.snake))))
        });
        let typedefs = typedefs.collect();

        let is_listed = self.is_named("identity");
        let identities = having(|yang| yang.has_identities());
        let identities = identities.map(|yang| (yang, is_listed.then(|| self.identities(yang)))).collect();

        [
            ("annotation", "The metadata annotations of the model (RFC 7952), by module.", annotations),
            ("typedef", "The typedefs that are enumerations, bits or unions, by module.", typedefs),
            ("identity", "The identities of the model, by module.", identities),
        ]
        .into_iter()
        .filter_map(|(name, doc, modules)| self.module_of_modules(name, doc, modules))
        .collect()
    }

    fn identities(&self, yang: &outline::Module<'_>) -> Vec<Item> {
        let identities = yang.identities().into_iter();
        if !self.is_named(&yang.name.snake) {
            let names: Vec<_> = identities.map(|(identity, _)| identity.name.constant()).collect();
            return Vec::from_iter(untyped::advice(&names));
        }
        let constants = identities.map(|(Constant { text, name, docs }, index)| {
            let (doc, status) = (self.plain_doc(docs, text), deprecation(docs));
            let (name, index) = (name.constant(), number(index));
            quote!(#doc #status pub const #name: Identity = Identity::constant(schema, #index);)
        });
        vec![Item::Declaration(
            quote!(use ::netconf_runtime::Identity; use super::super::schema; #(#constants)*),
        )]
    }

    fn annotations(&mut self, yang: &outline::Module<'_>) -> Vec<Item> {
        let camels = yang.annotations.iter().map(|(annotation, _)| &*annotation.name.camel);
        let module = Module::default().child(names::ident("annotation"), []).child(yang.name.lower(), camels);
        let mut items = Vec::new();
        for (Constant { text, name, docs }, ty) in &yang.annotations {
            if let Some(own) = self.outline.own_definition(*ty) {
                items.extend(self.enum_at(&module, name, own, None));
            }
            let ty = self.rust_type(&module, *ty, || module.reach(&module.path_to(name.upper())));
            let (doc, status) = (self.plain_doc(*docs, text), deprecation(*docs));
            let (constant, namespace) = (name.constant(), yang.namespace);
            items.push(Item::Declaration(quote! {
                #doc #status
                pub const #constant: ::netconf_runtime::AnnotationName<#ty> = ::netconf_runtime::AnnotationName::new(#namespace, #text);
            }));
        }
        items
    }

    /// A YANG module without items is one that the code cannot reach yet.
    fn module_of_modules(
        &self,
        name: &str,
        doc: &str,
        modules: Vec<(&outline::Module<'_>, Option<Vec<Item>>)>,
    ) -> Option<Item> {
        let (mut inner, mut missing) = (Vec::new(), Vec::new());
        for (yang, items) in modules {
            let name = yang.name.lower();
            let Some(items) = items.map(joined) else {
                missing.push(name);
                continue;
            };
            let doc = self.doc(|| format!("From `{}`.", yang.text));
            inner.push(Item::Declaration(quote!(#doc pub mod #name { #items })));
        }
        inner.extend(untyped::advice(&missing));
        let (name, doc) = (names::ident(name), self.doc(|| doc.into()));
        (!inner.is_empty())
            .then(|| joined(inner))
            .map(|inner| Item::Declaration(quote!(#doc pub mod #name { #inner })))
    }
}
