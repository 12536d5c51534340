//! One thing for the user's model, and one for the protocol's modules.

use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, PartialEq)]
pub struct Pair<T> {
    pub model: T,
    pub protocol: T,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Model,
    Protocol,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Model, Self::Protocol];
}

impl<T> Pair<T> {
    pub fn from_fn(mut make: impl FnMut(Side) -> T) -> Self {
        Self { model: make(Side::Model), protocol: make(Side::Protocol) }
    }

    pub fn try_from_fn<E>(mut make: impl FnMut(Side) -> Result<T, E>) -> Result<Self, E> {
        Ok(Self { model: make(Side::Model)?, protocol: make(Side::Protocol)? })
    }

    pub fn map<U>(&self, mut convert: impl FnMut(&T) -> U) -> Pair<U> {
        Pair::from_fn(|side| convert(&self[side]))
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> {
        [&self.model, &self.protocol].into_iter()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        [&mut self.model, &mut self.protocol].into_iter()
    }
}

impl<T> Index<Side> for Pair<T> {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        match side {
            Side::Model => &self.model,
            Side::Protocol => &self.protocol,
        }
    }
}

impl<T> IndexMut<Side> for Pair<T> {
    fn index_mut(&mut self, side: Side) -> &mut T {
        match side {
            Side::Model => &mut self.model,
            Side::Protocol => &mut self.protocol,
        }
    }
}
