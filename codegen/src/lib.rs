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

#[forbid(unsafe_code)]
mod builder;
#[forbid(unsafe_code)]
mod cargo;
#[forbid(unsafe_code)]
mod emit;
#[forbid(unsafe_code)]
mod error;
#[forbid(unsafe_code)]
mod facts;
#[allow(missing_docs)]
#[forbid(unsafe_code)]
mod inspect;
mod libyang;
#[allow(missing_docs)]
#[forbid(unsafe_code)]
mod load;
#[forbid(unsafe_code)]
mod names;
#[forbid(unsafe_code)]
mod options;
#[forbid(unsafe_code)]
mod plan;
#[forbid(unsafe_code)]
mod print;
#[forbid(unsafe_code)]
mod prune;
#[allow(missing_docs)]
#[forbid(unsafe_code)]
mod schema;
#[forbid(unsafe_code)]
mod schema_path;
#[forbid(unsafe_code)]
mod suggestion;
#[forbid(unsafe_code)]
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
}
