//! The XML of vendors' operations, which have no model here.

use crate::DataError;
use crate::data::xml::decode::syntax;
use crate::data::xml::escape;
use crate::data::xml::reader::{Item, Reader};
use crate::protocol::fragment::all_text;

/// An element that holds text. `attributes` is XML of our own, with a space before each.
pub(in crate::client) fn leaf(name: &str, attributes: &str, text: &str) -> Result<String, DataError> {
    let mut xml = format!("<{name}{attributes}>");
    escape::push_text(&mut xml, text).map_err(DataError::invalid)?;
    Ok(format!("{xml}</{name}>"))
}

/// Moves to the next element of this name, at any depth and in any namespace.
pub(super) fn find(reader: &mut Reader<'_>, name: &str) -> Result<bool, DataError> {
    loop {
        let is_top = reader.depth() == 0;
        match reader.next().map_err(syntax)? {
            Item::Element(found) if found == name => return Ok(true),
            Item::End if is_top => return Ok(false),
            _ => {}
        }
    }
}

/// The text in the first element of this name, trimmed.
pub(super) fn text_of(xml: &str, name: &str) -> Result<Option<String>, DataError> {
    let mut reader = Reader::new(xml);
    find(&mut reader, name)?.then(|| all_text(&mut reader).map_err(syntax)).transpose()
}
