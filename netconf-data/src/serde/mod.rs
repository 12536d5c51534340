//! Serde for YANG data, in the shape of its JSON (RFC 7951), so that it can live in YAML or TOML.
//!
//! The generator's `serde(true)` gives `Serialize` and `Deserialize` to `Root`, operations and
//! notifications. [`serialize`] and [`deserialize`] do the same for any type without that option,
//! as in `#[serde(with = "netconf_runtime::serde")]`.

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
