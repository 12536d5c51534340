//! Serde for YANG data, in the shape of its JSON (RFC 7951), so that it can live in YAML or TOML.
//!
//! The generator's `serde(true)` gives `Serialize` and `Deserialize` to `Root`, operations and
//! notifications. [`serialize`] and [`deserialize`] do the same for any type without that option,
//! as in `#[serde(with = "netconf_runtime::serde")]`.
//!
//! A [`Tree`] is `Serialize`, and is read with a [`TreeSeed`]. The format must describe itself. Tests cover
//! serde_json, serde_norway, serde-saphyr and toml.
//!
//! # Reading
//!
//! Reading is strict, and errors have the path and the format's line. It takes what has only one meaning:
//!
//! | input | result |
//! |---|---|
//! | A node or identity without its module | Read if only one fits, or if it is of the parent's module. |
//! | A plain or quoted number for any numeric type | Read. In a union, a quoted number is text if a member takes it as text. |
//! | `1.5` for a `decimal64` | Read if a float can tell apart the type's values at that size (15 digits). Otherwise an error asks for quotes. |
//! | YAML's `010`, `1.10` or `no` for a leaf that is text | The text as it stands. |
//! | A number or boolean for text in TOML, or in a union where no such member takes it | An error asks for quotes. |
//! | `010` for an integer; a float in anydata | An error. |
//! | `[null]`, `[]` or `true` for `empty` | Read. TOML has no null, so it is written there as `[]`. |
//! | A key with nothing under it | Empty for a list or a non-presence container. An error for a leaf or a presence container. |
//!
//! A YAML library that you call yourself may drop tags, and take `no` for a boolean or `10_20` for a number. Serde
//! does not show that, so prefer the module of the feature `yaml`.
//!
//! # Deriving serde on generated structs
//!
//! The generator's `.derive("/interfaces", "serde::Serialize, serde::Deserialize")` gives structs the shape of their
//! Rust instead, with the names of their fields. It needs this feature too. Lists are sequences, and a repeated key
//! is an error. Enumerations, unions and this crate's value types are their canonical text, or a number or boolean.
//! [`AnyData`](crate::AnyData) is its XML. Secrets are written like any other value.

mod collections;
pub(crate) mod decode;
mod leaf;
mod opaque;
#[doc(hidden)]
pub mod values;

use serde::de::{DeserializeSeed, Deserializer};
use serde::ser::{Error, Serialize, Serializer};

use super::json::encode::Encoder;
use super::json::opaque::Json;
use super::schema::{Node, Schema};
use super::tree::{Data, Fields, Tree, Typed};

/// Writes data in the shape of its JSON. TOML, which has no null, gets `[]` for an `empty` leaf.
pub fn serialize<S: Serializer>(data: &impl Data, serializer: S) -> Result<S::Ok, S::Error> {
    write(data.node(), data, serializer)
}

/// Reads data strictly, but takes plain numbers, and names without their module, where only one
/// meaning fits. The format must describe itself, as YAML, TOML and JSON do.
pub fn deserialize<'de, T: Typed, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    let mut data = T::blank();
    decode::document(T::schema_node(), &mut data, deserializer).map(|()| data)
}

fn write<S: Serializer>(node: &'static Node, fields: &dyn Fields, serializer: S) -> Result<S::Ok, S::Error> {
    let json = Encoder::default().finish(node, fields).and_then(|text| Json::parse(&text));
    json.map_err(S::Error::custom)?.serialize(serializer)
}

impl Serialize for Tree {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serialize(self, serializer)
    }
}

/// Reads a [`Tree`] of a model that was loaded at run time.
#[derive(Clone, Copy, Debug)]
pub struct TreeSeed(&'static Schema);

impl TreeSeed {
    /// For a datastore of this model.
    pub fn new(schema: &'static Schema) -> Self {
        Self(schema)
    }
}

impl<'de> DeserializeSeed<'de> for TreeSeed {
    type Value = Tree;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Tree, D::Error> {
        let mut tree = Tree::new(self.0);
        decode::document(self.0.root(), &mut tree, deserializer).map(|()| tree)
    }
}
