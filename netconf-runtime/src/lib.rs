//! A typed NETCONF client, and the runtime for code that `netconf-codegen` generates from YANG.
//!
//! [`include_yang!`] brings a generated model in, and [`YangData`] describes one without YANG files.
//! Either is read and written as [`xml`] and [`json`], checked by [`validate`], compared by [`diff`],
//! and sent to a device through a [`Session`].
//!
//! ```
//! use netconf_runtime::{YangData, diff, xml};
//!
//! #[derive(YangData, Clone)]
//! #[yang(module = "acme", namespace = "urn:example:acme")]
//! struct Router {
//!     host_name: Option<String>,
//! }
//!
//! let old: Router = xml::from_slice(b"<host-name xmlns='urn:example:acme'>edge</host-name>")?;
//! let new = Router { host_name: Some("core".into()) };
//! assert_eq!(diff(&old, &new).to_string(), "~ /host-name: \"edge\" -> \"core\"\n");
//! # Ok::<(), netconf_runtime::DataError>(())
//! ```
//!
//! | feature | adds |
//! |---|---|
//! | `ssh` (default), `tls`, `process` | That transport, and the client. |
//! | `client` | The session, over any byte stream. |
//! | `blocking` | Waiting for calls without a tokio runtime of your own. |
//! | `derive` (default) | `#[derive(YangData)]`. |
//! | `serde` | `Serialize` and `Deserialize` in the shape of the JSON. |
#![warn(missing_docs)]
#![forbid(unsafe_code)]

// The protocol's own operations are generated code, which names this crate.
extern crate self as netconf_runtime;

#[allow(missing_docs, reason = "the lint takes the hidden engine for public")]
mod data;

#[cfg(feature = "blocking")]
pub mod blocking;
#[cfg(feature = "client")]
pub mod client;
mod error;
pub mod protocol;
#[cfg(feature = "client")]
pub mod transport;

#[cfg(feature = "client")]
pub use client::{Datastore, Dialect, Fleet, Reply, Session};
pub use error::{Delivery, DeviceError, Error, HostKey};
#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;
pub mod ietf;
pub mod path;

pub use data::cursor::{Cursor, ToPath};
pub use data::decoded::{Annotation, AnnotationName, Decoded};
pub use data::defaults::{fill_defaults, trim_defaults};
pub use data::derived::view::{Everywhere, View, ViewAt, ViewOf};
pub use data::edit::{Edit, Insert, diff};
pub use data::error::{DataError, DataErrorKind, Position};
pub use data::path::InstanceId;
pub use data::query::{Filter, Filtered, Query};
pub use data::schema::Schema;
#[cfg(feature = "serde")]
pub use data::serde;
pub use data::tree::{Action, Container, Data, Entry, FromKey, IntoKey, Key, LeafList, List, Notification};
pub use data::tree::{OrderedLeafList, Output, Rpc, Tree, Typed, Vacant};
pub use data::validate::{Validator, Violation, ViolationKind, Violations, validate};
pub use data::value::{AnyData, Binary, Bits, CustomLeaf, DateTime, Decimal64, Empty, Enumeration, Identity};
pub use data::value::{IntoLeaf, Leaf, MacAddress, XPath, Zoned};
pub use data::xml;
pub use data::{filter, json};
#[doc(no_inline)]
pub use ipnet::{IpNet, Ipv4Net, Ipv6Net};
#[cfg(feature = "derive")]
pub use netconf_derive::YangData;
pub use path::Path;

/// What a model says of its modules, nodes and types.
pub mod schema {
    pub use crate::data::schema::{Module, Node, NodeKind, Submodule, Type, TypeKind};
}

/// Looking inside an [`Edit`], and comparing data with its state.
pub mod edit {
    pub use crate::data::edit::{Change, ChangeKind, ConfigReader, EditCursor, Operation, changes};
}

/// The iterators of a [`List`].
pub mod list {
    pub use crate::data::tree::list::{IntoIter, Iter, IterMut};
}
