//! All calls into libyang. Nothing outside this folder sees one of its types.
#![allow(unsafe_code)]

mod context;
mod patterns;
mod tree;

pub use context::Refusal;
pub use patterns::Patterns;
pub use tree::{Compiled, Role, compile};

/// The standard modules that libyang has built in.
const BUILT_IN: &[(&str, &str)] = &[
    ("ietf-datastores", "2018-02-14"),
    ("ietf-inet-types", "2013-07-15"),
    ("ietf-yang-library", "2019-01-04"),
    ("ietf-yang-metadata", "2016-08-05"),
    ("ietf-yang-schema-mount", "2019-01-14"),
    ("ietf-yang-structure-ext", "2020-06-17"),
    ("ietf-yang-types", "2013-07-15"),
];

/// Whether libyang has this module built in.
pub fn carries(name: &str, revision: Option<&str>) -> bool {
    BUILT_IN.iter().any(|&(known, date)| known == name && revision.is_none_or(|revision| revision == date))
}

/// The text of a built-in module.
pub fn built_in(name: &str) -> Result<String, String> {
    let context = context::Context::new(yang2::ffi::LY_CTX_EXPLICIT_COMPILE);
    context
        .and_then(|context| context.print(name))
        .ok_or_else(|| format!("libyang cannot give its \"{name}\""))
}
