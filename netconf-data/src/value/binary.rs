//! The `binary` type.

use std::ops::{Deref, DerefMut};

use super::Value;
use super::leaf::leaf;

/// The bytes of a `binary` leaf. They are base64 only on the wire.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Binary(pub Vec<u8>);

leaf!(Binary, Binary::default(), |this| Value::Binary(this.0.as_slice().into()), Value::Binary(bytes) => Binary(bytes.into_owned()));

impl Deref for Binary {
    type Target = Vec<u8>;

    fn deref(&self) -> &Vec<u8> {
        &self.0
    }
}

impl DerefMut for Binary {
    fn deref_mut(&mut self) -> &mut Vec<u8> {
        &mut self.0
    }
}

impl From<Vec<u8>> for Binary {
    fn from(bytes: Vec<u8>) -> Self {
        Self(bytes)
    }
}

impl From<&[u8]> for Binary {
    fn from(bytes: &[u8]) -> Self {
        Self(bytes.to_vec())
    }
}
