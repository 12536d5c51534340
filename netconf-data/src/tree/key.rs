//! The keys of list entries.

use std::fmt;
use std::ops::Deref;

use smallvec::smallvec;

use super::KeyValues;
use crate::value::{IntoLeaf, Leaf, Scalar};

/// A key of a list entry. It reads as a `T` and cannot be changed: make a new entry instead.
///
/// It is not `Clone`, so `entry.name.clone()` gives a `T`.
#[derive(PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Key<T>(T);

impl<T> Key<T> {
    #[doc(hidden)]
    pub fn __new(value: impl IntoLeaf<T>) -> Self {
        Self(value.into_leaf())
    }
}

impl<T> Deref for Key<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: PartialEq> PartialEq<T> for Key<T> {
    fn eq(&self, other: &T) -> bool {
        self.0 == *other
    }
}

impl PartialEq<&str> for Key<String> {
    fn eq(&self, other: &&str) -> bool {
        self.0 == *other
    }
}

impl<T: fmt::Display> fmt::Display for Key<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<T: fmt::Debug> fmt::Debug for Key<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<T: Leaf> Leaf for Key<T> {
    #[inline]
    fn to_scalar(&self) -> Scalar<'_> {
        self.0.to_scalar()
    }

    #[inline]
    fn from_scalar(scalar: Scalar<'_>) -> Result<Self, String> {
        T::from_scalar(scalar).map(Self)
    }

    fn placeholder() -> Self {
        Self(T::placeholder())
    }
}

impl<T: Leaf + Clone> IntoLeaf<T> for &Key<T> {
    fn into_leaf(self) -> T {
        self.0.clone()
    }

    fn as_scalar(&self) -> Scalar<'_> {
        self.0.to_scalar()
    }
}

/// What can be given for the key `K` of a list: one value, or a tuple for a list with several keys.
#[diagnostic::on_unimplemented(message = "this list has the key `{K}`, but the value is a `{Self}`")]
pub trait IntoKey<K> {
    #[doc(hidden)]
    fn to_key_values(&self) -> KeyValues<'_>;
}

#[diagnostic::do_not_recommend]
impl<K: Leaf, V: IntoLeaf<K>> IntoKey<K> for V {
    fn to_key_values(&self) -> KeyValues<'_> {
        smallvec![self.as_scalar()]
    }
}

macro_rules! tuples {
    ($only_key:ident $only_value:ident) => {};
    ($first_key:ident $first_value:ident $($key:ident $value:ident)+) => {
        #[doc(hidden)]
        #[diagnostic::do_not_recommend]
        impl<$first_key, $first_value: IntoLeaf<$first_key>, $($key, $value: IntoLeaf<$key>),+>
            IntoKey<($first_key, $($key),+)> for ($first_value, $($value),+)
        {
            #[allow(non_snake_case)]
            fn to_key_values(&self) -> KeyValues<'_> {
                let ($first_value, $($value),+) = self;
                [$first_value.as_scalar(), $($value.as_scalar()),+].into_iter().collect()
            }
        }
        tuples!($($key $value)+);
    };
}
tuples!(
    K1 V1 K2 V2 K3 V3 K4 V4 K5 V5 K6 V6 K7 V7 K8 V8 K9 V9 K10 V10 K11 V11 K12 V12
    K13 V13 K14 V14 K15 V15 K16 V16 K17 V17 K18 V18 K19 V19 K20 V20 K21 V21 K22 V22 K23 V23 K24 V24
);
