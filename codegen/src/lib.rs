//! Generates typed Rust from YANG modules, for `netconf-runtime`.
//!
//! The generator is a build dependency, so your program links only the runtime. Neither is on a registry
//! yet: give the URL of their repository.
//!
//! ```toml
//! [dependencies]
//! netconf-runtime = { git = "…" }
//!
//! [build-dependencies]
//! netconf-codegen = { git = "…" }
//! ```
//!
//! Put your modules in a folder, such as this one in `yang/acme.yang`:
//!
//! ```yang
//! module acme {
//!   namespace "urn:example:acme";
//!   prefix acme;
//!   leaf mtu { type uint16; }
//! }
//! ```
//!
//! Call the generator from `build.rs`, beside `Cargo.toml`:
//!
//! ```no_run
//! fn main() -> Result<(), netconf_codegen::Error> {
//!     netconf_codegen::configure().search_dir("yang").module("acme").generate()
//! }
//! ```
//!
//! Include the result in `src/main.rs`:
//!
//! ```
//! # #[cfg(any())]
//! mod model {
//!     netconf_runtime::include_yang!();
//! }
//! # // A doc test has no build script, so the output for another module with that leaf stands in.
//! # mod model { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/goldens/leaf.rs")); }
//!
//! fn main() -> Result<(), netconf_runtime::DataError> {
//!     let mut config = model::Root::default();
//!     config.mtu = Some(9000);
//!     println!("{}", netconf_runtime::xml::to_string(&config)?);
//!     Ok(())
//! }
//! ```
//!
//! [`Builder`] has the options. [`inspect`] draws a model and compares its revisions. [`reference`](mod@reference)
//! has the exact rules for loading modules and for naming what comes out.
//!
//! The generator is pure Rust, unless you turn on one of its features:
//!
//! | feature | adds | needs |
//! |---|---|---|
//! | `cache` | `Builder::to_cached_table`, for programs that load a model each time they run. | A C compiler. |
//! | `libyang` | YIN files, and [a second opinion](reference::loading#the-feature-libyang) on each model. | A C compiler, `cmake` and PCRE2. |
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

/// The rules in full. These pages hold no code.
#[cfg(doc)]
pub mod reference {
    #[doc = include_str!("reference/loading.md")]
    pub mod loading {}

    #[doc = include_str!("reference/names.md")]
    pub mod names {}
}
