//! The XML encoding of YANG data (RFC 7950).
//!
//! Input may start with a byte-order mark, and may be UTF-16 or in the encoding that it declares.
//!
//! The functions read and write the data of a model. They are built on a [`Reader`], which with [`Writer`] and
//! [`Element`] also serves XML that has no model. A [`Scanner`] finds tags in bytes that are still arriving.

pub(crate) mod capture;
pub(crate) mod charset;
pub(crate) mod decode;
pub(crate) mod document;
mod element;
pub(crate) mod encode;
pub(crate) mod escape;
mod fragment;
pub(crate) mod junos;
pub(crate) mod name;
mod nested;
pub(crate) mod reader;
mod scanner;
mod text;
mod writer;

pub use self::charset::DAMAGED;
pub use self::decode::Mode;
pub use self::element::Element;
pub use self::fragment::normalize;
pub use self::junos::request::respell_for_junos;
pub use self::nested::Nested;
pub use self::reader::{Attribute, Item, Reader, split_name};
pub use self::scanner::{Scanner, Tag, TagKind};
pub use self::text::{check_text, read_as, read_into, replace_forbidden, to_text};
pub use self::writer::Writer;
use super::decoded::Decoded;
use super::error::DataError;
use super::schema::Schema;
use super::tree::{Data, Tree, Typed};

/// The namespace of NETCONF's own elements (RFC 6241 §3.1).
pub const BASE_NAMESPACE: &str = "urn:ietf:params:xml:ns:netconf:base:1.0";
/// The namespace of what YANG adds to NETCONF, such as `action` and `insert` (RFC 7950 §5.3.1).
pub const YANG_NAMESPACE: &str = "urn:ietf:params:xml:ns:yang:1";

/// Reads data strictly: an unknown node or a value that its Rust type cannot hold is an error.
///
/// A `Root` is bare top-level elements, or those inside `<data>`, `<config>` or `<rpc-reply>`.
/// An operation or notification is its own element, alone or inside `<rpc>` or `<notification>`.
///
/// Annotations that only describe a node (origin, default, and those that the model defines) are
/// passed over: [`read`] gives them. Any other attribute, such as `operation`, is an error.
pub fn from_slice<T: Typed>(bytes: &[u8]) -> Result<T, DataError> {
    document::read_bytes(T::blank(), bytes, Mode::Strict).map(|decoded| decoded.data)
}

/// Reads data as from a device: unknown nodes and invalid values are listed, and the rest is kept.
///
/// Only text that is not well-formed is an error.
pub fn read<T: Typed>(bytes: &[u8]) -> Result<Decoded<T>, DataError> {
    document::read_bytes(T::blank(), bytes, Mode::Forgiving)
}

/// As [`from_slice`], for a model that was loaded at run time.
pub fn tree_from_slice(schema: &'static Schema, bytes: &[u8]) -> Result<Tree, DataError> {
    document::read_bytes(Tree::new(schema), bytes, Mode::Strict).map(|decoded| decoded.data)
}

/// Writes data without white space. A `Root` gives its top-level elements, with no wrapper.
///
/// It fails for text that XML cannot carry, such as a control character.
pub fn to_string(data: &impl Data) -> Result<String, DataError> {
    encode::Encoder::default().finish(data.node(), data)
}

/// As [`to_string`], with each element on a line of its own.
pub fn to_string_pretty(data: &impl Data) -> Result<String, DataError> {
    encode::Encoder::default().pretty().finish(data.node(), data)
}
