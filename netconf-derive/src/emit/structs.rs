//! A struct that stands alone.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Ident;

use super::members::described;
use crate::model::{Member, Role, Top};

pub fn structure(ident: &Ident, members: &[Member<'_>], top: Option<&Top>) -> TokenStream {
    let (name, keys) = (ident.to_string(), members.iter().filter(|member| member.key.is_some()).count());
    let (indexes, fields): (Vec<usize>, Vec<&Ident>) = members.iter().map(|it| it.ident).enumerate().unzip();
    let [getters, setters] = ["", "_mut"].map(|suffix| members.iter().map(move |it| it.accessor(suffix)));
    let (blanks, described) = (members.iter().map(Member::blank), described(members));
    // A module is no node, so it cannot be the field of another struct.
    let role = top.map_or_else(|| quote!(__yang::struct_part!(#ident);), |top| typed(ident, top));
    quote! {
        #described

        impl __yang::Fields for #ident {
            fn field(&self, __index: usize) -> __yang::Field<'_> {
                match __index {
                    #(#indexes => #getters(&self.#fields),)*
                    _ => __yang::Field::End,
                }
            }

            fn field_mut(&mut self, __index: usize) -> __yang::FieldMut<'_> {
                match __index {
                    #(#indexes => #setters(&mut self.#fields),)*
                    _ => __yang::FieldMut::End,
                }
            }

            fn shape(&self) -> &'static __yang::Shape {
                <Self as __yang::Struct>::SHAPE
            }
        }

        impl __yang::Struct for #ident {
            const SHAPE: &'static __yang::Shape = &__yang::Shape::new(#name, "", __yang::boxed::<Self>).keys(#keys);

            fn blank() -> Self {
                Self { #(#fields: #blanks),* }
            }
        }

        impl __yang::Members for #ident {
            const MEMBERS: &'static [__yang::Member] = __MEMBERS;
        }

        #role
    }
}

fn typed(ident: &Ident, Top { module, role }: &Top) -> TokenStream {
    let (top, role) = match role {
        Role::Module => (quote!(Module), quote!()),
        Role::Rpc { name, output } => {
            let output = output.as_ref().map_or_else(|| quote!(()), |output| quote!(#output));
            (
                quote!(Rpc { name: #name, output: <#output as __yang::Members>::MEMBERS }),
                quote!(impl ::netconf_runtime::Rpc for #ident { type Output = #output; }),
            )
        }
        Role::Notification { name } => {
            (quote!(Notification { name: #name }), quote!(impl ::netconf_runtime::Notification for #ident {}))
        }
    };
    let module = module.description();
    quote! {
        impl ::netconf_runtime::Typed for #ident {
            fn schema_node() -> &'static __yang::Node {
                static __NODE: ::std::sync::OnceLock<&'static __yang::Node> = ::std::sync::OnceLock::new();
                __NODE.get_or_init(|| __yang::node(#module, __yang::Top::#top, __MEMBERS))
            }
        }

        #role
    }
}
