//! The enums of enumerations, bits and unions.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::docs::{code, deprecation};
use super::{Emitter, Item, Module, listed, number};
use crate::names::{self, Name};
use crate::outline::{self, Definition, Node, Variant};
use crate::plan::extras::SERDE_TRAITS;
use crate::plan::types::{DefinitionId, Payload};

const LABEL_TRAITS: [&str; 9] =
    ["Clone", "Copy", "Debug", "Default", "Eq", "Hash", "Ord", "PartialEq", "PartialOrd"];
const UNION_TRAITS: [&str; 6] = ["Eq", "Hash", "Clone", "Debug", "Default", "PartialEq"];

impl Emitter<'_> {
    /// The items of a YANG module's module under `typedef`.
    pub(super) fn typedefs(&mut self, yang: &outline::Module<'_>, is_named: bool) -> Vec<Item> {
        let outline = self.outline;
        let name_of = |id: &DefinitionId| Some((*id, outline.definition(*id).home?.1));
        let typedefs: Vec<(DefinitionId, Name)> = yang.typedefs.iter().filter_map(name_of).collect();
        let outer = Module::default().child(names::ident("typedef"), []);
        let module = outer.child(yang.name.lower(), typedefs.iter().map(|(_, name)| &*name.camel));
        let (mut items, mut missing) = (Vec::new(), Vec::new());
        for (id, name) in &typedefs {
            if self.needs_enum(*id) {
                items.extend(self.enum_at(&module, name, *id, None));
            } else if is_named {
                items.push(super::untyped::stand_in(name, &self.enum_doc(&outline.definition(*id), None)));
            } else {
                missing.push(name.upper());
            }
        }
        items.extend(super::untyped::advice(&missing));
        items
    }

    fn enum_doc(&self, definition: &Definition<'_>, leaf: Option<Node<'_>>) -> TokenStream {
        match leaf {
            Some(leaf) => self.doc(|| format!("The values of {}.", code(&leaf.path()))),
            None => definition.typedef().map(|(name, docs)| self.plain_doc(docs, name)).unwrap_or_default(),
        }
    }

    /// Defines an enum here, or gives an alias if it has been defined.
    pub(super) fn enum_at(
        &mut self,
        module: &Module,
        name: &Name,
        id: DefinitionId,
        leaf: Option<Node<'_>>,
    ) -> Vec<Item> {
        let (definition, upper) = (self.outline.definition(id), name.upper());
        let doc = self.enum_doc(&definition, leaf);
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
        if definition.is_union {
            self.union(module, name, &definition, &doc, leaf)
        } else {
            self.enumeration(name, &definition.variants(), &doc, leaf)
        }
    }

    fn enumeration(
        &self,
        name: &Name,
        labels: &[Variant<'_>],
        doc: &TokenStream,
        leaf: Option<Node<'_>>,
    ) -> Vec<Item> {
        let (name, texts) = (name.upper(), labels.iter().map(|label| label.text));
        let variants: Vec<_> = names::assign_texts(texts.clone()).iter().map(Name::upper).collect();
        let attributes = labels.iter().map(|label| {
            let (doc, status) = (self.plain_doc(label.docs, label.text), deprecation(label.docs));
            quote!(#doc #status)
        });
        let extra = self.type_attributes(leaf, &[&LABEL_TRAITS[..], &SERDE_TRAITS].concat());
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
        self.outline.derives_serde.then_some(Item::Macro(call))
    }

    fn union(
        &mut self,
        module: &Module,
        name: &Name,
        definition: &Definition<'_>,
        doc: &TokenStream,
        leaf: Option<Node<'_>>,
    ) -> Vec<Item> {
        let variants = definition.variants();
        let names = names::assign_texts(variants.iter().map(|variant| variant.text));
        let inner = module.child(name.module(), names.iter().map(|name| &*name.camel));
        let (mut declarations, mut units, mut values, mut nested) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (variant, variant_name) in variants.iter().zip(&names) {
            let (upper, first, text) =
                (variant_name.upper(), Literal::u16_unsuffixed(variant.member), variant.text);
            let (doc, status) = (self.plain_doc(variant.docs, text), deprecation(variant.docs));
            let mut payload = None;
            match variant.payload {
                Payload::Empty => units.push(quote!(#first #upper = Empty)),
                Payload::Label(index) => {
                    let index = Literal::u32_unsuffixed(index);
                    units.push(quote!(#first #upper = Enum { index: #index, name: #text }));
                }
                Payload::Value { ty, members } => {
                    nested.extend(
                        self.outline
                            .own_definition(ty)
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

        let (upper, first) = (name.upper(), names[0].upper());
        let placeholder = match variants[0].payload {
            Payload::Value { .. } => quote!(Self::#first(::netconf_runtime::Leaf::placeholder())),
            _ => quote!(Self::#first),
        };
        let (hashable, present) = match definition.has_custom {
            true => (None, &UNION_TRAITS[2..]),
            false => (Some(quote!(, Eq, Hash)), &UNION_TRAITS[..]),
        };
        let extra = self.type_attributes(leaf, &[present, &SERDE_TRAITS].concat());
        let (units, holders) = (listed("units", &units), listed("holders", &values));
        let (schema, ty) = (module.schema(), number(definition.table_number));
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
