//! The `decimal64` type.

use std::fmt;
use std::str::FromStr;

use super::{Leaf, Scalar, Value, mismatch};
use crate::data::error::{DataError, quoted};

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
        parse(text, Self::VALID_DIGITS).map(Self).map_err(DataError::invalid)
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

/// RFC 7950 §9.3.1.
pub(super) fn parse(text: &str, digits: u8) -> Result<i64, String> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    if !is_digits(whole) || !is_digits(fraction) {
        return Err(format!("{} is not a decimal number", quoted(text)));
    }
    let fraction = fraction.trim_end_matches('0');
    let Some(padding) = usize::from(digits).checked_sub(fraction.len()) else {
        return Err(format!("{} has more than {digits} fraction digits", quoted(text)));
    };
    let sign = if text.starts_with('-') { -1 } else { 1 };
    let mut all_digits = whole.bytes().chain(fraction.bytes()).chain(std::iter::repeat_n(b'0', padding));
    all_digits
        .try_fold(0_i64, |number, digit| number.checked_mul(10)?.checked_add(sign * i64::from(digit - b'0')))
        .ok_or_else(|| format!("{} is too large for decimal64 with {digits} fraction digits", quoted(text)))
}

/// RFC 7950 §9.3.2: no needless zeros, but a digit on each side of the point.
pub(super) fn write(out: &mut String, scaled: i64, digits: u8) {
    let unit = 10_u64.pow(digits.into());
    let mut buffer = itoa::Buffer::new();
    out.push_str(if scaled < 0 { "-" } else { "" });
    out.push_str(buffer.format(scaled.unsigned_abs() / unit));
    out.push('.');
    // Adding the unit keeps the fraction's leading zeros.
    let fraction = buffer.format(unit + scaled.unsigned_abs() % unit)[1..].trim_end_matches('0');
    out.push_str(if fraction.is_empty() { "0" } else { fraction });
}
