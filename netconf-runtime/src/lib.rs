//! A typed NETCONF client, and the runtime for code generated from YANG.
#![forbid(unsafe_code)]

// The protocol's own operations are generated code, which names this crate.
extern crate self as netconf_runtime;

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
pub use client::{Datastore, Fleet, Reply, Session};
pub use error::{Delivery, DeviceError, Error, HostKey};
#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;
pub mod ietf;
pub mod path;

pub use data::decoded::{Annotation, AnnotationName, Decoded};
pub use data::defaults::{fill_defaults, trim_defaults};
pub use data::derived::view::{Everywhere, View, ViewAt, ViewOf};
pub use data::edit::{Edit, Insert, diff};
pub use data::error::{DataError, DataErrorKind, Position};
pub use data::json;
pub use data::path::InstanceId;
pub use data::query::{Filter, Filtered, Query};
pub use data::schema::Schema;
#[cfg(feature = "serde")]
pub use data::serde;
pub use data::tree::{Action, Container, Data, Entry, FromKey, IntoKey, Key, LeafList, List, Notification};
pub use data::tree::{OrderedLeafList, Rpc, Tree, Typed, Vacant};
pub use data::validate::{Validator, Violation, ViolationKind, Violations, validate};
pub use data::value::{AnyData, Binary, Bits, CustomLeaf, DateTime, Decimal64, Empty, Enumeration, Identity};
pub use data::value::{IntoLeaf, Leaf, MacAddress, XPath, Zoned};
pub use data::xml;
#[doc(no_inline)]
pub use ipnet::{IpNet, Ipv4Net, Ipv6Net};
#[cfg(feature = "derive")]
pub use netconf_derive::YangData;
pub use path::Path;

/// The iterators of a [`List`].
pub mod list {
    pub use crate::data::tree::list::{IntoIter, Iter, IterMut};
}
