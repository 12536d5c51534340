//! The enum of a choice.

use quote::quote;

use super::docs::deprecation;
use super::{Emitter, Item, Module, listed, number};
use crate::names::Name;
use crate::plan::types::RustType;
use crate::schema::{Kind, NodeId};

impl Emitter<'_> {
    /// Gives the enum, and the items of its module: a struct for each case that has several nodes.
    ///
    /// The nodes in the cases have their types beside the choice, as they share its parent's names.
    pub(super) fn choice(&self, module: &Module, name: &Name, id: NodeId) -> (Vec<Item>, Vec<Item>) {
        let (plan, cases) = (self.plan, &self.plan.schema.nodes[id].children);
        let inner = module.child(name.module(), cases.iter().map(|case| &plan.nodes[*case].name));
        let (mut variants, mut units, mut payloads, mut structs) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (index, &case) in cases.iter().enumerate() {
            let (index, variant) = (number(index), plan.nodes[case].name.upper());
            match plan.schema.nodes[case].children[..] {
                [lone] => {
                    let (doc, extra) = (self.member_doc(lone), plan.extras.for_field(lone));
                    let is_leaf = matches!(plan.schema.nodes[lone].kind, Kind::Leaf { .. });
                    if is_leaf && plan.nodes[lone].ty == Some(RustType::Runtime("Empty")) {
                        variants.push(quote!(#doc #extra #variant));
                        units.push(quote!(#index #variant));
                    } else {
                        let holder = self.holder(module, module, lone, true);
                        let (ty, access) = (holder.ty, holder.access);
                        variants.push(quote!(#doc #extra #variant(#ty)));
                        payloads.push(quote!(#index #variant: #access));
                    }
                }
                _ => {
                    let docs = &plan.schema.nodes[case].docs;
                    let (doc, status) =
                        (self.plain_doc(docs, &plan.schema.nodes[case].name), deprecation(docs));
                    let ty = self.named_type(module, &inner, case);
                    variants.push(quote!(#doc #status #variant(#ty)));
                    payloads.push(quote!(#index #variant: Struct));
                    structs.extend(self.structure(&inner, module, &plan.nodes[case].name, case));
                }
            }
        }

        let (name, doc) = (name.upper(), self.type_doc(id));
        let extra = plan.extras.for_type(plan.schema, Some(id), &["Clone", "Debug", "Default", "PartialEq"]);
        let held = cases
            .iter()
            .map(|case| if let [lone] = plan.schema.nodes[*case].children[..] { lone } else { *case });
        let shape = self.shape_options(None, held);
        // Other modules add cases to the protocol's choices.
        let open = plan.options.open_operations.then(|| quote!(#[non_exhaustive]));
        let (units, holders) = (listed("units", &units), listed("holders", &payloads));
        let items = vec![
            Item::Declaration(
                quote!(#doc #[derive(Clone, PartialEq)] #extra #open pub enum #name { #(#variants),* }),
            ),
            Item::Macro(quote!(::netconf_runtime::__private::v1::choice! { #name #shape #units #holders })),
        ];
        (items, structs)
    }
}
