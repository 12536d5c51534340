//! The JSON encoding of YANG data (RFC 7951), and of its annotations (RFC 7952).
//!
//! Input may start with a byte-order mark, and may be UTF-16. Faults are treated
//! [as in XML](crate::xml#strict-and-forgiving-reads).
//!
//! | type | value |
//! |---|---|
//! | Integers of up to 32 bits | A number, without fraction or exponent |
//! | `int64`, `uint64`, `decimal64` | A string |
//! | `boolean` | `true` or `false` |
//! | `empty` | `[null]` |
//! | `union` | That of the first member that has this kind of JSON value and accepts it, so `5` and `"5"` can differ |
//! | All others | A string |
//!
//! JSON names a module by its name, and XML by its namespace. An identity or path from a module that the model
//! lacks can therefore be written only in the encoding that it came in.
//!
//! | data | is written as | is also read |
//! |---|---|---|
//! | `Root` | An object of top-level members | Inside [RESTCONF's and JSON-RPC's wrappers](crate::FileReader#wrappers) |
//! | An rpc or action | `{"module:ping": {…}}`, without ancestors | As `module:input` |
//! | An output | `{"module:ping": {…}}` | As `module:output` |
//! | A notification | `{"module:alarm": {…}}`, without ancestors | Inside `ietf-restconf:notification` |
//! | A structure | Its member | |

// `reader` gives tokens, which `document` and `decode` place in the model with the help of `member`, `literal`,
// `metadata`, `wrappers` and `saved`. `encode` writes. `any` and `opaque` are for content that has no model.
pub(crate) mod any;
pub(crate) mod decode;
pub(crate) mod document;
pub(crate) mod encode;
mod foreign;
pub(crate) mod literal;
pub(crate) mod member;
pub(crate) mod metadata;
pub(crate) mod opaque;
pub(crate) mod reader;
pub(crate) mod saved;
pub(crate) mod wrappers;

pub use foreign::leave_out_foreign;
pub use saved::enabled_features;

use super::builder::Mode;
use super::decoded::Decoded;
use super::error::DataError;
use super::schema::Schema;
use super::tree::{Data, Tree, Typed};

/// Reads data strictly: an unknown member or a value that its Rust type cannot hold is an error.
///
/// A `Root` is an object of top-level members, alone, inside RESTCONF's `data`, or as a JSON-RPC result.
/// An operation, its output or a notification is an object with one member, which is named after it.
///
/// Annotations that only describe a node (origin, default, and those that the model defines) are
/// passed over: [`read`] gives them. Any other, such as `ietf-netconf:operation`, is an error.
pub fn from_slice<T: Typed>(bytes: &[u8]) -> Result<T, DataError> {
    document::read_bytes(T::blank(), bytes, Mode::Strict).map(|decoded| decoded.data)
}

/// Reads data as from a device: unknown members and invalid values are listed, and the rest is kept.
///
/// A number may be quoted or not, and a name may lack its module if only one node fits.
pub fn read<T: Typed>(bytes: &[u8]) -> Result<Decoded<T>, DataError> {
    document::read_bytes(T::blank(), bytes, Mode::Forgiving)
}

/// As [`from_slice`], for a model that was loaded at run time.
pub fn tree_from_slice(schema: &'static Schema, bytes: &[u8]) -> Result<Tree, DataError> {
    document::read_bytes(Tree::new(schema), bytes, Mode::Strict).map(|decoded| decoded.data)
}

/// Writes data without white space.
///
/// It fails for what came from XML and names a namespace that no module of the model has: see
/// [`leave_out_foreign`].
pub fn to_string(data: &impl Data) -> Result<String, DataError> {
    encode::Encoder::default().finish(data.node(), data)
}

/// As [`to_string`], with each member on a line of its own.
pub fn to_string_pretty(data: &impl Data) -> Result<String, DataError> {
    encode::Encoder::pretty().finish(data.node(), data)
}
