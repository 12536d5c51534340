//! The kinds of node that a path can lead to, and the Rust value of each.

use std::any::Any;
use std::marker::PhantomData;

use crate::tree::{self, Field, FieldMut, Fields, LeafListSlot, Struct, copy_field};
use crate::value::{self, IntoLeaf};

/// What is at a [`Place`](crate::path::Place).
pub trait Form: 'static {
    /// One instance.
    type Item;
    /// What reading one path gives: an `Option`, unless absent is the same as empty.
    type Single;

    /// Moves the instance out of a reply. The error is why the type cannot hold it.
    #[doc(hidden)]
    fn take(found: FieldMut<'_>) -> Result<Option<Self::Item>, String>;

    #[doc(hidden)]
    fn single(item: Option<Self::Item>) -> Self::Single;
}

/// A leaf, anydata or anyxml.
pub struct Leaf<T>(PhantomData<fn() -> T>);
/// A whole leaf-list.
pub struct LeafList<C>(PhantomData<fn() -> C>);
/// One value of a leaf-list.
pub struct Value<C>(PhantomData<fn() -> C>);
/// A non-presence container, or the root.
pub struct Container<T>(PhantomData<fn() -> T>);
/// A presence container.
pub struct Presence<T>(PhantomData<fn() -> T>);
/// An entry of a list.
pub struct Entry<T>(PhantomData<fn() -> T>);
/// An entry of a list that is `ordered-by user`.
pub struct OrderedEntry<T>(PhantomData<fn() -> T>);

/// The collection of a leaf-list.
pub trait Values: LeafListSlot + Default + 'static {
    /// What it holds.
    type Value: value::Leaf;
}

impl<T: value::Leaf, const ORDERED: bool> Values for tree::LeafList<T, ORDERED> {
    type Value = T;
}

impl<T: value::Leaf> Values for Vec<T> {
    type Value = T;
}

/// The forms whose order the user decides.
#[diagnostic::on_unimplemented(
    message = "this path is not an entry of a list or leaf-list that is `ordered-by user`",
    label = "its order is up to the device"
)]
pub trait Ordered: Form {}

impl<T: Struct> Ordered for OrderedEntry<T> {}
impl<T: value::Leaf> Ordered for Value<tree::LeafList<T, true>> {}

/// The forms whose item is a struct.
pub trait Structured: Form<Item: Struct> {}

/// What can be written to a node of the form `F`.
#[diagnostic::on_unimplemented(message = "a `{Self}` cannot be written to this path, which leads to a `{F}`")]
pub trait Content<F> {
    #[doc(hidden)]
    fn view<R>(&self, viewer: impl FnOnce(Field<'_>) -> R) -> R;
}

impl<T: value::Leaf> Form for Leaf<T> {
    type Item = T;
    type Single = Option<T>;

    fn take(found: FieldMut<'_>) -> Result<Option<T>, String> {
        let FieldMut::Leaf(slot) = found else { return Ok(None) };
        slot.get().map(T::from_scalar).transpose()
    }

    fn single(item: Option<T>) -> Option<T> {
        item
    }
}

#[diagnostic::do_not_recommend]
impl<T: value::Leaf, V: IntoLeaf<T>> Content<Leaf<T>> for V {
    fn view<R>(&self, viewer: impl FnOnce(Field<'_>) -> R) -> R {
        viewer(Field::Leaf(&self.as_scalar().into_owned()))
    }
}

impl<C: Values> Form for Value<C> {
    type Item = C::Value;
    type Single = Option<C::Value>;

    fn take(found: FieldMut<'_>) -> Result<Option<C::Value>, String> {
        Leaf::take(found)
    }

    fn single(item: Option<C::Value>) -> Option<C::Value> {
        item
    }
}

/// The path holds the value already.
impl<C: Values> Content<Value<C>> for () {
    fn view<R>(&self, viewer: impl FnOnce(Field<'_>) -> R) -> R {
        viewer(Field::Absent)
    }
}

impl<C: Values> Form for LeafList<C> {
    type Item = C;
    type Single = C;

    fn take(found: FieldMut<'_>) -> Result<Option<C>, String> {
        let FieldMut::LeafList(values) = found else { return Ok(None) };
        let mut collection = C::default();
        copy_field(Field::LeafList(values), FieldMut::LeafList(&mut collection)).map(|()| Some(collection))
    }

    fn single(item: Option<C>) -> C {
        item.unwrap_or_default()
    }
}

impl<C: Values> Content<LeafList<C>> for C {
    fn view<R>(&self, viewer: impl FnOnce(Field<'_>) -> R) -> R {
        viewer(Field::LeafList(self))
    }
}

impl<C: Values, V: IntoLeaf<C::Value>, const N: usize> Content<LeafList<C>> for [V; N] {
    fn view<R>(&self, viewer: impl FnOnce(Field<'_>) -> R) -> R {
        viewer(Field::LeafList(&self.iter().map(|value| value.as_scalar().into_owned()).collect::<Vec<_>>()))
    }
}

macro_rules! structured {
    ($($form:ident: $single:ty, |$item:ident| $body:expr;)*) => {$(
        impl<T: Struct> Form for $form<T> {
            type Item = T;
            type Single = $single;

            fn take(found: FieldMut<'_>) -> Result<Option<T>, String> {
                Ok(found.content().and_then(take_struct))
            }

            fn single($item: Option<T>) -> $single {
                $body
            }
        }

        impl<T: Struct> Structured for $form<T> {}

        impl<T: Struct> Content<$form<T>> for T {
            fn view<R>(&self, viewer: impl FnOnce(Field<'_>) -> R) -> R {
                viewer(Field::Struct(self))
            }
        }

        impl<T: Struct> Content<$form<T>> for &T {
            fn view<R>(&self, viewer: impl FnOnce(Field<'_>) -> R) -> R {
                viewer(Field::Struct(*self))
            }
        }
    )*};
}
structured! {
    Container: T, |item| item.unwrap_or_else(T::blank);
    Presence: Option<T>, |item| item;
    Entry: Option<T>, |item| item;
    OrderedEntry: Option<T>, |item| item;
}

fn take_struct<T: Struct>(content: &mut dyn Fields) -> Option<T> {
    (content as &mut dyn Any).downcast_mut().map(|content| std::mem::replace(content, T::blank()))
}
