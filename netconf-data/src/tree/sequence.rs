//! Keyless lists and state leaf-lists, which are plain vectors.

use super::index::{arrange, lone_key};
use super::{Entries, Fields, Index, KeyValues, LeafListSlot, ListSlot, Struct};
use crate::value::{Leaf, Scalar};

/// What a vector can hold: a leaf's value, or a struct that is the entry of a list.
pub trait Item {
    fn key(&self) -> KeyValues<'_>;
}

impl<T: Leaf> Item for T {
    fn key(&self) -> KeyValues<'_> {
        lone_key(self.to_scalar())
    }
}

impl<T: Item> Entries for Vec<T> {
    fn len(&self) -> usize {
        Vec::len(self)
    }

    fn key(&self, position: usize) -> KeyValues<'_> {
        self[position].key()
    }

    fn is_ordered(&self) -> bool {
        true
    }

    fn index(&self) -> Option<&Index> {
        None
    }

    fn index_mut(&mut self) -> Option<&mut Index> {
        None
    }

    fn remove(&mut self, position: usize) {
        Vec::remove(self, position);
    }

    fn arrange(&mut self, order: &[usize]) {
        arrange(self, order);
        self.truncate(order.len());
    }
}

impl<T: Leaf> LeafListSlot for Vec<T> {
    fn value(&self, position: usize) -> Scalar<'_> {
        self[position].to_scalar()
    }

    fn push(&mut self, value: Scalar<'_>) -> Result<(), String> {
        Vec::push(self, T::from_scalar(value)?);
        Ok(())
    }
}

impl<T: Struct + Item> ListSlot for Vec<T> {
    fn entry(&self, position: usize) -> &dyn Fields {
        &self[position]
    }

    fn entry_mut(&mut self, position: usize) -> &mut dyn Fields {
        &mut self[position]
    }

    fn push(&mut self) -> &mut dyn Fields {
        let position = Vec::len(self);
        Vec::push(self, T::blank());
        &mut self[position]
    }
}
