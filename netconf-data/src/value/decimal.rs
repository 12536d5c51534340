//! The `decimal64` type.

use std::fmt;
use std::str::FromStr;

use netconf_syntax::value::parse_decimal;

use super::{Leaf, Scalar, Value, mismatch};
use crate::error::DataError;

/// An exact number with `DIGITS` fraction digits.
///
/// ```
/// let power: netconf_runtime::Decimal64<2> = "-3.5".parse()?;
/// assert_eq!(power.scaled(), -350);
/// # Ok::<(), netconf_runtime::DataError>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Decimal64<const DIGITS: u8>(i64);

impl<const DIGITS: u8> Decimal64<DIGITS> {
    const VALID_DIGITS: u8 = {
        assert!(matches!(DIGITS, 1..=18), "decimal64 has 1 to 18 fraction digits");
        DIGITS
    };

    /// The number `scaled` × 10<sup>−`DIGITS`</sup>.
    pub const fn from_scaled(scaled: i64) -> Self {
        Self(scaled)
    }

    /// The number times 10<sup>`DIGITS`</sup>.
    pub const fn scaled(self) -> i64 {
        self.0
    }

    /// The number as a float, which may round it.
    pub fn to_f64(self) -> f64 {
        self.0 as f64 / 10_f64.powi(DIGITS.into())
    }
}

impl<const DIGITS: u8> Leaf for Decimal64<DIGITS> {
    fn to_scalar(&self) -> Scalar<'_> {
        Value::Decimal { scaled: self.0, digits: Self::VALID_DIGITS }.into()
    }

    fn from_scalar(scalar: Scalar<'_>) -> Result<Self, String> {
        match scalar.value {
            Value::Decimal { scaled, digits } if digits == DIGITS => Ok(Self(scaled)),
            _ => Err(mismatch(&scalar, "this Decimal64")),
        }
    }

    fn placeholder() -> Self {
        Self(0)
    }
}

impl<const DIGITS: u8> FromStr for Decimal64<DIGITS> {
    type Err = DataError;

    fn from_str(text: &str) -> Result<Self, DataError> {
        parse_decimal(text, Self::VALID_DIGITS).map(Self).map_err(DataError::invalid)
    }
}

impl<const DIGITS: u8> fmt::Display for Decimal64<DIGITS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad_integral(self.0 >= 0, "", self.to_scalar().value.text().trim_start_matches('-'))
    }
}

impl<const DIGITS: u8> fmt::Debug for Decimal64<DIGITS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
