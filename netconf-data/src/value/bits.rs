//! The `bits` type.

use std::fmt;
use std::marker::PhantomData;

use super::{Enumeration, Leaf, Scalar, Value, mismatch, parse_enum};

/// The bits that are set in a `bits` leaf. `B` is the generated enum that names them.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Bits<B> {
    /// Ascending.
    indexes: Vec<usize>,
    bit: PhantomData<B>,
}

impl<B: Enumeration> Bits<B> {
    /// No bit set.
    pub const fn new() -> Self {
        Self { indexes: Vec::new(), bit: PhantomData }
    }

    /// Whether this bit is set.
    pub fn contains(&self, bit: B) -> bool {
        self.indexes.binary_search(&bit.index()).is_ok()
    }

    /// Sets a bit, and says whether it was clear.
    pub fn insert(&mut self, bit: B) -> bool {
        let place = self.indexes.binary_search(&bit.index()).err();
        place.map(|place| self.indexes.insert(place, bit.index())).is_some()
    }

    /// Clears a bit, and says whether it was set.
    pub fn remove(&mut self, bit: B) -> bool {
        self.indexes.binary_search(&bit.index()).map(|place| self.indexes.remove(place)).is_ok()
    }

    /// Whether no bit is set.
    pub fn is_empty(&self) -> bool {
        self.indexes.is_empty()
    }

    /// The bits that are set, by position.
    pub fn iter(&self) -> impl Iterator<Item = B> {
        self.indexes.iter().map(|index| B::ALL[*index])
    }
}

impl<B: Enumeration> Default for Bits<B> {
    fn default() -> Self {
        Self::new()
    }
}

impl<B: Enumeration> FromIterator<B> for Bits<B> {
    fn from_iter<I: IntoIterator<Item = B>>(bits: I) -> Self {
        let mut indexes: Vec<usize> = bits.into_iter().map(B::index).collect();
        indexes.sort_unstable();
        indexes.dedup();
        Self { indexes, bit: PhantomData }
    }
}

impl<B: Enumeration, const N: usize> From<[B; N]> for Bits<B> {
    fn from(bits: [B; N]) -> Self {
        bits.into_iter().collect()
    }
}

impl<B: Enumeration> Leaf for Bits<B> {
    fn to_scalar(&self) -> Scalar<'_> {
        to_scalar(&self.indexes, B::NAMES)
    }

    fn from_scalar(scalar: Scalar<'_>) -> Result<Self, String> {
        from_scalar(&scalar, B::NAMES).map(|indexes| Self { indexes, bit: PhantomData })
    }

    fn placeholder() -> Self {
        Self::new()
    }
}

// Not generic, so that each generated type adds little code.
fn to_scalar(indexes: &[usize], names: &[&'static str]) -> Scalar<'static> {
    Value::Bits(indexes.iter().map(|index| names[*index]).collect()).into()
}

fn from_scalar(scalar: &Scalar<'_>, names: &[&str]) -> Result<Vec<usize>, String> {
    let Value::Bits(set) = &scalar.value else { return Err(mismatch(scalar, "a set of bits")) };
    let mut indexes = set.iter().map(|name| parse_enum(names, name)).collect::<Result<Vec<_>, _>>()?;
    indexes.sort_unstable();
    Ok(indexes)
}

impl<B: Enumeration> fmt::Display for Bits<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_scalar().value.fmt(f)
    }
}

impl<B: Enumeration> fmt::Debug for Bits<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter().map(B::name)).finish()
    }
}
