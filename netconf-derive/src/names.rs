//! Between the names of Rust and those of YANG.

use heck::{ToKebabCase, ToSnakeCase};
use proc_macro2::Span;
use syn::Ident;
use syn::ext::IdentExt;

/// `max_hops`, `r#type`, `self_` and `SetClock` give `max-hops`, `type`, `self` and `set-clock`.
pub fn yang(ident: &Ident) -> String {
    ident.unraw().to_string().to_kebab_case()
}

/// RFC 7950 §6.2.
pub fn is_identifier(text: &str) -> bool {
    let is_inner = |c: char| c.is_ascii_alphanumeric() || "_-.".contains(c);
    text.chars().all(is_inner) && text.starts_with(|c: char| c == '_' || c.is_ascii_alphabetic())
}

/// The method that the generator gives a node. A name that is spelt as in Rust stays as it is.
pub fn method(name: &str, span: Span) -> Option<Ident> {
    let is_rust = name.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_');
    let snake = if is_rust { name.to_owned() } else { name.to_snake_case() };
    match &*snake {
        _ if !is_identifier(name) => None,
        _ if snake.starts_with(|c: char| c.is_ascii_digit()) => Some(Ident::new(&format!("_{snake}"), span)),
        _ if !is_identifier(&snake) => None,
        "_" => Some(Ident::new("underscore", span)),
        "self" | "super" | "crate" => Some(Ident::new(&format!("{snake}_"), span)),
        _ => Some(Ident::new_raw(&snake, span)),
    }
}
