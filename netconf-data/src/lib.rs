//! YANG data: schemas, values, trees and their encodings. Nothing here does I/O or knows of sessions.
//!
//! Programs use it through `netconf-runtime`, which re-exports it and which generated code names. Without its
//! default features, that crate has no transport and no async runtime, and needs no C compiler.
//!
//! ```toml
//! [dependencies]
//! netconf-runtime = { path = "../netconf/netconf-runtime", default-features = false, features = ["derive"] }
//! ```
//!
//! The path leads into a checkout of this repository. This program reads a configuration, changes it, checks
//! the result and prints the difference:
//!
//! ```
//! use netconf_runtime::{YangData, diff, json, validate, xml};
//!
//! #[derive(YangData, Clone)]
//! #[yang(module = "acme", namespace = "urn:example:acme")]
//! struct Router {
//!     port: Vec<Port>,
//! }
//!
//! #[derive(YangData, Clone)]
//! struct Port {
//!     #[yang(key)]
//!     name: String,
//!     mtu: Option<u16>,
//! }
//!
//! fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     let saved = "<port xmlns='urn:example:acme'><name>eth0</name><mtu>1500</mtu></port>";
//!     let old: Router = xml::from_slice(saved.as_bytes())?;
//!
//!     let mut new = old.clone();
//!     new.port[0].mtu = Some(9000);
//!     validate(&new)?;
//!
//!     assert_eq!(diff(&old, &new).to_string(), "~ /port[name='eth0']/mtu: 1500 -> 9000\n");
//!     assert_eq!(json::to_string(&new)?, r#"{"acme:port":[{"name":"eth0","mtu":9000}]}"#);
//!     Ok(())
//! }
//! ```
//!
//! With YANG files, `netconf-codegen` writes such structs for you, or loads the model at run time for a [`Tree`].
//!
//! | to | use |
//! |---|---|
//! | Hold data | Generated or derived structs, or a [`Tree`] of a model that was loaded at run time |
//! | Read and write it | [`xml`], [`json`], the features `yaml` and `serde`, and [`FileReader`] for files as they are saved |
//! | Walk it, or ask about its model | [`Cursor`], [`schema`] |
//! | Name and select parts | [`path`], [`Query`], [`filter`] |
//! | Check, compare and change it | [`validate()`], [`diff`], [`Edit`] |
//!
//! # Modules for writers of clients
//!
//! [`reply`], [`plan`], [`patch`] and [`junos`] serve this project's client. Most programs need none of them, so
//! `netconf-runtime` does not re-export them.
#![warn(missing_docs)]
#![forbid(unsafe_code)]

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;
mod builder;
mod cursor;
mod decoded;
mod defaults;
#[allow(missing_docs, reason = "the lint takes what `__private` names for public")]
mod derived;
pub mod edit;
mod error;
mod error_tag;
mod file;
pub mod filter;
pub mod json;
pub mod patch;
pub mod path;
pub mod plan;
mod query;
pub mod reply;
pub mod schema;
#[cfg(feature = "serde")]
pub mod serde;
#[path = "serde/macros.rs"]
mod serde_macros;
#[allow(missing_docs, reason = "the lint takes what `__private` names for public")]
mod tree;
mod validate;
#[allow(missing_docs, reason = "the lint takes what `__private` names for public")]
mod value;
pub mod xml;
mod xpath;
#[cfg(feature = "yaml")]
pub mod yaml;

pub use cursor::{Cursor, ToPath};
pub use decoded::{Annotation, AnnotationName, Decoded};
pub use defaults::{fill_defaults, trim_defaults};
pub use derived::view::{Everywhere, View, ViewAt, ViewOf};
pub use edit::{Edit, Insert, diff};
pub use error::{DataError, DataErrorKind, Position};
pub use error_tag::{ErrorTag, ErrorType};
pub use file::{FileContent, FileReader};
#[doc(no_inline)]
pub use ipnet::{IpNet, Ipv4Net, Ipv6Net};
pub use path::{InstanceId, Path};
pub use query::{Filter, Filtered, Query};
pub use schema::Schema;
pub use tree::{Action, Container, Data, Entry, FromKey, IntoKey, Key, LeafList, List, Notification};
pub use tree::{OrderedLeafList, Output, Rpc, Tree, Typed, Vacant};
pub use validate::{Validator, Violation, ViolationKind, Violations, validate};
pub use value::{AnyData, Binary, Bits, CustomLeaf, DateTime, Decimal64, Empty, Enumeration, Identity};
pub use value::{IntoLeaf, Leaf, MacAddress, XPath, Zoned};

/// What a client sends to Junos. How its data is read is described in [`xml`](crate::xml#junos).
pub mod junos {
    pub use crate::xml::junos::request::respell;
}

/// The iterators of a [`List`].
pub mod list {
    pub use crate::tree::list::{IntoIter, Iter, IterMut};
}
