//! Writing default values out, and taking them out again (RFC 7950 §7.6.1 and §7.7.2).
//!
//! `fill` adds each default that is in use. `trim` takes out each value that is its default.

mod fill;
mod trim;

pub(crate) use fill::fill;
pub use fill::fill_defaults;
pub use trim::{is_default, trim_defaults};
