//! Generates typed Rust from YANG modules, for `netconf-runtime`.
//!
//! Call it from `build.rs`, and include the result with `netconf_runtime::include_yang!()`:
//!
//! ```no_run
//! fn main() -> Result<(), netconf_codegen::Error> {
//!     netconf_codegen::configure()
//!         .search_dir("yang")
//!         .module("ietf-interfaces")
//!         .module("ietf-ip")
//!         .generate()
//! }
//! ```
#![warn(missing_docs)]
#![allow(clippy::needless_doctest_main, reason = "the example is a whole build script")]

mod builder;
mod cargo;
mod emit;
mod error;
mod facts;
#[allow(missing_docs)]
mod inspect;
#[allow(missing_docs)]
mod load;
mod names;
mod options;
mod plan;
mod print;
mod prune;
#[allow(missing_docs)]
mod schema;
mod schema_path;
#[allow(missing_docs)]
mod table;

pub use builder::{Builder, Output, configure};
pub use error::{Diagnostic, Error};

/// The compiled model, for the crates that are released together with this one.
#[doc(hidden)]
pub mod __private {
    pub use crate::inspect::{Inspection, RustNames, inspect};
    pub use crate::load::device::{Listed, Record, Role};
    pub use crate::load::header::{Header, Reference};
    pub use crate::schema::*;
    pub use crate::table::{builtin_name, keyword};
}
