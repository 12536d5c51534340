//! A struct that is checked against a place in a generated model.
//!
//! Each field calls the place's methods, as a path does, so the compiler finds its node and its type.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{Ident, Type};

use crate::model::{PathSegment, Pick};

pub fn view(ident: &Ident, at: &Type, picks: &[Pick<'_>]) -> TokenStream {
    let place = at.to_token_stream().into_iter().last().map(|name| name.to_string()).unwrap_or_default();
    let layouts = picks.iter().map(|pick| layout(pick, &place));
    let fields: Vec<&Ident> = picks.iter().map(|pick| pick.ident).collect();
    let [nodes, readers, writers] = ["picks", "read", "write"]
        .map(|part| (0..picks.len()).map(|index| format_ident!("__{part}_{index}")).collect::<Vec<_>>());
    quote! {
        impl ::netconf_runtime::View for #ident {
            type At = #at;

            fn layout(__path: &__yang::RawPath) -> __yang::Layout<Self> {
                let __path = ::netconf_runtime::Path::<Self::At>::from_raw(__path.clone());
                let __place: &Self::At = &__path;
                #(let __yang::Layout { picks: #nodes, read: #readers, write: #writers } = #layouts;)*
                __yang::Layout {
                    picks: [#(#nodes),*].concat(),
                    read: ::std::boxed::Box::new(move |__source| {
                        ::core::result::Result::Ok(Self { #(#fields: #readers(__source)?),* })
                    }),
                    write: ::std::boxed::Box::new(move |__view, __target| {
                        #(#writers(&__view.#fields, __target)?;)*
                        ::core::result::Result::Ok(())
                    }),
                }
            }
        }
    }
}

fn layout(Pick { ty, steps, .. }: &Pick<'_>, place: &str) -> TokenStream {
    let mut statements = TokenStream::new();
    for (index, step) in steps.iter().enumerate() {
        let parent = index.checked_sub(1).map(|before| &steps[before]);
        let outer = parent.map_or_else(|| format!("`{place}`"), |parent| format!("{:?}", parent.name));
        let child = child(step, &outer);
        statements.extend(parent.map(|parent| {
            let path = located(quote!(&__path), &parent.method);
            quote!(let __place = __yang::through(#path);)
        }));
        statements.extend(quote!(let __path = #child;));
    }
    quote!({ #statements __yang::picked(&__path).layout::<#ty, _>() })
}

/// The path of a child of `__place`.
///
/// An inherent method wins over a trait's. So the trait `Lacks` answers only where the model has no
/// such child, and lets the error be in our words. A keyed list's own method takes a key, so the
/// place has a hidden one for it, whose result answers to the plain name through `Reaches`.
fn child(PathSegment { name, method }: &PathSegment, outer: &str) -> TokenStream {
    let hidden =
        Ident::new(&format!("__{}", method.unraw().to_string().trim_end_matches('_')), method.span());
    let message = format!("the model has no node {name:?} in {outer}");
    let call = located(quote!(__place.#hidden().#method()), method);
    let call = located(quote!(__found(#call)), method);
    quote!({
        #[allow(dead_code, non_snake_case)]
        trait __Lacks {
            fn #hidden(&self) -> &Self { self }
            fn #method(&self) -> __yang::NotInModel { __yang::NotInModel }
        }
        impl<P: ::netconf_runtime::path::Place> __Lacks for P {}

        #[allow(dead_code, non_snake_case)]
        trait __Reaches<P> { fn #method(self) -> P; }
        #[allow(non_snake_case)]
        impl<P> __Reaches<P> for __yang::Reached<P> { fn #method(self) -> P { self.0 } }

        #[diagnostic::on_unimplemented(
            message = #message,
            label = "no such node",
            note = "a node has the name of its method in a path; give another one with `#[yang(path = \"…\")]`"
        )]
        trait __InModel { type Path; fn path(self) -> Self::Path; }
        #[diagnostic::do_not_recommend]
        impl<P> __InModel for ::netconf_runtime::Path<P> { type Path = Self; fn path(self) -> Self { self } }
        fn __found<T: __InModel>(__step: T) -> T::Path { __step.path() }

        #call
    })
}

/// Has errors about these tokens point at one of the user's, without a change to what they name.
fn located(tokens: TokenStream, at: &Ident) -> TokenStream {
    let locate = |mut token: proc_macro2::TokenTree| {
        token.set_span(token.span().located_at(at.span()));
        token
    };
    tokens.into_iter().map(locate).collect()
}
