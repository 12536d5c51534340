//! Non-presence containers.

use std::any::Any;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use super::compare::hash_of;
use super::{Field, Fields, Shape, Unset, Vacant, copy, debug, equal_fields, is_empty};

/// A container without `presence`, which only groups its children.
///
/// It dereferences to `T`. Reading through an absent one sees nothing set, writing through it
/// creates it, and an empty one equals an absent one.
pub struct Container<T> {
    #[doc(hidden)]
    pub __raw: RawContainer,
    content: PhantomData<fn() -> T>,
}

/// One wide pointer either way.
pub enum RawContainer {
    Absent(&'static Shape),
    Present(Box<dyn Fields>),
}

impl RawContainer {
    #[inline]
    pub fn get(&self) -> Option<&dyn Fields> {
        match self {
            Self::Absent(_) => None,
            Self::Present(content) => Some(&**content),
        }
    }

    #[inline]
    pub fn create(&mut self) -> &mut dyn Fields {
        if let Self::Absent(shape) = self {
            *self = Self::Present(shape.create());
        }
        match self {
            Self::Present(content) => &mut **content,
            Self::Absent(_) => unreachable!("it was just created"),
        }
    }

    pub fn take(&mut self) -> Option<Box<dyn Fields>> {
        match std::mem::replace(self, Self::Absent(self.get()?.shape())) {
            Self::Present(content) => Some(content),
            Self::Absent(_) => None,
        }
    }
}

impl Clone for RawContainer {
    fn clone(&self) -> Self {
        match self {
            Self::Absent(shape) => Self::Absent(shape),
            Self::Present(content) => Self::Present(clone_boxed(&**content)),
        }
    }
}

pub fn clone_boxed(content: &dyn Fields) -> Box<dyn Fields> {
    let mut clone = content.shape().create();
    copy(content, &mut *clone);
    clone
}

const ONLY_ITS_TYPE: &str = "a typed container or list holds only what its own shape makes";

pub(super) fn typed<T: Any>(content: &dyn Fields) -> &T {
    (content as &dyn Any).downcast_ref().expect(ONLY_ITS_TYPE)
}

pub(super) fn typed_mut<T: Any>(content: &mut dyn Fields) -> &mut T {
    (content as &mut dyn Any).downcast_mut().expect(ONLY_ITS_TYPE)
}

pub(super) fn unboxed<T: Any>(content: Box<dyn Fields>) -> T {
    *(content as Box<dyn Any>).downcast().expect(ONLY_ITS_TYPE)
}

impl<T: Vacant> Container<T> {
    /// Whether nothing in it is set.
    pub fn is_empty(&self) -> bool {
        is_empty(Field::Container(&self.__raw))
    }

    /// Takes its content and leaves it absent.
    pub fn take(&mut self) -> T {
        self.__raw.take().map_or_else(T::blank, unboxed)
    }
}

impl<T: Vacant> Unset for Container<T> {
    const UNSET: Self = Self { __raw: RawContainer::Absent(T::SHAPE), content: PhantomData };
}

impl<T: Vacant> Default for Container<T> {
    fn default() -> Self {
        Self::UNSET
    }
}

impl<T: Vacant> From<T> for Container<T> {
    fn from(content: T) -> Self {
        Self { __raw: RawContainer::Present(Box::new(content)), content: PhantomData }
    }
}

impl<T: Vacant> Deref for Container<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.__raw.get().map_or(T::VACANT, typed)
    }
}

impl<T: Vacant> DerefMut for Container<T> {
    fn deref_mut(&mut self) -> &mut T {
        typed_mut(self.__raw.create())
    }
}

impl<T> Clone for Container<T> {
    fn clone(&self) -> Self {
        Self { __raw: self.__raw.clone(), content: PhantomData }
    }
}

impl<T> PartialEq for Container<T> {
    fn eq(&self, other: &Self) -> bool {
        equal_fields(Field::Container(&self.__raw), Field::Container(&other.__raw))
    }
}

impl<T> Eq for Container<T> {}

impl<T> Hash for Container<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(hash_of(Field::Container(&self.__raw)));
    }
}

impl<T: Vacant> fmt::Debug for Container<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        debug(&**self, f)
    }
}
