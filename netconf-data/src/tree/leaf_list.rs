//! Leaf-lists of configuration, in which a value occurs once.

use std::fmt;
use std::hash::{Hash, Hasher};

use super::compare::hash_of;
use super::debug::debug_field;
use super::index::{arrange, lone_key};
use super::{Entries, Field, Index, KeyValues, LeafListSlot, Unset, equal_fields, position};
use crate::value::{IntoLeaf, Leaf, Scalar};

/// The distinct values of a `leaf-list`: in order, and found in constant time.
///
/// Two are equal in any order. An [`OrderedLeafList`] is the same, but its order counts.
pub struct LeafList<T, const ORDERED: bool = false>(Option<Box<Storage<T>>>);

/// A `leaf-list` that is `ordered-by user`.
pub type OrderedLeafList<T> = LeafList<T, true>;

struct Storage<T> {
    values: Vec<T>,
    index: Index,
}

impl<T, const ORDERED: bool> LeafList<T, ORDERED> {
    /// A leaf-list without values.
    pub const fn new() -> Self {
        Self(None)
    }

    /// The values in order.
    pub fn as_slice(&self) -> &[T] {
        match &self.0 {
            Some(storage) => &storage.values,
            None => &[],
        }
    }

    /// The values in order.
    pub fn iter(&self) -> std::slice::Iter<'_, T> {
        self.as_slice().iter()
    }

    /// The number of values.
    pub fn len(&self) -> usize {
        self.as_slice().len()
    }

    /// Whether it has no values.
    pub fn is_empty(&self) -> bool {
        self.as_slice().is_empty()
    }

    /// Removes every value.
    pub fn clear(&mut self) {
        self.0 = None;
    }

    /// Keeps the values that pass the test.
    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        self.unindexed().retain(keep);
    }

    fn storage(&mut self) -> &mut Storage<T> {
        self.0.get_or_insert_with(|| Box::new(Storage { values: Vec::new(), index: Index::new() }))
    }

    fn unindexed(&mut self) -> &mut Vec<T> {
        let storage = self.storage();
        storage.index = Index::new();
        &mut storage.values
    }
}

impl<T: Leaf, const ORDERED: bool> LeafList<T, ORDERED> {
    /// Whether it has this value.
    pub fn contains(&self, value: impl IntoLeaf<T>) -> bool {
        self.position(value).is_some()
    }

    /// Where this value is, counted from 0.
    pub fn position(&self, value: impl IntoLeaf<T>) -> Option<usize> {
        position(self, &[value.as_scalar()])
    }

    /// Appends a value unless it is there, and says whether it was new.
    pub fn insert(&mut self, value: impl IntoLeaf<T>) -> bool {
        let is_new = position(self, &[value.as_scalar()]).is_none();
        if is_new {
            self.append(value.into_leaf());
        }
        is_new
    }

    /// Puts a value at a position, or last if that is past the end, and says whether it was new.
    /// This takes time in proportion to the length.
    pub fn insert_at(&mut self, position: usize, value: impl IntoLeaf<T>) -> bool {
        let (value, values) = (value.into_leaf(), self.unindexed());
        let old = values.iter().position(|other| other.to_scalar().value.same_key(&value.to_scalar().value));
        let is_new = old.map(|old| Vec::remove(values, old)).is_none();
        values.insert(position.min(Vec::len(values)), value);
        is_new
    }

    /// Removes a value, and says whether it was there.
    pub fn remove(&mut self, value: impl IntoLeaf<T>) -> bool {
        self.position(value).map(|position| Entries::remove(self, position)).is_some()
    }

    fn append(&mut self, value: T) {
        Index::catch_up(self);
        Vec::push(&mut self.storage().values, value);
    }
}

impl<T: Leaf, const ORDERED: bool> Entries for LeafList<T, ORDERED> {
    fn len(&self) -> usize {
        self.as_slice().len()
    }

    fn key(&self, position: usize) -> KeyValues<'_> {
        lone_key(self.value(position))
    }

    fn is_ordered(&self) -> bool {
        ORDERED
    }

    fn index(&self) -> Option<&Index> {
        Some(&self.0.as_ref()?.index)
    }

    fn index_mut(&mut self) -> Option<&mut Index> {
        Some(&mut self.0.as_mut()?.index)
    }

    fn remove(&mut self, position: usize) {
        let storage = self.storage();
        Vec::remove(&mut storage.values, position);
        storage.index.removed(position, Vec::len(&storage.values));
    }

    fn arrange(&mut self, order: &[usize]) {
        let values = self.unindexed();
        arrange(values, order);
        values.truncate(order.len());
    }
}

impl<T: Leaf, const ORDERED: bool> LeafListSlot for LeafList<T, ORDERED> {
    fn value(&self, position: usize) -> Scalar<'_> {
        self.as_slice()[position].to_scalar()
    }

    fn push(&mut self, value: Scalar<'_>) -> Result<(), String> {
        self.append(T::from_scalar(value)?);
        Ok(())
    }
}

impl<T, const ORDERED: bool> Unset for LeafList<T, ORDERED> {
    const UNSET: Self = Self::new();
}

impl<T, const ORDERED: bool> Default for LeafList<T, ORDERED> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Clone, const ORDERED: bool> Clone for LeafList<T, ORDERED> {
    fn clone(&self) -> Self {
        Self(
            self.0
                .as_ref()
                .map(|storage| Box::new(Storage { values: storage.values.clone(), index: Index::new() })),
        )
    }
}

impl<T: Leaf, const ORDERED: bool> PartialEq for LeafList<T, ORDERED> {
    fn eq(&self, other: &Self) -> bool {
        equal_fields(Field::LeafList(self), Field::LeafList(other))
    }
}

impl<T: Leaf, const ORDERED: bool> Eq for LeafList<T, ORDERED> {}

impl<T: Leaf, const ORDERED: bool> Hash for LeafList<T, ORDERED> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(hash_of(Field::LeafList(self)));
    }
}

impl<T: Leaf, const ORDERED: bool> fmt::Debug for LeafList<T, ORDERED> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        debug_field(Field::LeafList(self), f)
    }
}

impl<T: Leaf, V: IntoLeaf<T>, const ORDERED: bool> Extend<V> for LeafList<T, ORDERED> {
    fn extend<I: IntoIterator<Item = V>>(&mut self, values: I) {
        for value in values {
            self.insert(value);
        }
    }
}

impl<T: Leaf, V: IntoLeaf<T>, const ORDERED: bool> FromIterator<V> for LeafList<T, ORDERED> {
    fn from_iter<I: IntoIterator<Item = V>>(values: I) -> Self {
        let mut list = Self::new();
        list.extend(values);
        list
    }
}

impl<T: Leaf, V: IntoLeaf<T>, const N: usize, const ORDERED: bool> From<[V; N]> for LeafList<T, ORDERED> {
    fn from(values: [V; N]) -> Self {
        values.into_iter().collect()
    }
}

impl<'a, T, const ORDERED: bool> IntoIterator for &'a LeafList<T, ORDERED> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T, const ORDERED: bool> IntoIterator for LeafList<T, ORDERED> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.map(|storage| storage.values).unwrap_or_default().into_iter()
    }
}
