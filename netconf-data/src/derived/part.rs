//! The types that the fields of a derived struct can have, and how the engine gets at each.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use ipnet::{IpNet, Ipv4Net, Ipv6Net};

use super::description::{Content, Member, ValueType};
use crate::path::InstanceId;
use crate::tree::{Field, FieldMut, Struct};
use crate::value::{AnyData, Binary, Bits, CustomLeaf, DateTime, Decimal64, Empty, Enumeration, Identity};
use crate::value::{Leaf, MacAddress, Scalar, Value, XPath, Zoned, mismatch, parse_enum};

/// What a field can hold by value or in an `Option`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot stand for a YANG node",
    label = "not the type of a leaf, container or choice",
    note = "use a leaf's type (`String`, `u16`, `Decimal64<2>`, …), or a type that derives `YangData` without `at`"
)]
pub trait Part: Sized + Send + Sync + 'static {
    const CONTENT: Content;

    fn blank() -> Self;
    fn one(this: &Self) -> Field<'_>;
    fn one_mut(this: &mut Self) -> FieldMut<'_>;
    fn optional(this: &Option<Self>) -> Field<'_>;
    fn optional_mut(this: &mut Option<Self>) -> FieldMut<'_>;
}

/// What a field can hold in a `Vec`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be an entry of a list or leaf-list",
    label = "not a leaf's type or a derived struct",
    note = "use a leaf's type (`String`, `u16`, `Decimal64<2>`, …), or a struct that derives `YangData` without `at`"
)]
#[allow(clippy::ptr_arg, reason = "the vector itself is what the engine gets")]
pub trait Repeated: Sized {
    const CONTENT: Content;

    fn many(this: &Vec<Self>) -> Field<'_>;
    fn many_mut(this: &mut Vec<Self>) -> FieldMut<'_>;
}

/// A derived struct, whose fields may be those of a case or an output.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no fields that are YANG nodes",
    label = "not a struct that derives `YangData` without `at`"
)]
pub trait Members: Struct {
    const MEMBERS: &'static [Member];

    fn blank_case() -> Self {
        Self::blank()
    }

    /// A variant holds the lone child of a case itself.
    fn case(this: &Self) -> Field<'_> {
        if Self::MEMBERS.len() == 1 { this.field(0) } else { Field::Struct(this) }
    }

    fn case_mut(this: &mut Self) -> FieldMut<'_> {
        if Self::MEMBERS.len() == 1 { this.field_mut(0) } else { FieldMut::Struct(this) }
    }
}

impl Members for () {
    const MEMBERS: &'static [Member] = &[];
}

/// A leaf's Rust type that says by itself which YANG type it is.
pub trait Described: Leaf {
    const TYPE: ValueType;
}

#[diagnostic::do_not_recommend]
impl<T: Described> Part for T {
    crate::__derived_part!(Content::Value(T::TYPE), T::placeholder(), Leaf, Leaf);
}

#[diagnostic::do_not_recommend]
impl Part for AnyData {
    crate::__derived_part!(Content::Any, Self::default(), Leaf, Leaf);
}

#[diagnostic::do_not_recommend]
impl<T: Described> Repeated for T {
    const CONTENT: Content = Content::Value(T::TYPE);

    fn many(this: &Vec<Self>) -> Field<'_> {
        Field::LeafList(this)
    }

    fn many_mut(this: &mut Vec<Self>) -> FieldMut<'_> {
        FieldMut::LeafList(this)
    }
}

impl<T: CustomLeaf<Wire: Described>> Described for T {
    const TYPE: ValueType = T::Wire::TYPE;
}

impl<const DIGITS: u8> Described for Decimal64<DIGITS> {
    const TYPE: ValueType = {
        assert!(matches!(DIGITS, 1..=18), "decimal64 has 1 to 18 fraction digits");
        ValueType::Decimal(DIGITS)
    };
}

impl<B: Enumeration> Described for Bits<B> {
    const TYPE: ValueType = ValueType::Bits(B::NAMES);
}

macro_rules! described {
    ($($($type:ty),+ => $kind:ident $(($argument:expr))?;)*) => {$(
        const _: () = {
            const TYPE: ValueType = ValueType::$kind$(($argument))?;
            $(impl Described for $type {
                const TYPE: ValueType = TYPE;
            })+
        };
    )*};
}
described! {
    i8 => Integer("int8");
    i16 => Integer("int16");
    i32 => Integer("int32");
    i64 => Integer("int64");
    u8 => Integer("uint8");
    u16 => Integer("uint16");
    u32 => Integer("uint32");
    u64 => Integer("uint64");
    String => String;
    Binary => Binary;
    bool => Unrestricted(&["boolean"]);
    Empty => Unrestricted(&["empty"]);
    Identity => Unrestricted(&["identityref"]);
    InstanceId => Unrestricted(&["instance-identifier optional"]);
    Ipv4Addr, Zoned<Ipv4Addr> => Unrestricted(&["string ipv4-address"]);
    Ipv6Addr, Zoned<Ipv6Addr> => Unrestricted(&["string ipv6-address"]);
    IpAddr, Zoned<IpAddr> => Unrestricted(&["string ipv4-address", "string ipv6-address"]);
    Ipv4Net => Unrestricted(&["string ipv4-prefix"]);
    Ipv6Net => Unrestricted(&["string ipv6-prefix"]);
    IpNet => Unrestricted(&["string ipv4-prefix", "string ipv6-prefix"]);
    MacAddress => Unrestricted(&["string mac-address"]);
    DateTime => Unrestricted(&["string date-and-time"]);
    XPath => Unrestricted(&["string xpath"]);
}

/// The place of a value among the names of a derived enumeration. The error is the cause.
pub fn label_index(names: &[&str], scalar: &Scalar<'_>) -> Result<usize, String> {
    match scalar.value {
        Value::Enum { name, .. } => parse_enum(names, name),
        _ => Err(mismatch(scalar, "an enumeration")),
    }
}
