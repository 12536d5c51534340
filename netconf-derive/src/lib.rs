// netconf-runtime runs the examples. To run them here, Cargo would build it a second time, for the host.
#![cfg_attr(not(doctest), doc = include_str!("front_page.md"))]

mod attributes;
mod check;
mod emit;
mod errors;
mod model;
mod names;

use proc_macro::TokenStream;

#[cfg_attr(not(doctest), doc = include_str!("yang_data.md"))]
#[proc_macro_derive(YangData, attributes(yang))]
pub fn derive_yang_data(input: TokenStream) -> TokenStream {
    let input = syn::parse_macro_input!(input as syn::DeriveInput);
    match check::item(&input) {
        Ok(item) => emit::item(&item).into(),
        Err(errors) => errors.into_compile_error().into(),
    }
}
