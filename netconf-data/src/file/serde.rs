//! Files in YAML, TOML and the other formats of serde.

use std::fmt;

use serde::de::value::StringDeserializer;
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, Visitor};

use super::start::Start;
use super::{FileContent, FileReader};
use crate::serde::decode;
use crate::tree::Tree;

/// Reads a format that describes itself, in the shape of JSON.
///
/// A format tells its position only in an error. For that of a fault, read again with
/// [`FileReader::max_faults`].
impl<'de> DeserializeSeed<'de> for &FileReader {
    type Value = FileContent;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<FileContent, D::Error> {
        deserializer.deserialize_map(Top(self))
    }
}

struct Top<'r>(&'r FileReader);

impl<'de> Visitor<'de> for Top<'_> {
    type Value = FileContent;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map of YANG data")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut rest: A) -> Result<FileContent, A::Error> {
        let first = rest.next_key::<String>()?;
        let start = Start::of_member(self.0, first.as_deref()).map_err(Error::custom)?;
        let (mut tree, map) = (Tree::of(start.node), Begun { first: Some(first), rest });
        let mut builder = decode::file(start.node, start.heading(), &mut tree, map, self.0.builder())?;
        builder.forget_positions();
        let content = builder.succeed(tree, &[]).and_then(|decoded| FileContent::new(self.0, start, decoded));
        content.and_then(FileContent::without_deactivated).map_err(Error::custom)
    }
}

/// A map whose first key, or whose end, has been read already.
struct Begun<A> {
    first: Option<Option<String>>,
    rest: A,
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for Begun<A> {
    type Error = A::Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, A::Error> {
        match self.first.take() {
            Some(first) => first.map(|key| seed.deserialize(StringDeserializer::new(key))).transpose(),
            None => self.rest.next_key_seed(seed),
        }
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, A::Error> {
        self.rest.next_value_seed(seed)
    }
}
