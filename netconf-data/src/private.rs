//! What generated code and the derive's output call. None of it is for users.

/// What `#[derive(YangData)]` expands to. The two crates are released together.
pub mod derive {
    pub use super::v1::{Choice, Converted, Field, FieldMut, Fields, Node, RawPath, Scalar, Shape, Struct};
    pub use super::v1::{boxed, enum_scalar, no_such_case};
    pub use crate::derived::description::*;
    pub use crate::derived::part::*;
    pub use crate::derived::table::{Top, node};
    pub use crate::derived::view::fit::{NotInModel, Reached, picked, through};
    pub use crate::derived::view::layout::Layout;
    pub use crate::tree::Present;
    pub use crate::{__derived_part as part, __derived_struct_part as struct_part, Empty};
}

/// What generated code of format 1 calls. Checked-in output relies on it, so it only ever grows.
pub mod v1 {
    use std::sync::OnceLock;

    #[cfg(feature = "serde")]
    pub use {crate::serde::values as serde_values, ::serde as serde_crate};

    pub use crate::__place_v1 as place;
    pub use crate::__serde_v1 as serde;
    pub use crate::derived::view::fit::Reached;
    use crate::path::form::Values;
    pub use crate::path::typed::{RawPath, Trail};
    pub use crate::schema::Node;
    pub use crate::tree::{Choice, Field, FieldMut, Fields, Item, KeyValues, Shape, Struct, Unset};
    pub use crate::tree::{Named, Unnamed, Untyped};
    pub use crate::tree::{clone, debug, debug_choice, equal, keys_of};
    use crate::value::{self, JsonScope};
    pub use crate::value::{Scalar, Value, enum_from_scalar, enum_scalar, mismatch};
    pub use crate::{__choice_v1 as choice, __default_v1 as default, __enumeration_v1 as enumeration};
    pub use crate::{__fields_v1 as fields, __item_v1 as item, __union_v1 as union};
    use crate::{DataError, Enumeration, Leaf, Schema};

    /// The error is why a Rust type cannot hold a value.
    pub type Converted<T> = Result<T, String>;

    /// A schema table that is parsed at first use.
    pub struct Table {
        text: &'static str,
        schema: OnceLock<&'static Schema>,
    }

    impl Table {
        pub const fn new(text: &'static str) -> Self {
            Self { text, schema: OnceLock::new() }
        }

        #[inline]
        pub fn schema(&self) -> &'static Schema {
            self.schema
                .get_or_init(|| Schema::from_static_table(self.text).expect("generated code was edited"))
        }
    }

    pub fn node(schema: &'static Schema, id: usize) -> &'static Node {
        schema.node(id)
    }

    pub fn boxed<T: Struct>(_: &'static Shape) -> Box<dyn Fields> {
        Box::new(T::blank())
    }

    /// The blank payload of a variant or required field, by the name of its kind of [`Field`].
    #[allow(non_snake_case)]
    pub mod blank {
        use crate::tree::{self, Unset};

        #[inline]
        pub fn Leaf<T: crate::Leaf>() -> T {
            T::placeholder()
        }

        #[inline]
        pub fn Struct<T: tree::Struct>() -> T {
            T::blank()
        }

        #[inline]
        pub fn Presence<T: tree::Struct>() -> Box<T> {
            Box::new(T::blank())
        }

        #[inline]
        pub fn Choice<T: tree::Choice>() -> T {
            T::with_case(0)
        }

        #[inline]
        pub fn Container<T: Unset>() -> T {
            T::UNSET
        }

        pub use self::{Container as LeafList, Container as List};
    }

    #[cold]
    pub fn no_such_case() -> ! {
        unreachable!("an enum has a variant for each case of its choice")
    }

    const DEFAULTS_FIT: &str = "the generator has checked that each default fits its type";

    /// The value of a leaf, or else its default.
    pub fn or_default<T: Leaf + Clone>(value: &Option<T>, schema: &'static Schema, id: usize) -> T {
        let default = || value::default_values(schema.node(id)).next()?.and_then(T::from_scalar).ok();
        value.clone().or_else(default).expect(DEFAULTS_FIT)
    }

    /// The values of a leaf-list, or else its defaults.
    pub fn or_defaults<C: Values + Clone>(values: &C, schema: &'static Schema, id: usize) -> C {
        let mut in_effect = values.clone();
        for default in value::default_values(schema.node(id)).filter(|_| values.is_empty()) {
            default.and_then(|value| in_effect.push(value)).expect(DEFAULTS_FIT);
        }
        in_effect
    }

    pub fn enum_from_str<E: Enumeration>(name: &str) -> Result<E, DataError> {
        value::parse_enum(E::NAMES, name).map(|index| E::ALL[index]).map_err(DataError::invalid)
    }

    pub fn union_from_str<T: Leaf>(schema: &'static Schema, ty: usize, text: &str) -> Result<T, DataError> {
        let scalar = value::parse(schema.ty(ty), text.into(), &JsonScope(schema.root().module));
        scalar.and_then(T::from_scalar).map_err(DataError::invalid)
    }
}

/// Stands first in generated code, and says what to do if this runtime cannot serve it.
#[doc(hidden)]
#[macro_export]
macro_rules! __require_format {
    (1) => {};
    (2) => {};
    ($other:literal) => {
        ::core::compile_error!(
            "this code was generated for another version of netconf-runtime; generate it again with the matching netconf-codegen"
        );
    };
}
