//! Writing default values out, and taking them out again (RFC 7950 §7.6.1 and §7.7.2).

mod fill;
mod trim;

pub use fill::{fill_defaults, fill_defaults_listed};
pub use trim::{is_default, trim_defaults};
