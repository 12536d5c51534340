//! The Rust type of a node's field or variant, and how the engine gets at it.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Emitter, Module};
use crate::schema::{Kind, NodeId};

/// How a node is held.
pub(super) struct Holder {
    /// Without the `Option`.
    pub ty: TokenStream,
    /// Whether it takes an `Option` to be absent. A collection is simply empty.
    pub needs_option: bool,
    /// The variant of the engine's `Field`.
    pub access: TokenStream,
}

impl Emitter<'_> {
    /// The type that is named after a node. `types` is the path of the module that it is in.
    pub(super) fn named_type(&self, module: &Module, types: &Module, id: NodeId) -> TokenStream {
        module.reach(&types.path_to(self.plan.item_name(id).upper()))
    }

    /// The type of one value of a leaf, leaf-list, anydata or anyxml.
    pub(super) fn value_type(
        &self,
        module: &Module,
        id: NodeId,
        own: impl FnOnce() -> TokenStream,
    ) -> TokenStream {
        match &self.plan.nodes[id].ty {
            Some(ty) => self.rust_type(module, ty, own),
            None => quote!(::netconf_runtime::AnyData),
        }
    }

    /// The collection of a leaf-list.
    pub(super) fn values_type(&self, module: &Module, id: NodeId, value: &TokenStream) -> TokenStream {
        let node = &self.plan.schema.nodes[id];
        match node.kind {
            _ if !node.config => {
                let vector = module.prelude("Vec");
                quote!(#vector<#value>)
            }
            Kind::LeafList { user_ordered: true, .. } => quote!(::netconf_runtime::OrderedLeafList<#value>),
            _ => quote!(::netconf_runtime::LeafList<#value>),
        }
    }

    /// With `is_certain`, the node is there whenever its holder is, as the lone node of a case is.
    pub(super) fn holder(&self, module: &Module, types: &Module, id: NodeId, is_certain: bool) -> Holder {
        let (schema, facts) = (self.plan.schema, &self.plan.table.facts);
        let named = || self.named_type(module, types, id);
        let (ty, needs_option, access) = match schema.nodes[id].kind {
            Kind::LeafList { .. } => {
                (self.values_type(module, id, &self.value_type(module, id, named)), false, quote!(LeafList))
            }
            Kind::List { keys: 0, .. } => {
                let (vector, entry) = (module.prelude("Vec"), named());
                (quote!(#vector<#entry>), false, quote!(List))
            }
            Kind::List { .. } => {
                let entry = named();
                (quote!(::netconf_runtime::List<#entry>), false, quote!(List<_>))
            }
            Kind::Container { presence: false } if !facts.has_required(schema, id) => {
                let content = named();
                (quote!(::netconf_runtime::Container<#content>), false, quote!(Container<_>))
            }
            Kind::Container { presence: false } if is_certain => (named(), false, quote!(Struct)),
            Kind::Container { .. } => {
                let (boxed, content) = (module.prelude("Box"), named());
                (quote!(#boxed<#content>), true, quote!(Presence))
            }
            Kind::Choice { .. } => (named(), true, quote!(Choice)),
            _ => (self.value_type(module, id, named), true, quote!(Leaf)),
        };
        Holder { ty, needs_option, access }
    }
}
