//! The enums of enumerations, bits and unions.

use std::collections::BTreeMap;

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::docs::{code, deprecation};
use super::{Emitter, Item, Module, joined, listed, number};
use crate::names::{self, Name};
use crate::plan::extras::SERDE_TRAITS;
use crate::plan::types::{Body, DefinitionId, Payload, RustType, Variant};
use crate::schema::{Label, NodeId};

const LABEL_TRAITS: [&str; 9] =
    ["Clone", "Copy", "Debug", "Default", "Eq", "Hash", "Ord", "PartialEq", "PartialOrd"];
const UNION_TRAITS: [&str; 6] = ["Eq", "Hash", "Clone", "Debug", "Default", "PartialEq"];

impl Emitter<'_> {
    pub(super) fn typedefs(&mut self) -> Option<Item> {
        let mut by_module: BTreeMap<usize, Vec<(&Name, DefinitionId)>> = BTreeMap::new();
        for (id, definition) in self.plan.types.definitions.iter().enumerate() {
            if let Some((yang, name)) = &definition.home {
                by_module.entry(*yang).or_default().push((name, id));
            }
        }
        let mut modules = Vec::new();
        for (yang, mut definitions) in by_module {
            definitions.sort_by_key(|(name, _)| &name.snake);
            let outer = Module::default().child(names::ident("typedef"), []);
            let module =
                outer.child(self.plan.module_names[yang].lower(), definitions.iter().map(|(name, _)| *name));
            let items =
                definitions.iter().flat_map(|(name, id)| self.enum_at(&module, name, *id, None)).collect();
            modules.push((yang, joined(items)));
        }
        self.by_yang_module(
            "typedef",
            "The typedefs that are enumerations, bits or unions, by module.",
            modules,
        )
    }

    /// Defines an enum here, or gives an alias if it has been defined.
    pub(super) fn enum_at(
        &mut self,
        module: &Module,
        name: &Name,
        id: DefinitionId,
        leaf: Option<NodeId>,
    ) -> Vec<Item> {
        let (plan, upper) = (self.plan, name.upper());
        let definition = &plan.types.definitions[id];
        let doc = match (leaf, definition.docs()) {
            (Some(leaf), _) => self.doc(|| format!("The values of {}.", code(&plan.schema.path_of(leaf)))),
            (None, docs) => {
                docs.map(|docs| self.plain_doc(docs, definition.typedef_name())).unwrap_or_default()
            }
        };
        if let Some(first) = self.defined.get(&id) {
            // Variants cannot be imported through a type alias, but `use` would also bring an annotation's
            // constant of the same name.
            let alias = if module.path.first().is_some_and(|top| top == "annotation") {
                let target = module.reach(first);
                quote!(pub type #upper = #target;)
            } else {
                module.reexport(first, &upper)
            };
            return vec![Item::Declaration(quote!(#doc #alias))];
        }
        self.defined.insert(id, module.path_to(upper));
        match &*definition.body {
            Body::Labels(labels) => self.enumeration(name, id, labels, &doc, leaf),
            Body::Union(variants) => self.union(module, name, id, variants, &doc, leaf),
        }
    }

    fn variant_names(&self, id: DefinitionId) -> Vec<Name> {
        self.plan.types.definitions[id].body.variant_names().into_iter().map(|(_, name)| name).collect()
    }

    fn enumeration(
        &self,
        name: &Name,
        id: DefinitionId,
        labels: &[Label],
        doc: &TokenStream,
        leaf: Option<NodeId>,
    ) -> Vec<Item> {
        let variants: Vec<_> = self.variant_names(id).iter().map(Name::upper).collect();
        let attributes = labels.iter().map(|label| {
            let (doc, status) = (self.plain_doc(&label.docs, &label.name), deprecation(&label.docs));
            quote!(#doc #status)
        });
        let (name, texts) = (name.upper(), labels.iter().map(|label| &*label.name));
        let extra =
            self.plan.extras.for_type(self.plan.schema, leaf, &[&LABEL_TRAITS[..], &SERDE_TRAITS].concat());
        let mut items = vec![
            Item::Declaration(quote! {
                #doc #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)] #extra
                pub enum #name { #(#attributes #variants),* }
            }),
            Item::Macro(quote!(
                ::netconf_runtime::__private::v1::enumeration! { #name { #(#variants = #texts),* } }
            )),
        ];
        items.extend(self.serde_value(quote!(text #name)));
        items
    }

    /// A derive would give the names of variants, where the model's are wanted.
    fn serde_value(&self, arguments: TokenStream) -> Option<Item> {
        let call = quote!(::netconf_runtime::__private::v1::serde! { #arguments });
        self.plan.extras.derives_serde().then_some(Item::Macro(call))
    }

    fn union(
        &mut self,
        module: &Module,
        name: &Name,
        id: DefinitionId,
        variants: &[Variant],
        doc: &TokenStream,
        leaf: Option<NodeId>,
    ) -> Vec<Item> {
        let names = self.variant_names(id);
        let inner = module.child(name.module(), &names);
        let (mut declarations, mut units, mut values, mut nested) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (variant, variant_name) in variants.iter().zip(&names) {
            let (upper, first, text) =
                (variant_name.upper(), Literal::u16_unsuffixed(variant.member), &*variant.name);
            let (doc, status) = (self.plain_doc(&variant.docs, text), deprecation(&variant.docs));
            let mut payload = None;
            match &variant.payload {
                Payload::Empty => units.push(quote!(#first #upper = Empty)),
                Payload::Label(index) => {
                    let index = Literal::u32_unsuffixed(*index);
                    units.push(quote!(#first #upper = Enum { index: #index, name: #text }));
                }
                Payload::Value { ty, members } => {
                    nested.extend(
                        self.own_definition(ty)
                            .into_iter()
                            .flat_map(|own| self.enum_at(&inner, variant_name, own, leaf)),
                    );
                    let ty = self.rust_type(module, ty, || module.reach(&inner.path_to(upper.clone())));
                    let last = Literal::u16_unsuffixed(variant.member + members - 1);
                    values.push(quote!(#first..=#last #upper));
                    payload = Some(quote!((#ty)));
                }
            }
            declarations.push(quote!(#doc #status #upper #payload));
        }

        let (types, upper, first) = (&self.plan.types, name.upper(), names[0].upper());
        let placeholder = match variants[0].payload {
            Payload::Value { .. } => quote!(Self::#first(::netconf_runtime::Leaf::placeholder())),
            _ => quote!(Self::#first),
        };
        let (hashable, present) = match types.has_custom(&RustType::Defined(id)) {
            true => (None, &UNION_TRAITS[2..]),
            false => (Some(quote!(, Eq, Hash)), &UNION_TRAITS[..]),
        };
        let extra = self.plan.extras.for_type(self.plan.schema, leaf, &[present, &SERDE_TRAITS].concat());
        let (units, holders) = (listed("units", &units), listed("holders", &values));
        let (schema, ty) = (module.schema(), number(types.definitions[id].table_number));
        let mut items = vec![
            Item::Declaration(
                quote!(#doc #[derive(Clone, Debug, PartialEq #hashable)] #extra pub enum #upper { #(#declarations),* }),
            ),
            Item::Macro(quote! {
                ::netconf_runtime::__private::v1::union! { #upper is type #ty of #schema(), placeholder #placeholder, #units #holders }
            }),
        ];
        items.extend(self.serde_value(quote!(union #upper)));
        items.extend(self.submodule(name, nested));
        items
    }
}
