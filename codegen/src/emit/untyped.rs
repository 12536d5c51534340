//! What stands in for the types that no code names.
//!
//! A stand-in has the name and the docs of the real thing, so that an editor offers it. Code that names it
//! gets the real thing, so only code that the generator did not see can meet one. It has nothing to offer
//! that code but an error that says what to do.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::{Embedded, Emitter, Item, Module, number};
use crate::names::{self, Name};
use crate::outline::{Kind, Node};
use crate::plan::types::DefinitionId;

const NAMES: &str = "__UNUSUAL_NAMES";

/// In a whole model, the answer to each of these but the last is yes.
impl Emitter<'_> {
    /// Whether a node's field, variant and path method have their real type.
    pub(super) fn is_typed(&self, node: Node<'_>) -> bool {
        match node.ty() {
            Some(ty) => ty.definition().is_none_or(|id| self.needs_enum(id)),
            None if node.kind().has_values() || node.kind() == Kind::Case => true,
            None => self.demand.is_none_or(|demand| demand.typed.contains(&node.row)),
        }
    }

    /// Whether a node's struct or choice, or its alias, is in its parent's module.
    pub(super) fn is_defined(&self, node: Node<'_>) -> bool {
        self.demand.is_none_or(|demand| demand.defined.contains(&node.row))
    }

    pub(super) fn needs_enum(&self, id: DefinitionId) -> bool {
        self.demand.is_none_or(|demand| demand.enums.contains(&id))
    }

    /// Whether the code names a module that is not a node's, such as `rpc`, or one for a YANG module.
    pub(super) fn is_named(&self, module: &str) -> bool {
        self.demand.is_none_or(|demand| demand.modules.contains(module))
    }

    /// Whether a type is defined somewhere in a node's module, though the node may have none.
    pub(super) fn leads_to_type(&self, node: Node<'_>) -> bool {
        self.demand.is_some_and(|demand| demand.on_the_way.contains(&node.row))
    }
}

/// The type of a field or variant, and what its macro needs: the number of a node of this shape.
pub(super) fn holder(node: Node<'_>) -> (TokenStream, TokenStream) {
    let id = number(node.home().table_number());
    (quote!(::netconf_runtime::__private::v1::Untyped<#id>), quote!(#id))
}

/// The part of a macro's arguments for such fields or variants.
pub(super) fn listed(module: &Module, entries: &[TokenStream]) -> Option<TokenStream> {
    let schema = module.schema();
    (!entries.is_empty()).then(|| quote!(untyped(#schema) { #(#entries),* }))
}

pub(super) fn names_static(names: Embedded<'_>) -> Item {
    let name = names::ident(NAMES);
    Item::Declaration(quote!(static #name: &str = #names;))
}

/// For the shape of a struct or choice that holds untyped nodes.
pub(super) fn names_option(module: &Module) -> TokenStream {
    let names = module.reach(&[names::ident(NAMES)]);
    quote!(.unusual_names(&#names))
}

/// For a path.
pub(super) fn method(name: &Ident, node: Node<'_>) -> TokenStream {
    let key = (node.keys().len() > 0).then(|| quote!(, _key: impl ::core::marker::Sized));
    quote! {
        pub fn #name(&self #key) -> ::netconf_runtime::__private::v1::Unnamed
        where R_: ::netconf_runtime::__private::v1::Named { R_::path() }
    }
}

/// For a type.
pub(super) fn stand_in(name: &Name, doc: &TokenStream) -> Item {
    let name = name.upper();
    Item::Declaration(quote!(#doc pub type #name = ::netconf_runtime::__private::v1::Unnamed;))
}

/// For names that are not there at all. When code asks for one, rustc quotes the item that was configured out.
pub(super) fn advice(names: &[Ident]) -> Option<Item> {
    let advice = quote!(name_it_in_the_models_crate_or_use_on_demand_in);
    (!names.is_empty()).then(|| Item::Declaration(quote!(#[cfg(any())] use #advice::{#(#names),*};)))
}
