//! The text of values of the built-in types (RFC 7950 §9). Restrictions are for the caller to check.

use base64::Engine;

use crate::message::{quoted, suggestion};

/// The least and the greatest value of an integer type.
pub fn integer_limits(signed: bool, bits: u8) -> (i128, i128) {
    if signed { (-(1 << (bits - 1)), (1 << (bits - 1)) - 1) } else { (0, (1 << bits) - 1) }
}

/// A `decimal64` times 10 to the power of its fraction digits (RFC 7950 §9.3.1).
pub fn parse_decimal(text: &str, digits: u8) -> Result<i64, String> {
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
pub fn write_decimal(out: &mut String, scaled: i64, digits: u8) {
    let unit = 10_u64.pow(digits.into());
    let mut buffer = itoa::Buffer::new();
    out.push_str(if scaled < 0 { "-" } else { "" });
    out.push_str(buffer.format(scaled.unsigned_abs() / unit));
    out.push('.');
    // Adding the unit keeps the fraction's leading zeros.
    let fraction = buffer.format(unit + scaled.unsigned_abs() % unit)[1..].trim_end_matches('0');
    out.push_str(if fraction.is_empty() { "0" } else { fraction });
}

/// Base64 with any white space, since certificates and keys arrive broken into lines.
pub fn parse_binary(text: &str) -> Result<Vec<u8>, String> {
    let joined: Vec<u8> = text.bytes().filter(|byte| !byte.is_ascii_whitespace()).collect();
    base64::engine::general_purpose::STANDARD
        .decode(joined)
        .map_err(|error| format!("the text is not base64: {error}"))
}

/// The place of a name among those of an enumeration, or of bits.
#[inline]
pub fn parse_label<'a>(names: impl Iterator<Item = &'a str> + Clone, name: &str) -> Result<usize, String> {
    let found = names.clone().position(|known| known == name);
    found.ok_or_else(|| not_one_of(name, &names.collect::<Vec<_>>()))
}

/// The bits that a text sets, in the order of `names`.
pub fn parse_bits<'a>(
    names: impl Iterator<Item = &'a str> + Clone,
    text: &str,
) -> Result<Vec<&'a str>, String> {
    let places = text.split_ascii_whitespace().map(|name| parse_label(names.clone(), name));
    let mut places = places.collect::<Result<Vec<_>, _>>()?;
    places.sort_unstable();
    let set: Vec<&str> = places.into_iter().filter_map(|place| names.clone().nth(place)).collect();
    match set.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => Err(format!("the bit {:?} is named twice", pair[0])),
        None => Ok(set),
    }
}

/// An address of RFC 6991, and its zone without the `%`.
#[inline]
pub fn split_zone(text: &str) -> (&str, Option<&str>) {
    match text.bytes().position(|byte| byte == b'%') {
        Some(mark) if mark + 1 < text.len() => (&text[..mark], Some(&text[mark + 1..])),
        _ => (text, None),
    }
}

#[cold]
fn not_one_of(name: &str, names: &[&str]) -> String {
    const SHOWN: usize = 12;
    let more = if names.len() > SHOWN { ", …" } else { "" };
    let listed = names[..names.len().min(SHOWN)].join(", ");
    format!("{} is not one of {listed}{more}{}", quoted(name), suggestion(name, names.iter().copied()))
}
