//! Choices and enumerations.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Ident;

use super::members::described;
use crate::model::{Holding, Member};

pub fn choice(ident: &Ident, cases: &[Member<'_>]) -> TokenStream {
    let arms = |suffix: &'static str, unit: TokenStream| {
        cases.iter().map(move |case| match (case.holding, case.ident, case.accessor(suffix)) {
            (Holding::Unit, variant, _) => quote!(Self::#variant {} => #unit),
            (_, variant, accessor) => quote!(Self::#variant(__payload) => #accessor(__payload)),
        })
    };
    let getters = arms("", quote!(__yang::Field::Leaf(&__yang::Empty)));
    let setters = arms("_mut", quote!(__yang::FieldMut::unit()));
    let blanks = cases.iter().map(|case| match (case.holding, case.ident, case.blank()) {
        (Holding::Unit, variant, _) => quote!(Self::#variant {}),
        (_, variant, blank) => quote!(Self::#variant(#blank)),
    });
    let (indexes, variants): (Vec<usize>, Vec<&Ident>) = cases.iter().map(|it| it.ident).enumerate().unzip();
    let (name, described) = (ident.to_string(), described(cases));
    quote! {
        #described

        impl __yang::Fields for #ident {
            fn field(&self, _: usize) -> __yang::Field<'_> {
                match self { #(#getters,)* }
            }

            fn field_mut(&mut self, _: usize) -> __yang::FieldMut<'_> {
                match self { #(#setters,)* }
            }

            fn shape(&self) -> &'static __yang::Shape {
                const { &__yang::Shape::new(#name, "", __yang::boxed::<()>) }
            }
        }

        impl __yang::Choice for #ident {
            fn case(&self) -> usize {
                match self { #(Self::#variants { .. } => #indexes,)* }
            }

            fn with_case(__case: usize) -> Self {
                match __case {
                    #(#indexes => #blanks,)*
                    _ => __yang::no_such_case(),
                }
            }
        }

        impl __yang::Part for #ident {
            __yang::part!(__yang::Content::Choice(__MEMBERS), <Self as __yang::Choice>::with_case(0), Choice, Choice);
        }
    }
}

pub fn enumeration(ident: &Ident, labels: &[(&Ident, String)], is_bits: bool) -> TokenStream {
    let (variants, names): (Vec<&Ident>, Vec<&String>) =
        labels.iter().map(|(variant, name)| (variant, name)).unzip();
    let (first, indexes): (_, Vec<usize>) = (variants[0], (0..labels.len()).collect());
    let index = quote!(match self { #(Self::#variants {} => #indexes,)* });
    let impls = match is_bits {
        true => quote! {
            impl ::netconf_runtime::Enumeration for #ident {
                const ALL: &'static [Self] = &[#(Self::#variants {}),*];
                const NAMES: &'static [&'static str] = __NAMES;

                fn index(self) -> usize {
                    #index
                }
            }
        },
        false => quote! {
            impl ::netconf_runtime::Leaf for #ident {
                fn to_scalar(&self) -> __yang::Scalar<'_> {
                    __yang::enum_scalar(__NAMES, #index)
                }

                fn from_scalar(__scalar: __yang::Scalar<'_>) -> __yang::Converted<Self> {
                    __yang::label_index(__NAMES, &__scalar).map(|__index| match __index {
                        #(#indexes => Self::#variants {},)*
                        _ => __yang::no_such_case(),
                    })
                }

                fn placeholder() -> Self {
                    Self::#first {}
                }
            }

            impl __yang::Described for #ident {
                const TYPE: __yang::ValueType = __yang::ValueType::Enumeration(__NAMES);
            }
        },
    };
    quote!(const __NAMES: &[&str] = &[#(#names),*]; #impls)
}
