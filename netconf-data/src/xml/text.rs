//! Text on its way into and out of XML.

use std::borrow::Cow;

use super::decode::Mode;
use super::{document, escape};
use crate::decoded::Decoded;
use crate::error::DataError;
use crate::tree::{Data, Typed};

/// The text of a document, by its byte-order mark or the encoding that it declares.
///
/// Bytes that the encoding does not allow become [`DAMAGED`](super::DAMAGED), which [`check_text`] refuses.
pub fn to_text(bytes: &[u8]) -> Result<Cow<'_, str>, DataError> {
    document::text_of(bytes)
}

/// Fails if the text holds a character that XML cannot carry, even as a reference.
pub fn check_text(text: &str) -> Result<(), DataError> {
    escape::check(text).map_err(DataError::invalid)
}

/// The text, with U+FFFD in place of each character that XML cannot carry.
pub fn replace_forbidden(text: &str) -> Cow<'_, str> {
    let is_forbidden = |character: char| escape::check(character.encode_utf8(&mut [0; 4])).is_err();
    if escape::check(text).is_ok() { text.into() } else { text.replace(is_forbidden, "\u{FFFD}").into() }
}

/// Reads text into data that holds nothing yet, such as [`Tree::of`](crate::Tree::of) the input of an rpc.
pub fn read_into<T: Data>(mut empty: T, text: &str, mode: Mode) -> Result<Decoded<T>, DataError> {
    let node = empty.node();
    Ok(document::read(&mut empty, node, text, mode)?.with(empty))
}

/// As [`read_into`], for a generated type.
pub fn read_as<T: Typed>(text: &str, mode: Mode) -> Result<Decoded<T>, DataError> {
    read_into(T::blank(), text, mode)
}
