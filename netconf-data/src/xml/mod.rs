//! The XML encoding of YANG data (RFC 7950).
//!
//! The functions read and write a generated `Root`, an operation, a notification, a structure or a derived struct.
//! They are built on a [`Reader`], which with [`Writer`] and [`Element`] also serves XML that has no model. A
//! [`Scanner`] finds tags in bytes that are still arriving.
//!
//! # Strict and forgiving reads
//!
//! Reading checks what the Rust types need, and leaves the other constraints to [`validate`](crate::validate()).
//! A *finding* is a note on something that a forgiving read left out. [`json`](crate::json) has the same rules.
//!
//! | input | [`from_slice`] | [`read`] |
//! |---|---|---|
//! | Text that is not well-formed, or is past a limit | error | error |
//! | An unknown node, or a value that its type cannot hold | error | finding |
//! | A leaf, key or leaf-list value twice; two cases of one choice; an entry without its key | error | finding; the first is kept |
//! | A node of the model in another namespace | error | finding |
//! | An identity whose prefix is undeclared, but is the prefix or name of one module of the model | error | read |
//! | A container in two parts | error | joined |
//! | An annotation that describes a node: origin, default, or one that the model defines | passed over | listed |
//! | Any other annotation, such as `operation` | error | listed |
//!
//! A node in another namespace [hides data](DataError::hides_data), so it fails a reply's `readable` and stops a
//! plan. It does not if the device lists another module that has this namespace.
//!
//! # Text
//!
//! Input may start with a byte-order mark, and may be UTF-16 or in the encoding that it declares. Bytes that are
//! invalid in the encoding spoil only the value that holds them. Output is UTF-8, in the model's order with
//! keys first, and has no annotations.
//!
//! A DTD is refused, and so is any entity but XML's own five. Four breaches of XML that change no meaning are let
//! through: `]]>` in text, `--` in a comment, a misplaced XML declaration, and attributes without space between them.
//!
//! # Documents
//!
//! | data | is written as | is also read |
//! |---|---|---|
//! | `Root` | Its top-level elements | Inside `<data>`, `<config>` or `<rpc-reply>`. An empty text is an empty `Root`. |
//! | An rpc or action | Its element, without ancestors | Inside `<rpc>` |
//! | An output | Its elements | Inside `<rpc-reply>` |
//! | A notification | Its element, without ancestors | Inside `<notification>` |
//! | A structure | Its element | |
//!
//! # Junos
//!
//! Junos spells data otherwise than its modules say. Replies and saved files are read by the same rules, whatever
//! the session's dialect. They were tried on captured replies and mocks, and on no device.
//!
//! | Junos writes | it is read as |
//! |---|---|
//! | A namespace of `xml.juniper.net`, that of another of Juniper's modules, or none | The node of that name. |
//! | Line breaks around a value | The value without them. In configuration, a line break at only one end stays. |
//! | `&#195;&#184;`, a reference for each byte | `ø` |
//! | `<upto>/28</upto>` in an entry | The keys `choice-ident: upto` and `choice-value: /28`. |
//! | `junos:` attributes | Annotations, which a strict read passes over. |
//! | `<cli>` or `<pipe>` beside a result | Nothing. |
//! | `<output>` several times | One text, with a line break between the pieces. |
//! | A result for each routing engine | The first, and a finding for each further one, unless the model keeps them all as anyxml. A reply's `routing_engines` gives each. |
//!
//! Data has no place for three things:
//!
//! | Junos writes | [`read`] | [`from_slice`] | [`FileReader`](crate::FileReader) |
//! |---|---|---|---|
//! | `<junos:comment>` | An annotation on the parent | Passed over | Left out, and listed |
//! | `<undocumented>` around what the model lacks | A finding | An error | Left out, and listed |
//! | `inactive="inactive"` or `jcmd:active="false"` | Data, with an annotation that [is a deactivation](crate::Annotation::is_deactivation) | An error | Left out, and listed |
//!
//! A session in the Junos dialect sends typed calls, filters and edits as Juniper's guide writes them. Its
//! `call_raw` sends XML as it is.
//!
//! | the modules say | Junos gets |
//! |---|---|
//! | A namespace for each module | None, so the modules of one family can address another. |
//! | `choice-ident` and `choice-value` | `<upto>/28</upto>` |
//! | `yang:insert="after" yang:key="[name='t1']"` | `insert="after" name="t1"`. Junos has no `last`, so moving an entry there is an error. |
//!
//! The guide shows `insert` and `active="active"` only with `load-configuration`, and no `insert` beside an entry
//! that has `choice-ident`.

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
