//! The macros with which generated code joins its types to the engine.
//!
//! Each expands in one step, since a model calls them thousands of times. A last rule with a `;` reads
//! the output that users checked in with the first release.
//!
//! `Container<_>` and `List<_>` mark the generic holders, whose `__raw` field is what the engine uses.
//! `$never` matches nothing: a repetition needs a variable to be repeated by.

/// Numbers the fields of a struct. The required ones cannot be absent, and an untyped one has its node's number.
#[doc(hidden)]
#[macro_export]
macro_rules! __fields_v1 {
    (
        $type:ident $(.$option:ident($value:expr))*
        $(required { $($required_index:literal $required:ident: $required_kind:ident),* })?
        $(optional { $($index:literal $field:ident: $kind:ident $(<$($never:lifetime)? _>)?),* })?
        $(untyped($schema:path) { $($untyped_index:literal $untyped:ident: $node:literal),* })?
    ) => {
        #[allow(deprecated)]
        impl $crate::__private::v1::Fields for $type {
            fn field(&self, index: usize) -> $crate::__private::v1::Field<'_> {
                match index {
                    $($($required_index => $crate::__private::v1::Field::$required_kind(&self.$required),)*)?
                    $($($index => $crate::__private::v1::Field::$kind(&self.$field$(.__raw $($never)?)?),)*)?
                    $($($untyped_index => self.$untyped.__raw.field(),)*)?
                    _ => $crate::__private::v1::Field::End,
                }
            }

            fn field_mut(&mut self, index: usize) -> $crate::__private::v1::FieldMut<'_> {
                match index {
                    $($($required_index => $crate::__private::v1::FieldMut::$required_kind(&mut self.$required),)*)?
                    $($($index => $crate::__private::v1::FieldMut::$kind(&mut self.$field$(.__raw $($never)?)?),)*)?
                    $($($untyped_index => self.$untyped.__raw.field_mut($schema, $node),)*)?
                    _ => $crate::__private::v1::FieldMut::End,
                }
            }

            fn shape(&self) -> &'static $crate::__private::v1::Shape {
                <Self as $crate::__private::v1::Struct>::SHAPE
            }
        }

        #[allow(deprecated)]
        impl $crate::__private::v1::Struct for $type {
            const SHAPE: &'static $crate::__private::v1::Shape = &$crate::__private::v1::Shape::new(
                ::core::stringify!($type),
                ::core::stringify!($($($required_index $required)*)? $($($index $field)*)? $($($untyped_index $untyped)*)?),
                $crate::__private::v1::boxed::<Self>,
            )$(.$option($value))*;

            #[inline]
            fn blank() -> Self {
                Self {
                    $($($required: $crate::__private::v1::blank::$required_kind(),)*)?
                    $($($field: $crate::__private::v1::Unset::UNSET,)*)?
                    $($($untyped: $crate::__private::v1::Unset::UNSET,)*)?
                }
            }
        }

        impl ::core::clone::Clone for $type {
            #[inline]
            fn clone(&self) -> Self {
                $crate::__private::v1::clone(self)
            }
        }

        impl ::core::cmp::PartialEq for $type {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                $crate::__private::v1::equal(self, other)
            }
        }

        impl ::core::fmt::Debug for $type {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::__private::v1::debug(self, f)
            }
        }
    };
    ($type:ident $(.$option:ident($value:expr))* {
        $($required_index:literal $required:ident: $required_kind:ident),*;
        $($index:literal $field:ident: $kind:ident $(.__raw $($never:lifetime)?)?),*
    }) => {
        $crate::__private::v1::fields! {
            $type $(.$option($value))*
            required { $($required_index $required: $required_kind),* }
            optional { $($index $field: $kind $(<$($never)? _>)?),* }
        }
    };
}

/// Gives `Default` to a struct in which nothing has to be set. A container names its fields too.
#[doc(hidden)]
#[macro_export]
macro_rules! __default_v1 {
    ($type:ident $({ $($field:ident)* })?) => {
        impl ::core::default::Default for $type {
            #[inline]
            fn default() -> Self {
                $crate::__private::v1::Struct::blank()
            }
        }

        $(#[allow(deprecated)] impl $crate::Vacant for $type {
            const VACANT: &'static Self = &Self { $($field: $crate::__private::v1::Unset::UNSET),* };
        })?
    };
}

/// Lets a struct be the entry of a list that is a plain `Vec`.
#[doc(hidden)]
#[macro_export]
macro_rules! __item_v1 {
    ($type:ident) => {
        #[allow(deprecated)]
        impl $crate::__private::v1::Item for $type {
            #[inline]
            fn key(&self) -> $crate::__private::v1::KeyValues<'_> {
                $crate::__private::v1::keys_of(self, <Self as $crate::__private::v1::Struct>::SHAPE.keys)
            }
        }
    };
}

/// Numbers the variants of a choice. A unit stands for an `empty` leaf.
#[doc(hidden)]
#[macro_export]
macro_rules! __choice_v1 {
    (
        $type:ident $(.$option:ident($value:expr))*
        $(units { $($unit_index:literal $unit:ident),* })?
        $(holders { $($index:literal $variant:ident: $kind:ident $(<$($never:lifetime)? _>)?),* })?
        $(untyped($schema:path) { $($untyped_index:literal $untyped:ident: $node:literal),* })?
    ) => {
        #[allow(deprecated)]
        impl $crate::__private::v1::Fields for $type {
            fn field(&self, _: usize) -> $crate::__private::v1::Field<'_> {
                match self {
                    $($(Self::$unit => $crate::__private::v1::Field::Leaf(&$crate::Empty),)*)?
                    $($(Self::$variant(payload) => $crate::__private::v1::Field::$kind(&(*payload)$(.__raw $($never)?)?),)*)?
                    $($(Self::$untyped(payload) => payload.__raw.field(),)*)?
                }
            }

            fn field_mut(&mut self, _: usize) -> $crate::__private::v1::FieldMut<'_> {
                match self {
                    $($(Self::$unit => $crate::__private::v1::FieldMut::unit(),)*)?
                    $($(Self::$variant(payload) => $crate::__private::v1::FieldMut::$kind(&mut (*payload)$(.__raw $($never)?)?),)*)?
                    $($(Self::$untyped(payload) => payload.__raw.field_mut($schema, $node),)*)?
                }
            }

            fn shape(&self) -> &'static $crate::__private::v1::Shape {
                const SHAPE: &$crate::__private::v1::Shape = &$crate::__private::v1::Shape::new(
                    ::core::stringify!($type),
                    ::core::stringify!($($($unit_index $unit)*)? $($($index $variant)*)? $($($untyped_index $untyped)*)?),
                    $crate::__private::v1::boxed::<()>,
                )$(.$option($value))*;
                SHAPE
            }
        }

        #[allow(deprecated)]
        impl $crate::__private::v1::Choice for $type {
            #[inline]
            fn case(&self) -> usize {
                match self {
                    $($(Self::$unit => $unit_index,)*)?
                    $($(Self::$variant(_) => $index,)*)?
                    $($(Self::$untyped(_) => $untyped_index,)*)?
                }
            }

            fn with_case(case: usize) -> Self {
                match case {
                    $($($unit_index => Self::$unit,)*)?
                    $($($index => Self::$variant($crate::__private::v1::blank::$kind()),)*)?
                    $($($untyped_index => Self::$untyped($crate::__private::v1::Unset::UNSET),)*)?
                    _ => $crate::__private::v1::no_such_case(),
                }
            }
        }

        impl ::core::fmt::Debug for $type {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::__private::v1::debug_choice($crate::__private::v1::Choice::case(self), self, f)
            }
        }
    };
    ($type:ident $(.$option:ident($value:expr))* {
        $($unit_index:literal $unit:ident),*;
        $($index:literal $variant:ident: $kind:ident $(.__raw $($never:lifetime)?)?),*
    }) => {
        $crate::__private::v1::choice! {
            $type $(.$option($value))*
            units { $($unit_index $unit),* }
            holders { $($index $variant: $kind $(<$($never)? _>)?),* }
        }
    };
}

/// Names the variants of an enumeration, or the bits of a `bits` type.
#[doc(hidden)]
#[macro_export]
macro_rules! __enumeration_v1 {
    ($type:ident { $($variant:ident = $name:literal),+ }) => {
        #[allow(deprecated)]
        impl $crate::Enumeration for $type {
            const ALL: &'static [Self] = &[$(Self::$variant),+];
            const NAMES: &'static [&'static str] = &[$($name),+];

            #[inline]
            fn index(self) -> usize {
                self as usize
            }
        }

        #[allow(deprecated)]
        impl $crate::Leaf for $type {
            #[inline]
            fn to_scalar(&self) -> $crate::__private::v1::Scalar<'_> {
                $crate::__private::v1::enum_scalar(<Self as $crate::Enumeration>::NAMES, *self as usize)
            }

            #[inline]
            fn from_scalar(scalar: $crate::__private::v1::Scalar<'_>) -> $crate::__private::v1::Converted<Self> {
                $crate::__private::v1::enum_from_scalar(scalar)
            }

            #[inline]
            fn placeholder() -> Self {
                <Self as $crate::Enumeration>::ALL[0]
            }
        }

        impl ::core::fmt::Display for $type {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad($crate::Enumeration::name(*self))
            }
        }

        impl ::core::fmt::Debug for $type {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad($crate::Enumeration::name(*self))
            }
        }

        impl ::core::str::FromStr for $type {
            type Err = $crate::DataError;

            #[inline]
            fn from_str(name: &str) -> ::core::result::Result<Self, $crate::DataError> {
                $crate::__private::v1::enum_from_str(name)
            }
        }
    };
}

/// Gives each variant of a union its members. A unit stands for one value.
#[doc(hidden)]
#[macro_export]
macro_rules! __union_v1 {
    (
        $type:ident is type $table_index:literal of $schema:expr, placeholder $placeholder:expr,
        $(units { $($unit_member:literal $unit:ident = $unit_kind:ident $({ $($unit_value:tt)* })?),* })?
        $(holders { $($first:literal ..= $last:literal $variant:ident),* })?
    ) => {
        #[allow(deprecated)]
        impl $crate::Leaf for $type {
            fn to_scalar(&self) -> $crate::__private::v1::Scalar<'_> {
                match self {
                    $($(Self::$unit => $crate::__private::v1::Scalar {
                        value: $crate::__private::v1::Value::$unit_kind $({ $($unit_value)* })?,
                        member: $unit_member,
                    },)*)?
                    $($(Self::$variant(value) => $crate::Leaf::to_scalar(value).into_union($first),)*)?
                }
            }

            fn from_scalar(scalar: $crate::__private::v1::Scalar<'_>) -> $crate::__private::v1::Converted<Self> {
                ::core::result::Result::Ok(match (scalar.member, &scalar.value) {
                    $($(($unit_member, $crate::__private::v1::Value::$unit_kind $({ $($unit_value)* })?) => Self::$unit,)*)?
                    $($(($first..=$last, _) => Self::$variant($crate::Leaf::from_scalar(scalar.out_of_union($first))?),)*)?
                    _ => return ::core::result::Result::Err($crate::__private::v1::mismatch(&scalar, "this union")),
                })
            }

            #[inline]
            fn placeholder() -> Self {
                $placeholder
            }
        }

        impl ::core::fmt::Display for $type {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Display::fmt(&$crate::Leaf::to_scalar(self).value, f)
            }
        }

        impl ::core::str::FromStr for $type {
            type Err = $crate::DataError;

            #[inline]
            fn from_str(text: &str) -> ::core::result::Result<Self, $crate::DataError> {
                $crate::__private::v1::union_from_str($schema, $table_index, text)
            }
        }
    };
    ($type:ident in $schema:expr, $table_index:literal, $placeholder:expr => {
        $($unit_member:literal $unit:ident = $unit_kind:ident $({ $($unit_value:tt)* })?),*;
        $($first:literal ..= $last:literal $variant:ident),*
    }) => {
        $crate::__private::v1::union! {
            $type is type $table_index of $schema, placeholder $placeholder,
            units { $($unit_member $unit = $unit_kind $({ $($unit_value)* })?),* }
            holders { $($first..=$last $variant),* }
        }
    };
}
