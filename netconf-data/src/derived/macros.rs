//! The impls that are the same for every derived type.

/// The items of `Part`, given the kinds of `Field` for a value and for an `Option` of one.
#[doc(hidden)]
#[macro_export]
macro_rules! __derived_part {
    ($content:expr, $blank:expr, $one:ident, $optional:ident) => {
        const CONTENT: $crate::__private::derive::Content = $content;

        fn blank() -> Self {
            $blank
        }

        fn one(this: &Self) -> $crate::__private::derive::Field<'_> {
            $crate::__private::derive::Field::$one(this)
        }

        fn one_mut(this: &mut Self) -> $crate::__private::derive::FieldMut<'_> {
            $crate::__private::derive::FieldMut::$one(this)
        }

        fn optional(this: &::core::option::Option<Self>) -> $crate::__private::derive::Field<'_> {
            $crate::__private::derive::Field::$optional(this)
        }

        fn optional_mut(this: &mut ::core::option::Option<Self>) -> $crate::__private::derive::FieldMut<'_> {
            $crate::__private::derive::FieldMut::$optional(this)
        }
    };
}

/// Lets a struct be a container and the entry of a list.
#[doc(hidden)]
#[macro_export]
macro_rules! __derived_struct_part {
    ($type:ident) => {
        $crate::__item_v1!($type);

        impl $crate::__private::derive::Part for $type {
            $crate::__derived_part!(
                <Self as $crate::__private::derive::Repeated>::CONTENT,
                <Self as $crate::__private::derive::Struct>::blank(),
                Struct,
                Presence
            );
        }

        impl $crate::__private::derive::Present for $type {
            type Content = Self;
        }

        impl $crate::__private::derive::Repeated for $type {
            const CONTENT: $crate::__private::derive::Content = $crate::__private::derive::Content::Struct(
                <Self as $crate::__private::derive::Members>::MEMBERS,
            );

            fn many(this: &::std::vec::Vec<Self>) -> $crate::__private::derive::Field<'_> {
                $crate::__private::derive::Field::List(this)
            }

            fn many_mut(this: &mut ::std::vec::Vec<Self>) -> $crate::__private::derive::FieldMut<'_> {
                $crate::__private::derive::FieldMut::List(this)
            }
        }
    };
}
