//! Lists with keys, and their iterators.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use super::compare::hash_of;
use super::container::{typed, typed_mut, unboxed};
use super::{Entries, Entry, Field, FieldMut, Fields, FromKey, IntoKey, ListSlot, RawList, Unset};
use super::{debug::debug_field, equal_fields, keys_of, position};

/// The entries of a `list`: in order, and found by key in constant time.
///
/// Two lists are equal in any order, unless the model says `ordered-by user`.
pub struct List<T> {
    #[doc(hidden)]
    pub __raw: RawList,
    entry: PhantomData<fn() -> T>,
}

impl<T: Entry> List<T> {
    /// A list without entries.
    pub const fn new() -> Self {
        Self { __raw: RawList::Empty(T::SHAPE), entry: PhantomData }
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.__raw.len()
    }

    /// Whether it has no entries.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The entry with this key: `"eth0"`, or `(2, "eth0")` for a list with two keys.
    pub fn get(&self, key: impl IntoKey<T::Key>) -> Option<&T> {
        self.at(self.position(key)?)
    }

    /// The entry with this key, to change.
    pub fn get_mut(&mut self, key: impl IntoKey<T::Key>) -> Option<&mut T> {
        let position = self.position(key)?;
        Some(typed_mut(self.__raw.entry_mut(position)))
    }

    /// The entry with this key, which is appended if it is not there.
    pub fn entry(&mut self, key: impl IntoKey<T::Key>) -> &mut T
    where
        T: FromKey,
    {
        let key = key.to_key_values();
        if let Some(position) = position(&self.__raw, &key) {
            return typed_mut(self.__raw.entry_mut(position));
        }
        let entry = self.__raw.push();
        for (index, value) in key.into_iter().enumerate() {
            if let FieldMut::Leaf(slot) = entry.field_mut(index) {
                slot.set(Some(value)).expect("a key's type accepts its own values");
            }
        }
        typed_mut(entry)
    }

    /// Whether an entry has this key.
    pub fn contains(&self, key: impl IntoKey<T::Key>) -> bool {
        self.position(key).is_some()
    }

    /// Where the entry with this key is, counted from 0.
    pub fn position(&self, key: impl IntoKey<T::Key>) -> Option<usize> {
        position(&self.__raw, &key.to_key_values())
    }

    /// The entry at a position.
    pub fn at(&self, position: usize) -> Option<&T> {
        self.__raw.as_slice().get(position).map(|entry| typed(&**entry))
    }

    /// Appends an entry. If one has the same key, it takes that one's place and gives it back.
    pub fn insert(&mut self, entry: T) -> Option<T> {
        let taken = position(&self.__raw, &keys_of(&entry, T::SHAPE.keys));
        match taken {
            Some(position) => Some(std::mem::replace(typed_mut(self.__raw.entry_mut(position)), entry)),
            None => {
                self.__raw.append(Box::new(entry));
                None
            }
        }
    }

    /// Puts an entry at a position, or last if that is past the end. One with the same key is
    /// removed first and given back. This takes time in proportion to the length.
    pub fn insert_at(&mut self, position: usize, entry: T) -> Option<T> {
        let entries = self.__raw.unindexed();
        let has_key = |other: &dyn Fields| {
            super::same_keys(&keys_of(other, T::SHAPE.keys), &keys_of(&entry, T::SHAPE.keys))
        };
        let old =
            entries.iter().position(|other| has_key(&**other)).map(|taken| unboxed(entries.remove(taken)));
        entries.insert(position.min(entries.len()), Box::new(entry));
        old
    }

    /// Removes the entry with this key. The later ones move up, so [`Self::retain`] is faster for many.
    pub fn remove(&mut self, key: impl IntoKey<T::Key>) -> Option<T> {
        let position = self.position(key)?;
        Some(unboxed(self.__raw.take(position)))
    }

    /// Keeps the entries that pass the test.
    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        self.__raw.unindexed().retain(|entry| keep(typed(&**entry)));
    }

    /// Sorts the entries, keeping equal ones in their order.
    pub fn sort_by(&mut self, mut compare: impl FnMut(&T, &T) -> std::cmp::Ordering) {
        self.__raw.unindexed().sort_by(|a, b| compare(typed(&**a), typed(&**b)));
    }

    /// Removes every entry.
    pub fn clear(&mut self) {
        *self = Self::new();
    }

    /// The entries in order.
    pub fn iter(&self) -> Iter<'_, T> {
        Iter(self.__raw.as_slice().iter(), PhantomData)
    }

    /// The entries in order, to change.
    pub fn iter_mut(&mut self) -> IterMut<'_, T> {
        IterMut(self.__raw.unindexed().iter_mut(), PhantomData)
    }
}

impl<T: Entry> Unset for List<T> {
    const UNSET: Self = Self::new();
}

impl<T: Entry> Default for List<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Clone for List<T> {
    fn clone(&self) -> Self {
        Self { __raw: self.__raw.clone(), entry: PhantomData }
    }
}

impl<T> PartialEq for List<T> {
    fn eq(&self, other: &Self) -> bool {
        equal_fields(Field::List(&self.__raw), Field::List(&other.__raw))
    }
}

impl<T> Eq for List<T> {}

impl<T> Hash for List<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(hash_of(Field::List(&self.__raw)));
    }
}

impl<T> fmt::Debug for List<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        debug_field(Field::List(&self.__raw), f)
    }
}

/// As [`List::insert`] for each.
impl<T: Entry> Extend<T> for List<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, entries: I) {
        for entry in entries {
            self.insert(entry);
        }
    }
}

impl<T: Entry> FromIterator<T> for List<T> {
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        let mut list = Self::new();
        list.extend(entries);
        list
    }
}

impl<T: Entry, const N: usize> From<[T; N]> for List<T> {
    fn from(entries: [T; N]) -> Self {
        entries.into_iter().collect()
    }
}

/// The entries of a [`List`], by reference.
pub struct Iter<'a, T>(std::slice::Iter<'a, Box<dyn Fields>>, PhantomData<fn() -> T>);

/// The entries of a [`List`], to change.
pub struct IterMut<'a, T>(std::slice::IterMut<'a, Box<dyn Fields>>, PhantomData<fn() -> T>);

/// The entries of a [`List`], by value.
pub struct IntoIter<T>(smallvec::IntoIter<[Box<dyn Fields>; 1]>, PhantomData<fn() -> T>);

macro_rules! iterators {
    ($($name:ident<$($life:lifetime)?> of $item:ty, |$entry:ident| $typed:expr;)*) => {$(
        impl<$($life,)? T: Entry> Iterator for $name<$($life,)? T> {
            type Item = $item;

            fn next(&mut self) -> Option<$item> {
                self.0.next().map(|$entry| $typed)
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }
        }

        impl<$($life,)? T: Entry> DoubleEndedIterator for $name<$($life,)? T> {
            fn next_back(&mut self) -> Option<$item> {
                self.0.next_back().map(|$entry| $typed)
            }
        }

        impl<$($life,)? T: Entry> ExactSizeIterator for $name<$($life,)? T> {}

        impl<$($life,)? T> fmt::Debug for $name<$($life,)? T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).field("remaining", &self.0.len()).finish()
            }
        }
    )*};
}
iterators! {
    Iter<'a> of &'a T, |entry| typed(&**entry);
    IterMut<'a> of &'a mut T, |entry| typed_mut(&mut **entry);
    IntoIter<> of T, |entry| unboxed(entry);
}

impl<T> Clone for Iter<'_, T> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<'a, T: Entry> IntoIterator for &'a List<T> {
    type Item = &'a T;
    type IntoIter = Iter<'a, T>;

    fn into_iter(self) -> Iter<'a, T> {
        self.iter()
    }
}

impl<'a, T: Entry> IntoIterator for &'a mut List<T> {
    type Item = &'a mut T;
    type IntoIter = IterMut<'a, T>;

    fn into_iter(self) -> IterMut<'a, T> {
        self.iter_mut()
    }
}

impl<T: Entry> IntoIterator for List<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;

    fn into_iter(mut self) -> IntoIter<T> {
        IntoIter(std::mem::take(self.__raw.unindexed()).into_iter(), PhantomData)
    }
}
