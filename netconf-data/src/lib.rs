//! YANG data: schemas, values, trees and their encodings. Nothing here does I/O or knows of sessions.
//!
//! Programs use it through `netconf-runtime`, which re-exports it and which generated code names.
//!
//! | to | use |
//! |---|---|
//! | Hold data | Generated or derived structs, or a [`Tree`] of a model that was loaded at run time |
//! | Read and write it | [`xml`], [`json`], `yaml` with that feature, and [`FileReader`] for files as they are saved |
//! | Walk it, or ask about its model | [`Cursor`], [`schema`] |
//! | Name and select parts | [`path`], [`Query`], [`filter`] |
//! | Check, compare and change it | [`validate()`], [`diff`], [`Edit`] |
//! | Build a client | [`reply`], [`plan`] and [`patch`], which the runtime uses and does not re-export |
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

/// The iterators of a [`List`].
pub mod list {
    pub use crate::tree::list::{IntoIter, Iter, IterMut};
}
