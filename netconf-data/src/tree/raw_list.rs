//! The storage of lists, compiled once for every type of entry.

use smallvec::SmallVec;

use super::container::clone_boxed;
use super::index::{arrange, keys_of};
use super::{Entries, Fields, Index, KeyValues, ListSlot, Shape};

/// Two words either way.
pub enum RawList {
    Empty(&'static Shape),
    Filled(Box<Storage>),
}

pub struct Storage {
    shape: &'static Shape,
    entries: SmallVec<[Box<dyn Fields>; 1]>,
    index: Index,
}

impl RawList {
    pub fn shape(&self) -> &'static Shape {
        match self {
            Self::Empty(shape) => shape,
            Self::Filled(storage) => storage.shape,
        }
    }

    #[inline]
    pub fn as_slice(&self) -> &[Box<dyn Fields>] {
        match self {
            Self::Empty(_) => &[],
            Self::Filled(storage) => &storage.entries,
        }
    }

    /// For a change after which any entry may be anywhere.
    pub fn unindexed(&mut self) -> &mut SmallVec<[Box<dyn Fields>; 1]> {
        let storage = self.storage();
        storage.index = Index::new();
        &mut storage.entries
    }

    pub fn append(&mut self, entry: Box<dyn Fields>) -> &mut dyn Fields {
        Index::catch_up(self);
        let entries = &mut self.storage().entries;
        let position = entries.len();
        entries.push(entry);
        &mut *entries[position]
    }

    pub fn take(&mut self, position: usize) -> Box<dyn Fields> {
        let storage = self.storage();
        let entry = storage.entries.remove(position);
        storage.index.removed(position, storage.entries.len());
        entry
    }

    #[inline]
    fn storage(&mut self) -> &mut Storage {
        if let Self::Empty(shape) = self {
            *self = Self::Filled(Box::new(Storage { shape, entries: SmallVec::new(), index: Index::new() }));
        }
        match self {
            Self::Filled(storage) => storage,
            Self::Empty(_) => unreachable!("it was just filled"),
        }
    }
}

impl Clone for RawList {
    fn clone(&self) -> Self {
        let mut clone = Self::Empty(self.shape());
        if !self.is_empty() {
            clone.unindexed().extend(self.as_slice().iter().map(|entry| clone_boxed(&**entry)));
        }
        clone
    }
}

impl Entries for RawList {
    fn len(&self) -> usize {
        self.as_slice().len()
    }

    fn key(&self, position: usize) -> KeyValues<'_> {
        keys_of(self.entry(position), self.shape().keys)
    }

    fn is_ordered(&self) -> bool {
        self.shape().ordered || self.shape().keys == 0
    }

    fn index(&self) -> Option<&Index> {
        match self {
            Self::Empty(_) => None,
            Self::Filled(storage) => Some(&storage.index),
        }
    }

    fn index_mut(&mut self) -> Option<&mut Index> {
        match self {
            Self::Empty(_) => None,
            Self::Filled(storage) => Some(&mut storage.index),
        }
    }

    fn remove(&mut self, position: usize) {
        self.take(position);
    }

    fn arrange(&mut self, order: &[usize]) {
        let entries = self.unindexed();
        arrange(entries, order);
        entries.truncate(order.len());
    }
}

impl ListSlot for RawList {
    fn entry(&self, position: usize) -> &dyn Fields {
        &*self.as_slice()[position]
    }

    fn entry_mut(&mut self, position: usize) -> &mut dyn Fields {
        Index::catch_up(self);
        let storage = self.storage();
        storage.index.lend(position);
        &mut *storage.entries[position]
    }

    fn push(&mut self) -> &mut dyn Fields {
        self.append(self.shape().create())
    }
}
