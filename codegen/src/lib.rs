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
//!
//! [`Builder`] has the options. [`inspect`] draws a model and compares its revisions.
//!
//! With the feature `libyang`, YIN files load too, and libyang compiles each model that is generated.
//! Where its tree differs from ours, there is a warning. That needs a C compiler, `cmake` and PCRE2.
#![warn(missing_docs)]
#![cfg_attr(not(feature = "libyang"), forbid(unsafe_code))]
#![allow(clippy::needless_doctest_main, reason = "the example is a whole build script")]

mod builder;
#[cfg(feature = "cache")]
mod cache;
mod cargo;
mod demand;
mod emit;
mod error;
mod facts;
mod if_feature;
pub mod inspect;
#[cfg(feature = "libyang")]
mod libyang;
mod load;
mod names;
mod options;
mod outline;
mod pipeline;
mod plan;
mod print;
mod prune;
mod record;
mod schema;
mod schema_path;
mod table;

pub use builder::{Builder, Output, configure};
pub use error::{Diagnostic, Error};

/// For programs that download a device's modules into a folder for [`Builder::device_dir`].
pub mod device {
    pub use crate::load::device::{Listed, Record, Role};
    pub use crate::load::header::{Header, Reference};
}
