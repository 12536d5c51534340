//! A typed NETCONF client, and the runtime for code that `netconf-codegen` generates from YANG.
//!
//! # A first program
//!
//! ```toml
//! [dependencies]
//! netconf-runtime = { git = "…" }
//! tokio = { version = "1", features = ["macros", "rt-multi-thread"] }
//! ```
//!
//! This lists who is logged in to a device. It needs no YANG files, since the protocol's own modules come with
//! the crate, as [`ietf`].
//!
//! ```no_run
//! use netconf_runtime::{Error, Session, ietf};
//!
//! #[tokio::main]
//! async fn main() -> Result<(), Error> {
//!     let device = Session::connect("admin@router1").await?;
//!     let users = ietf::root().netconf_state().sessions().session(..).username();
//!     for (id, user) in device.get(users).await? {
//!         println!("{id:?}: {user}");
//!     }
//!     device.close().await
//! }
//! ```
//!
//! # Your device's model
//!
//! `netconf new NAME admin@router1` makes a crate for a device, with its modules in `yang/`. By hand, add
//! `netconf-codegen` to `[build-dependencies]`, call it from `build.rs` as its front page shows, and bring the
//! result in with [`include_yang!`]. `model::root()` then leads to each node, as `ietf::root()` does above.
//!
//! | to | start from |
//! |---|---|
//! | Read, call operations, and subscribe | [`Session`] |
//! | Change one device safely, or many | [`client::Transaction`], [`Fleet`] |
//! | Choose how to connect and log in | [`transport`] |
//! | Read, write, check and compare data | [`xml`], [`json`], [`validate`], [`diff`], [`Edit`] |
//! | Use a model that is loaded at run time | [`Tree`] |
//!
//! # Without YANG files or a device
//!
//! [`YangData`] makes a model of your own structs.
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
//! # Features
//!
//! | feature | adds |
//! |---|---|
//! | `client` | [`Session`], over any byte stream. It needs tokio. |
//! | `ssh` (default) | SSH and call home, with `process`. It builds `ring`, which needs a C compiler. |
//! | `tls` | TLS and call home, with `client`. It builds `ring` too. |
//! | `process` | A child process as the transport, with `client`. |
//! | `blocking` | `.wait()` in place of `.await`, with `client`. |
//! | `derive` (default) | `#[derive(YangData)]`. |
//! | `serde` | `Serialize` and `Deserialize` in the shape of the JSON. |
//! | `yaml` | Reading and writing YAML, with `serde`. |
//!
//! With no feature, the crate has the data layer and [`protocol`], and depends on neither tokio nor a C compiler.
#![warn(missing_docs)]
#![forbid(unsafe_code)]

// The protocol's own operations are generated code, which names this crate.
extern crate self as netconf_runtime;

#[cfg(feature = "blocking")]
pub mod blocking;
#[cfg(feature = "client")]
pub mod client;
mod error;
pub mod ietf;
pub mod protocol;
#[cfg(feature = "client")]
pub mod transport;

#[cfg(feature = "client")]
pub use client::{Datastore, Dialect, Fleet, Reply, Session};
pub use error::{Delivery, DeviceError, Error, HostKey};
#[cfg(feature = "serde")]
#[doc(inline)]
pub use netconf_data::serde;
#[cfg(feature = "yaml")]
#[doc(inline)]
pub use netconf_data::yaml;
#[doc(hidden)]
pub use netconf_data::{__private, __require_format};
#[doc(inline)]
pub use netconf_data::{
    Action, Annotation, AnnotationName, AnyData, Binary, Bits, Container, Cursor, CustomLeaf, Data,
    DataError, DataErrorKind, DateTime, Decimal64, Decoded, Edit, Empty, Entry, Enumeration, Everywhere,
    FileContent, FileReader, Filter, Filtered, FromKey, Identity, Insert, InstanceId, IntoKey, IntoLeaf, Key,
    Leaf, LeafList, List, MacAddress, Notification, OrderedLeafList, Output, Path, Position, Query, Rpc,
    Schema, ToPath, Tree, Typed, Vacant, Validator, View, ViewAt, ViewOf, Violation, ViolationKind,
    Violations, XPath, Zoned, diff, edit, fill_defaults, filter, json, list, path, schema, trim_defaults,
    validate, xml,
};
#[doc(no_inline)]
pub use netconf_data::{IpNet, Ipv4Net, Ipv6Net};
#[cfg(feature = "derive")]
pub use netconf_derive::YangData;

// The derive's examples need this crate.
#[cfg(all(doctest, feature = "derive", feature = "client"))]
#[doc = include_str!("../../netconf-derive/src/front_page.md")]
#[doc = include_str!("../../netconf-derive/src/yang_data.md")]
struct DeriveExamples;

/// Includes what `netconf_codegen` generated in `build.rs`: `Root` and all below it.
///
/// With a name, it includes the model that was given that `name`.
///
/// ```text
/// mod model {
///     netconf_runtime::include_yang!();
/// }
/// ```
#[macro_export]
macro_rules! include_yang {
    () => {
        $crate::include_yang!("model");
    };
    ($name:literal) => {
        ::core::include!(::core::concat!(
            ::core::env!("OUT_DIR", "include_yang! needs a build.rs that calls netconf_codegen"),
            "/",
            $name,
            ".rs"
        ));
    };
}
