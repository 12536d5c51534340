//! The `date-and-time` type of RFC 6991.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;
use std::time::SystemTime;

use jiff::Timestamp;

use super::Value;
use super::leaf::leaf;
use crate::error::{DataError, quoted};

/// A date and time with its offset, such as `2026-03-01T12:00:00.5+01:00`.
///
/// It keeps its text, so offsets, leap seconds and long fractions survive. Two are equal when they
/// are the same instant. Every time crate converts from and to [`SystemTime`].
#[derive(Clone)]
pub struct DateTime(Box<str>);

leaf!(DateTime, DateTime("".into()), |this| Value::DateTime(this.as_str().into()), Value::DateTime(text) => DateTime(text.into()));

impl DateTime {
    /// The present moment, in UTC.
    pub fn now() -> Self {
        Self::from(SystemTime::now())
    }

    /// The text of RFC 3339.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The instant, or `None` for a date that fits the model's pattern but no calendar. Devices
    /// send `0000-00-00T00:00:00Z` for "never".
    pub fn to_system_time(&self) -> Option<SystemTime> {
        instant(&self.0)?.0.try_into().ok()
    }
}

/// In UTC. A time outside the years 0 to 9999 becomes the nearest that can be written.
impl From<SystemTime> for DateTime {
    fn from(time: SystemTime) -> Self {
        const YEAR_ZERO: Timestamp = Timestamp::constant(-62_167_219_200, 0);
        let nearest = if time < SystemTime::UNIX_EPOCH { YEAR_ZERO } else { Timestamp::MAX };
        Self(Timestamp::try_from(time).unwrap_or(nearest).max(YEAR_ZERO).to_string().into())
    }
}

impl FromStr for DateTime {
    type Err = DataError;

    fn from_str(text: &str) -> Result<Self, DataError> {
        check(text).map(|()| Self(text.into())).map_err(DataError::invalid)
    }
}

pub(super) fn check(text: &str) -> Result<(), String> {
    let fits = |text: &str, form: &str| {
        text.len() == form.len()
            && text
                .bytes()
                .zip(form.bytes())
                .all(|(byte, form)| byte == form || form == b'0' && byte.is_ascii_digit())
    };
    // The 2025 revision makes the offset optional. Older patterns demand it when validating.
    let is_offset =
        |offset: &str| matches!(offset, "Z" | "") || fits(offset, "+00:00") || fits(offset, "-00:00");
    match parts(text) {
        Some((seconds, _, offset)) if fits(seconds, "0000-00-00T00:00:00") && is_offset(offset) => Ok(()),
        _ => Err(format!("{} is not a date and time such as 2026-03-01T12:00:00Z", quoted(text))),
    }
}

/// Up to the seconds, the digits of the fraction, and the offset.
fn parts(text: &str) -> Option<(&str, &str, &str)> {
    let (seconds, rest) = text.split_at_checked(19)?;
    let Some(rest) = rest.strip_prefix('.') else { return Some((seconds, "", rest)) };
    let (fraction, offset) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    (!fraction.is_empty()).then_some((seconds, fraction, offset))
}

/// The instant, and the digits that are finer than a nanosecond.
fn instant(text: &str) -> Option<(Timestamp, &str)> {
    let (seconds, fraction, offset) = parts(text)?;
    let (nanoseconds, finer) = fraction.split_at(fraction.len().min(9));
    Some((format!("{seconds}.{nanoseconds:0<1}{offset}").parse().ok()?, finer.trim_end_matches('0')))
}

pub(super) fn same_instant(a: &str, b: &str) -> bool {
    // jiff reads a leap second as the second before it.
    a == b || a.get(17..19) == b.get(17..19) && instant(a).is_some_and(|a| Some(a) == instant(b))
}

pub(super) fn hash_instant(text: &str, state: &mut impl Hasher) {
    instant(text).ok_or(text).hash(state);
}

impl PartialEq for DateTime {
    fn eq(&self, other: &Self) -> bool {
        same_instant(&self.0, &other.0)
    }
}

impl Eq for DateTime {}

impl Hash for DateTime {
    fn hash<H: Hasher>(&self, state: &mut H) {
        hash_instant(&self.0, state);
    }
}

impl fmt::Display for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl fmt::Debug for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}
