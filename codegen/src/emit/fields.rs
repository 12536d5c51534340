//! The Rust type of a node's field or variant, and how the engine gets at it.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Emitter, Module};
use crate::outline::{Kind, Node};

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
    pub(super) fn named_type(&self, module: &Module, types: &Module, node: Node<'_>) -> TokenStream {
        module.reach(&types.path_to(node.item_name().upper()))
    }

    /// The type of one value of a leaf, leaf-list, anydata or anyxml.
    pub(super) fn value_type(
        &self,
        module: &Module,
        node: Node<'_>,
        own: impl FnOnce() -> TokenStream,
    ) -> TokenStream {
        match node.ty() {
            Some(ty) => self.rust_type(module, ty, own),
            None => quote!(::netconf_runtime::AnyData),
        }
    }

    /// The collection of a leaf-list.
    pub(super) fn values_type(&self, module: &Module, node: Node<'_>, value: &TokenStream) -> TokenStream {
        if !node.is_config() {
            let vector = module.prelude("Vec");
            quote!(#vector<#value>)
        } else if node.is_user_ordered() {
            quote!(::netconf_runtime::OrderedLeafList<#value>)
        } else {
            quote!(::netconf_runtime::LeafList<#value>)
        }
    }

    /// With `is_certain`, the node is there whenever its holder is, as the lone node of a case is.
    pub(super) fn holder(&self, module: &Module, types: &Module, node: Node<'_>, is_certain: bool) -> Holder {
        let named = || self.named_type(module, types, node);
        let (ty, needs_option, access) = match node.kind() {
            Kind::LeafList => (
                self.values_type(module, node, &self.value_type(module, node, named)),
                false,
                quote!(LeafList),
            ),
            Kind::List if node.keys().len() == 0 => {
                let (vector, entry) = (module.prelude("Vec"), named());
                (quote!(#vector<#entry>), false, quote!(List))
            }
            Kind::List => {
                let entry = named();
                (quote!(::netconf_runtime::List<#entry>), false, quote!(List<_>))
            }
            Kind::Container if !node.children().any(Node::is_required) => {
                let content = named();
                (quote!(::netconf_runtime::Container<#content>), false, quote!(Container<_>))
            }
            Kind::Container if is_certain => (named(), false, quote!(Struct)),
            Kind::Container | Kind::Presence => {
                let (boxed, content) = (module.prelude("Box"), named());
                (quote!(#boxed<#content>), true, quote!(Presence))
            }
            Kind::Choice => (named(), true, quote!(Choice)),
            _ => (self.value_type(module, node, named), true, quote!(Leaf)),
        };
        Holder { ty, needs_option, access }
    }
}
