//! The enum of a choice.

use quote::quote;

use super::docs::deprecation;
use super::{Emitter, Item, Module, camels, field_attributes, listed, number, untyped};
use crate::names::Name;
use crate::outline::{Kind, Node};
use crate::plan::types::RustType;

impl Emitter<'_> {
    /// Gives the enum, and the items of its module: a struct for each case that has several nodes.
    ///
    /// The nodes in the cases have their types beside the choice, as they share its parent's names.
    pub(super) fn choice(&self, module: &Module, name: &Name, node: Node<'_>) -> (Vec<Item>, Vec<Item>) {
        let cases: Vec<Node<'_>> = node.children().collect();
        let inner = module.child(name.module(), camels(&cases));
        let (mut variants, mut structs) = (Vec::new(), Vec::new());
        let (mut units, mut payloads, mut untyped) = (Vec::new(), Vec::new(), Vec::new());
        for (index, &case) in cases.iter().enumerate() {
            let (index, variant) = (number(index), case.name().upper());
            let Some(lone) = case.lone_child() else {
                let (doc, status) = (self.plain_doc(case.docs(), case.text()), deprecation(case.docs()));
                let ty = self.named_type(module, &inner, case);
                variants.push(quote!(#doc #status #variant(#ty)));
                payloads.push(quote!(#index #variant: Struct));
                structs.extend(self.structure(&inner, module, &case.name(), case));
                continue;
            };
            let (doc, extra) = (self.member_doc(lone), field_attributes(lone));
            if lone.kind() == Kind::Leaf && lone.ty() == Some(RustType::Runtime("Empty")) {
                variants.push(quote!(#doc #extra #variant));
                units.push(quote!(#index #variant));
                continue;
            }
            let ((ty, access), list) = if self.is_typed(lone) {
                let holder = self.holder(module, module, lone, true);
                ((holder.ty, holder.access), &mut payloads)
            } else {
                (untyped::holder(lone), &mut untyped)
            };
            variants.push(quote!(#doc #extra #variant(#ty)));
            list.push(quote!(#index #variant: #access));
        }

        let (name, doc) = (name.upper(), self.type_doc(node));
        let extra = self.type_attributes(Some(node), &["Clone", "Debug", "Default", "PartialEq"]);
        let shape =
            self.shape_options(module, node, cases.iter().map(|case| case.lone_child().unwrap_or(*case)));
        // Other modules add cases to the protocol's choices.
        let open = self.options.open_operations.then(|| quote!(#[non_exhaustive]));
        let (units, holders) = (listed("units", &units), listed("holders", &payloads));
        let untyped = untyped::listed(module, &untyped);
        let items = vec![
            Item::Declaration(
                quote!(#doc #[derive(Clone, PartialEq)] #extra #open pub enum #name { #(#variants),* }),
            ),
            Item::Macro(quote!(
                ::netconf_runtime::__private::v1::choice! { #name #shape #units #holders #untyped }
            )),
        ];
        (items, structs)
    }
}
