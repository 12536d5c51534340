//! The macro with which generated code joins its types to serde.

/// `data` is a `Typed` struct. `text` is an enumeration, and `union` a union.
#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! __serde_v1 {
    (data $type:ty) => {
        $crate::__serde_v1! { $type, $crate::serde::serialize, $crate::serde::deserialize }
    };
    ($read:ident $type:ty) => {
        $crate::__serde_v1! { $type, $crate::__private::v1::serde_values::write, $crate::__private::v1::serde_values::$read }
    };
    ($type:ty, $write:path, $read:path) => {
        #[allow(deprecated)]
        impl $crate::__private::v1::serde_crate::Serialize for $type {
            fn serialize<S_>(&self, serializer: S_) -> ::core::result::Result<S_::Ok, S_::Error>
            where
                S_: $crate::__private::v1::serde_crate::Serializer,
            {
                $write(self, serializer)
            }
        }

        #[allow(deprecated)]
        impl<'de> $crate::__private::v1::serde_crate::Deserialize<'de> for $type {
            fn deserialize<D_>(deserializer: D_) -> ::core::result::Result<Self, D_::Error>
            where
                D_: $crate::__private::v1::serde_crate::Deserializer<'de>,
            {
                $read(deserializer)
            }
        }
    };
}

#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __serde_v1 {
    ($($any:tt)*) => {
        ::core::compile_error!(
            "this model was generated with serde; turn on the feature \"serde\" of netconf-runtime"
        );
    };
}
