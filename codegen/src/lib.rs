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
mod load;
mod names;
mod options;
mod plan;
mod print;
mod prune;
#[allow(missing_docs)]
mod schema;
mod schema_path;
mod table;

pub use builder::{Builder, Output, configure};
pub use error::{Diagnostic, Error};

/// The compiled model, for the crates that are released together with this one.
#[doc(hidden)]
pub mod __private {
    pub use crate::schema::*;
}
