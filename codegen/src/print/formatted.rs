//! Source for people to read.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::{Item, UseTree};

use super::{HEADER, macros};
use crate::error::{Diagnostic, Error};

/// Stands for the arguments of a macro while the formatter runs, which would scatter them.
const PLACEHOLDER: &str = "__arguments";

/// The items go into one private module, so that `attributes` are said once. A file's inner attributes
/// would do that too, but `include!` refuses those.
pub fn formatted(attributes: &TokenStream, items: TokenStream) -> Result<String, Error> {
    let parse = |tokens| {
        syn::parse2::<syn::File>(tokens)
            .map_err(|error| Diagnostic::new(format!("the generated code is not Rust: {error}")))
    };
    let (mut items, mut arguments) = (parse(items)?.items, Vec::new());
    take_arguments(&mut items, &mut arguments);
    let names: BTreeSet<&Ident> = items.iter().filter_map(name_of).collect();
    let mut file = parse(quote! {
        #[rustfmt::skip]
        #[allow(clippy::restriction, unreachable_pub, unused_imports)]
        pub use self::_model::{#(#names),*};
        #[rustfmt::skip]
        #attributes
        mod _model {}
    })?;
    if let Some(Item::Mod(syn::ItemMod { content: Some((_, content)), .. })) = file.items.last_mut() {
        *content = items;
    }
    Ok(finish(&prettyplease::unparse(&file), arguments))
}

fn name_of(item: &Item) -> Option<&Ident> {
    match item {
        Item::Enum(item) => Some(&item.ident),
        Item::Fn(item) => Some(&item.sig.ident),
        Item::Mod(item) => Some(&item.ident),
        Item::Struct(item) => Some(&item.ident),
        Item::Type(item) => Some(&item.ident),
        Item::Use(item) => name_in(&item.tree),
        _ => None,
    }
}

fn name_in(tree: &UseTree) -> Option<&Ident> {
    match tree {
        UseTree::Path(path) => name_in(&path.tree),
        UseTree::Name(name) => Some(&name.ident),
        UseTree::Rename(rename) => Some(&rename.rename),
        UseTree::Glob(_) | UseTree::Group(_) => None,
    }
}

/// Takes them in the order in which they are printed.
fn take_arguments(items: &mut [Item], arguments: &mut Vec<TokenStream>) {
    for item in items {
        match item {
            Item::Macro(call) => {
                let placeholder = crate::names::ident(PLACEHOLDER);
                arguments.push(std::mem::replace(&mut call.mac.tokens, quote!(#placeholder)));
            }
            Item::Mod(syn::ItemMod { content: Some((_, items)), .. }) => take_arguments(items, arguments),
            _ => {}
        }
    }
}

/// Puts the arguments back, and an empty line after each item that ends in a brace.
///
/// No line of a user's text looks like either: a comment's starts with `///`, and the table's with a keyword.
fn finish(printed: &str, arguments: Vec<TokenStream>) -> String {
    let (mut out, mut arguments) = (String::from(HEADER), arguments.into_iter());
    let (mut lines, mut is_after_item) = (printed.lines().peekable(), false);
    while let Some(line) = lines.next() {
        let code = line.trim_start();
        if is_after_item && !code.starts_with('}') {
            out.push('\n');
        }
        let is_call = lines.next_if(|next| next.trim_start() == PLACEHOLDER).is_some();
        if is_call {
            macros::push_call(&mut out, line, arguments.next().unwrap_or_default());
            lines.next();
        } else {
            out.extend([line, "\n"]);
        }
        is_after_item =
            is_call || matches!(code, "}" | "};") || (code.starts_with("impl") && code.ends_with("{}"));
    }
    out
}
