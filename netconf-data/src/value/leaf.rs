//! How Rust types become values and back.

use std::fmt;

use super::{Scalar, Value};
use crate::error::quoted;

/// A type that a leaf can have.
///
/// The built-in types and generated enums have it. Give it to a type of your own with [`CustomLeaf`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the value of a YANG leaf",
    note = "implement `netconf_runtime::CustomLeaf` for it"
)]
pub trait Leaf: Sized + Send + Sync + 'static {
    #[doc(hidden)]
    fn to_scalar(&self) -> Scalar<'_>;

    /// The error is the cause.
    #[doc(hidden)]
    fn from_scalar(scalar: Scalar<'_>) -> Result<Self, String>;

    /// Fills a field that cannot be absent until the engine sets it. Users never see it.
    #[doc(hidden)]
    fn placeholder() -> Self;
}

/// Makes a type of your own the value of a leaf, in place of the type that it would have had.
///
/// ```
/// #[derive(Default)]
/// struct Vlan(u16);
///
/// impl netconf_runtime::CustomLeaf for Vlan {
///     type Wire = u16;
///     type Error = &'static str;
///
///     fn from_wire(id: u16) -> Result<Self, Self::Error> {
///         if id < 4095 { Ok(Vlan(id)) } else { Err("a VLAN id is below 4095") }
///     }
///
///     fn to_wire(&self) -> u16 {
///         self.0
///     }
/// }
/// ```
pub trait CustomLeaf: Default + Send + Sync + 'static {
    /// The type that the leaf would have had.
    type Wire: Leaf;
    /// Why a value was refused.
    type Error: fmt::Display;

    /// Converts what was read. It must accept all that [`Self::to_wire`] gives, as cloning uses both.
    fn from_wire(wire: Self::Wire) -> Result<Self, Self::Error>;

    /// Converts for writing.
    fn to_wire(&self) -> Self::Wire;
}

#[diagnostic::do_not_recommend]
impl<T: CustomLeaf> Leaf for T {
    fn to_scalar(&self) -> Scalar<'_> {
        self.to_wire().to_scalar().into_owned()
    }

    fn from_scalar(scalar: Scalar<'_>) -> Result<Self, String> {
        Self::from_wire(T::Wire::from_scalar(scalar)?).map_err(|error| error.to_string())
    }

    fn placeholder() -> Self {
        Self::default()
    }
}

/// What can be given where a leaf of type `T` is wanted: a `T`, a `&str` for a `String`, an
/// address without a zone for one that may have it.
#[diagnostic::on_unimplemented(message = "this leaf has the type `{T}`, but the value is a `{Self}`")]
pub trait IntoLeaf<T>: Sized {
    /// Converts it.
    fn into_leaf(self) -> T;

    /// The value for a look-up, without a copy.
    #[doc(hidden)]
    fn as_scalar(&self) -> Scalar<'_>;
}

#[diagnostic::do_not_recommend]
impl<T: Leaf> IntoLeaf<T> for T {
    fn into_leaf(self) -> T {
        self
    }

    fn as_scalar(&self) -> Scalar<'_> {
        self.to_scalar()
    }
}

impl IntoLeaf<String> for &str {
    fn into_leaf(self) -> String {
        self.to_owned()
    }

    fn as_scalar(&self) -> Scalar<'_> {
        Value::String((*self).into()).into()
    }
}

impl IntoLeaf<String> for &String {
    fn into_leaf(self) -> String {
        self.clone()
    }

    fn as_scalar(&self) -> Scalar<'_> {
        (*self).to_scalar()
    }
}

/// The value of a leaf of type `empty`, which is only there or not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Empty;

/// A generated enum for an `enumeration`, or for the bits of a [`Bits`](super::Bits).
pub trait Enumeration: Copy + Send + Sync + 'static {
    /// Every value, in the model's order.
    const ALL: &'static [Self];

    #[doc(hidden)]
    const NAMES: &'static [&'static str];

    #[doc(hidden)]
    fn index(self) -> usize;

    /// The name in the model.
    fn name(self) -> &'static str {
        Self::NAMES[self.index()]
    }
}

#[inline]
pub fn enum_scalar(names: &'static [&'static str], index: usize) -> Scalar<'static> {
    Value::Enum { index: index as u32, name: names[index] }.into()
}

pub fn enum_from_scalar<E: Enumeration>(scalar: Scalar<'_>) -> Result<E, String> {
    Ok(E::ALL[enum_index(E::NAMES, scalar)?])
}

fn enum_index(names: &[&str], scalar: Scalar<'_>) -> Result<usize, String> {
    match scalar.value {
        Value::Enum { index, name } if names.get(index as usize) == Some(&name) => Ok(index as usize),
        Value::Enum { name, .. } => super::parse_enum(names, name),
        _ => Err(mismatch(&scalar, "an enumeration")),
    }
}

/// The cause for a value that a Rust type cannot hold.
#[cold]
pub fn mismatch(scalar: &Scalar<'_>, wanted: &str) -> String {
    format!("{} does not fit {wanted}", quoted(&scalar.value.text()))
}

/// Implements [`Leaf`] for a type that one variant of [`Value`] holds.
macro_rules! leaf {
    ($type:ty, $placeholder:expr, |$this:ident| $value:expr, $($pattern:pat => $result:expr),+) => {
        impl $crate::value::Leaf for $type {
            #[inline]
            fn to_scalar(&self) -> $crate::value::Scalar<'_> {
                let $this = self;
                $value.into()
            }

            #[inline]
            fn from_scalar(scalar: $crate::value::Scalar<'_>) -> Result<Self, String> {
                match scalar.value {
                    $($pattern => Ok($result),)+
                    _ => Err($crate::value::mismatch(&scalar, stringify!($type))),
                }
            }

            fn placeholder() -> Self {
                $placeholder
            }
        }
    };
}
pub(crate) use leaf;

leaf!(Empty, Empty, |_this| Value::Empty, Value::Empty => Empty);
leaf!(bool, false, |this| Value::Bool(*this), Value::Bool(value) => value);
leaf!(String, String::new(), |this| Value::String(this.into()), Value::String(text) => text.into_owned());

macro_rules! integers {
    ($($type:ty => $value:path),*) => {$(
        impl Leaf for $type {
            #[inline]
            fn to_scalar(&self) -> Scalar<'_> {
                $value((*self).into()).into()
            }

            #[inline]
            fn from_scalar(scalar: Scalar<'_>) -> Result<Self, String> {
                let number = match scalar.value {
                    Value::Int(number) => Self::try_from(number).ok(),
                    Value::Uint(number) => Self::try_from(number).ok(),
                    _ => None,
                };
                number.ok_or_else(|| mismatch(&scalar, stringify!($type)))
            }

            fn placeholder() -> Self {
                0
            }
        }
    )*};
}
integers!(i8 => Value::Int, i16 => Value::Int, i32 => Value::Int, i64 => Value::Int);
integers!(u8 => Value::Int, u16 => Value::Int, u32 => Value::Int, u64 => Value::unsigned);

/// The untyped tree holds values as they are.
impl Leaf for Scalar<'static> {
    #[inline]
    fn to_scalar(&self) -> Scalar<'_> {
        self.borrowed()
    }

    #[inline]
    fn from_scalar(scalar: Scalar<'_>) -> Result<Self, String> {
        Ok(scalar.into_owned())
    }

    fn placeholder() -> Self {
        Value::Empty.into()
    }
}
