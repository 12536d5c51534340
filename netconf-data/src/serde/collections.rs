//! Serde for what generated structs hold, for those that derive it. An absent field reads as empty.

use serde::de::{Deserialize, Deserializer, Error};
use serde::ser::{Serialize, Serializer};

use crate::tree::{Container, Entry, Key, LeafList, List, Vacant, keys_of};
use crate::value::Leaf;

impl<T: Serialize> Serialize for Key<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (**self).serialize(serializer)
    }
}

impl<'de, T: Leaf + Deserialize<'de>> Deserialize<'de> for Key<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::deserialize(deserializer).map(Self::__new)
    }
}

impl<T: Vacant + Serialize> Serialize for Container<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_some(&**self)
    }
}

impl<'de, T: Vacant + Deserialize<'de>> Deserialize<'de> for Container<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Option::<T>::deserialize(deserializer)?.map(Self::from).unwrap_or_default())
    }
}

impl<T: Entry + Serialize> Serialize for List<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_some(&self.iter().collect::<Vec<_>>())
    }
}

impl<'de, T: Entry + Deserialize<'de>> Deserialize<'de> for List<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut list = Self::new();
        for entry in Option::<Vec<T>>::deserialize(deserializer)?.unwrap_or_default() {
            if let Some(earlier) = list.insert(entry) {
                let key: Vec<String> =
                    keys_of(&earlier, T::SHAPE.keys).iter().map(|key| key.value.to_string()).collect();
                return Err(Error::custom(format_args!("two entries have the key {key:?}")));
            }
        }
        Ok(list)
    }
}

impl<T: Serialize, const ORDERED: bool> Serialize for LeafList<T, ORDERED> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_some(self.as_slice())
    }
}

impl<'de, T: Leaf + Deserialize<'de>, const ORDERED: bool> Deserialize<'de> for LeafList<T, ORDERED> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut values = Self::new();
        for value in Option::<Vec<T>>::deserialize(deserializer)?.unwrap_or_default() {
            if !values.insert(value) {
                return Err(Error::custom(format_args!("value {} repeats an earlier one", values.len() + 1)));
            }
        }
        Ok(values)
    }
}
