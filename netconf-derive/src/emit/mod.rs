//! An [`Item`] to impls. What names another type carries that type's span, so that the compiler's
//! errors point at the user's field.
//!
//! `views` emits a struct with `at`. A type that stands alone comes from `structs` or `enums`, which both
//! ask `members` for what a field or variant needs.

mod enums;
mod members;
mod structs;
mod views;

use proc_macro2::TokenStream;
use quote::quote;

use crate::model::{Body, Item};

pub fn item(Item { ident, body }: &Item<'_>) -> TokenStream {
    let impls = match body {
        Body::Struct { members, top } => structs::structure(ident, members, top.as_ref()),
        Body::Choice(cases) => enums::choice(ident, cases),
        Body::Enumeration { labels, is_bits } => enums::enumeration(ident, labels, *is_bits),
        Body::View { at, picks } => views::view(ident, at, picks),
    };
    // The impls name the runtime by an alias, which no name of the user's can hide.
    quote! {
        #[allow(unused_qualifications, clippy::all, clippy::pedantic)]
        const _: () = {
            use ::netconf_runtime::__private::derive as __yang;
            #impls
        };
    }
}
