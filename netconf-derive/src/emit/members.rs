//! What the fields of a struct and the variants of a choice share.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::Ident;

use crate::model::{Holding, Intervals, Member, Module};

impl Module {
    pub(super) fn description(&self) -> TokenStream {
        let Self { name, namespace } = self;
        quote!(__yang::Module { name: #name, namespace: #namespace })
    }
}

impl Member<'_> {
    /// Its type as the trait that serves it, and the name of the accessor there.
    fn server(&self) -> (TokenStream, &'static str) {
        match self.holding {
            Holding::One(ty) => (quote!(<#ty as __yang::Part>), "one"),
            Holding::Optional(ty) => (quote!(<#ty as __yang::Part>), "optional"),
            Holding::Many(ty) => (quote!(<#ty as __yang::Repeated>), "many"),
            Holding::Case(ty) => (quote!(<#ty as __yang::Members>), "case"),
            Holding::Unit => (quote!(<__yang::Empty as __yang::Part>), "one"),
        }
    }

    /// The function that gives the engine's `Field`, or with the suffix `_mut` its `FieldMut`.
    pub(super) fn accessor(&self, suffix: &str) -> TokenStream {
        let (server, name) = self.server();
        let name = Ident::new(&format!("{name}{suffix}"), Span::call_site());
        quote!(#server::#name)
    }

    pub(super) fn blank(&self) -> TokenStream {
        match self.holding {
            Holding::One(ty) => quote!(<#ty as __yang::Part>::blank()),
            Holding::Case(ty) => quote!(<#ty as __yang::Members>::blank_case()),
            _ => quote!(::core::default::Default::default()),
        }
    }

    fn content(&self) -> TokenStream {
        match (self.server().0, self.holding) {
            (server, Holding::Case(_)) => quote!(__yang::Content::Struct(#server::MEMBERS)),
            (server, _) => quote!(#server::CONTENT),
        }
    }

    pub(super) fn description(&self) -> TokenStream {
        let holding = match self.holding {
            Holding::One(_) | Holding::Unit => quote!(One),
            Holding::Optional(_) => quote!(Optional),
            Holding::Many(_) => quote!(Many),
            Holding::Case(_) => quote!(Case),
        };
        let intervals = |intervals: &Option<Intervals>| {
            let parts = intervals.iter().flat_map(|it| &it.parts).map(|(low, high)| quote!((#low, #high)));
            quote!(&[#(#parts),*])
        };
        let (range, length) = (intervals(&self.range), intervals(&self.length));
        let (name, content, patterns) = (&self.name, self.content(), &self.patterns);
        let (flags, module) =
            (self.key.iter().chain(&self.flags), self.module.iter().map(Module::description));
        quote! {
            __yang::Member {
                #(#flags: true,)*
                #(module: ::core::option::Option::Some(#module),)*
                range: #range,
                length: #length,
                patterns: &[#(#patterns),*],
                ..__yang::Member::new(#name, __yang::Holding::#holding, #content)
            }
        }
    }
}

/// The constant `__MEMBERS`, and the checks that need the descriptions of other types.
pub(super) fn described(members: &[Member<'_>]) -> TokenStream {
    let descriptions = members.iter().map(Member::description);
    let mut out = quote!(const __MEMBERS: &[__yang::Member] = &[#(#descriptions),*];);
    for (index, member) in members.iter().enumerate() {
        let content = quote!(__MEMBERS[#index].content);
        let span_of = |intervals: &Option<Intervals>| intervals.as_ref().map(|it| it.text.span());
        for (span, test, message) in [
            (
                Some(member.ident.span()),
                quote!(__yang::is_distinct(__MEMBERS, #index)),
                "two nodes here have the same name; those in a choice count too",
            ),
            (member.key.as_ref().map(Ident::span), quote!(#content.takes_key()), "a key must be a leaf"),
            (
                span_of(&member.range),
                quote!(#content.takes_range()),
                "only an integer or a decimal has a `range`",
            ),
            (
                span_of(&member.length),
                quote!(#content.takes_length()),
                "only a string or binary has a `length`",
            ),
            (
                member.patterns.first().map(|it| it.span()),
                quote!(#content.takes_pattern()),
                "only a string has a `pattern`",
            ),
        ] {
            out.extend(
                span.map(|span| quote_spanned!(span=> const _: () = ::core::assert!(#test, #message);)),
            );
        }
    }
    out
}
