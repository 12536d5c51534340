//! The `YangData` derive. Use it through `netconf-runtime`, which re-exports it.

mod attributes;
mod check;
mod emit;
mod errors;
mod model;
mod names;

use proc_macro::TokenStream;

/// Makes a struct or enum of your own YANG data.
///
/// | on the type | it is |
/// |---|---|
/// | `#[yang(at = model::path::…)]` | a view: some nodes of that place in a generated model |
/// | `#[yang(module = "…", namespace = "…")]` | a module, whose fields are its top-level nodes |
/// | the same with `rpc` and `output = Type`, or with `notification` | that rpc or notification |
/// | nothing, on a struct | a container, list entry, case or output |
/// | nothing, on an enum | an enumeration or, if a variant holds something, a choice |
/// | `#[yang(choice)]`, `#[yang(bits)]` | a choice of `empty` leaves; the bits of a `Bits` |
///
/// A field of a view takes `path = "ipv4/mtu"`. Any other field takes `name`, `key`, `state`,
/// `secret`, `ordered`, `range`, `length`, `pattern`, and `module` with `namespace`. A variant of a
/// choice takes `case` too, for a struct whose fields are the nodes of the case.
#[proc_macro_derive(YangData, attributes(yang))]
pub fn derive_yang_data(input: TokenStream) -> TokenStream {
    let input = syn::parse_macro_input!(input as syn::DeriveInput);
    match check::item(&input) {
        Ok(item) => emit::item(&item).into(),
        Err(errors) => errors.into_compile_error().into(),
    }
}
