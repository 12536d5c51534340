//! Wildcards: how many nodes a path matches, and the keys that tell the matches apart.

use std::marker::PhantomData;
use std::ops::RangeFull;

use super::{InstanceId, Step};
use crate::error::DataError;
use crate::value::{IntoLeaf, Leaf, Scalar, Value};

/// How many nodes a path can match: [`One`] or [`Each`].
pub trait Reach: Send + Sync + 'static {
    /// The reach after one more wildcard, in a list with the key `K`.
    type Then<K: Keys>: Reach;

    /// What a read gives: `Single` for one node, or each match with its keys.
    type Read<Single, Item>;

    /// Each match comes with the keys of the entries that wildcards stood for.
    #[doc(hidden)]
    fn gather<Single, Item>(
        matches: Vec<(Vec<Scalar<'static>>, Item)>,
        single: impl FnOnce(Option<Item>) -> Single,
    ) -> Result<Self::Read<Single, Item>, String>;
}

/// The reach of a path without wildcards.
#[derive(Debug)]
pub enum One {}

/// The reach of a path with wildcards. `K` is the key of the list, or a pair for each further one.
#[derive(Debug)]
pub struct Each<K>(PhantomData<fn() -> K>);

/// The reach of a path that has a wildcard.
#[diagnostic::on_unimplemented(
    message = "this path has no wildcard",
    note = "give `..` for the key of a list"
)]
pub trait Many {}

impl<K> Many for Each<K> {}

/// The reach of a path that has no wildcard.
#[diagnostic::on_unimplemented(
    message = "this path has a wildcard, but it must name one node here",
    note = "give every key of every list"
)]
pub trait Exact {}

impl Exact for One {}

impl Reach for One {
    type Then<K: Keys> = Each<K>;
    type Read<Single, Item> = Single;

    fn gather<Single, Item>(
        mut matches: Vec<(Vec<Scalar<'static>>, Item)>,
        single: impl FnOnce(Option<Item>) -> Single,
    ) -> Result<Single, String> {
        Ok(single(matches.pop().map(|(_, item)| item)))
    }
}

impl<A: Keys> Reach for Each<A> {
    type Then<K: Keys> = Each<(A, K)>;
    type Read<Single, Item> = Vec<(A, Item)>;

    fn gather<Single, Item>(
        matches: Vec<(Vec<Scalar<'static>>, Item)>,
        _: impl FnOnce(Option<Item>) -> Single,
    ) -> Result<Vec<(A, Item)>, String> {
        matches.into_iter().map(|(keys, item)| Ok((A::take(&mut keys.into_iter())?, item))).collect()
    }
}

/// The key of a list as a match reports it: a value, a tuple, or the position in a keyless list.
pub trait Keys: Sized + 'static {
    #[doc(hidden)]
    fn take(values: &mut dyn Iterator<Item = Scalar<'static>>) -> Result<Self, String>;
}

impl<T: Leaf> Keys for T {
    fn take(values: &mut dyn Iterator<Item = Scalar<'static>>) -> Result<Self, String> {
        T::from_scalar(values.next().ok_or("a key is missing")?)
    }
}

impl Keys for usize {
    fn take(values: &mut dyn Iterator<Item = Scalar<'static>>) -> Result<Self, String> {
        match values.next().map(|scalar| scalar.value) {
            Some(Value::Int(position)) => Self::try_from(position).map_err(|error| error.to_string()),
            _ => Err("a position is missing".into()),
        }
    }
}

/// Whether the keys given to a list's method pick one entry. It is always inferred.
pub trait Selection {
    /// The reach of a path that had the reach `R` before this list, whose key is `K`.
    type After<R: Reach, K: Keys>: Reach;

    #[doc(hidden)]
    type And<S: Selection>: Selection;
}

/// Every key is given.
#[derive(Debug)]
pub enum Given {}

/// Some key is `..`.
#[derive(Debug)]
pub enum Wild {}

impl Selection for Given {
    type After<R: Reach, K: Keys> = R;
    type And<S: Selection> = S;
}

impl Selection for Wild {
    type After<R: Reach, K: Keys> = R::Then<K>;
    type And<S: Selection> = Wild;
}

impl<A: Selection, B: Selection> Selection for (A, B) {
    type After<R: Reach, K: Keys> = <A::And<B> as Selection>::After<R, K>;
    type And<S: Selection> = <A::And<B> as Selection>::And<S>;
}

/// What a list's method takes for its key `K`: a value, `..` for any, or a tuple of those.
#[diagnostic::on_unimplemented(
    message = "this list has the key `{K}`, but the value is a `{Self}`",
    note = "give the key, a tuple for several keys, or `..` for any"
)]
pub trait Select<K, S> {
    #[doc(hidden)]
    fn push_keys(&self, keys: &mut Vec<Option<Scalar<'static>>>);
}

#[diagnostic::do_not_recommend]
impl<K: Leaf, V: IntoLeaf<K>> Select<K, Given> for V {
    fn push_keys(&self, keys: &mut Vec<Option<Scalar<'static>>>) {
        keys.push(Some(self.as_scalar().into_owned()));
    }
}

impl<K> Select<K, Wild> for RangeFull {
    fn push_keys(&self, keys: &mut Vec<Option<Scalar<'static>>>) {
        keys.push(None);
    }
}

macro_rules! all_of {
    ($only:ident) => { $only };
    ($first:ident $($rest:ident)+) => { ($first, all_of!($($rest)+)) };
}

macro_rules! tuples {
    ($key:ident $value:ident $selection:ident) => {};
    ($($key:ident $value:ident $selection:ident)+) => {
        #[doc(hidden)]
        impl<$($key: Keys),+> Keys for ($($key),+) {
            fn take(values: &mut dyn Iterator<Item = Scalar<'static>>) -> Result<Self, String> {
                Ok(($($key::take(values)?),+))
            }
        }

        #[doc(hidden)]
        #[diagnostic::do_not_recommend]
        impl<$($key, $selection, $value: Select<$key, $selection>),+> Select<($($key),+), all_of!($($selection)+)>
            for ($($value),+)
        {
            #[allow(non_snake_case)]
            fn push_keys(&self, keys: &mut Vec<Option<Scalar<'static>>>) {
                let ($($value),+) = self;
                $($value.push_keys(keys);)+
            }
        }
        shorter_tuples!($($key $value $selection)+);
    };
}

macro_rules! shorter_tuples {
    ($key:ident $value:ident $selection:ident $($rest:ident)+) => { tuples!($($rest)+); };
}

tuples!(
    K1 V1 S1 K2 V2 S2 K3 V3 S3 K4 V4 S4 K5 V5 S5 K6 V6 S6 K7 V7 S7 K8 V8 S8 K9 V9 S9 K10 V10 S10
    K11 V11 S11 K12 V12 S12 K13 V13 S13 K14 V14 S14 K15 V15 S15 K16 V16 S16 K17 V17 S17 K18 V18 S18
    K19 V19 S19 K20 V20 S20 K21 V21 S21 K22 V22 S22 K23 V23 S23 K24 V24 S24
);

/// The keys in `path` that the wildcards of `pattern` stand for.
///
/// # Errors
/// If `K` is not the type of those keys.
pub fn wildcard_keys<K: Keys>(pattern: &InstanceId, path: &InstanceId) -> Result<K, DataError> {
    let is_wild = |step: &Step| step.node().is_some_and(|node| step.predicates.len() < node.keys().len());
    let wild = pattern.steps.iter().zip(&path.steps).filter(|(step, _)| is_wild(step));
    K::take(&mut wild.flat_map(|(_, step)| step.key()).map(Scalar::into_owned)).map_err(DataError::invalid)
}
