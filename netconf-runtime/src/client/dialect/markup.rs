//! The XML of vendors' operations, which have no model here.

use crate::DataError;
use crate::xml::{Item, Reader, Writer};

/// An element that holds text. Without a namespace, it is in that of its parent.
pub(in crate::client) fn leaf(name: &str, namespace: Option<&str>, text: &str) -> Result<String, DataError> {
    let mut writer = Writer::new();
    writer.start(name);
    if let Some(namespace) = namespace {
        writer.namespace("", namespace);
    }
    writer.text(text).finish()
}

/// Moves to the next element of this name, at any depth and in any namespace.
pub(super) fn find(reader: &mut Reader<'_>, name: &str) -> Result<bool, DataError> {
    loop {
        let is_top = reader.depth() == 0;
        match reader.next()? {
            Item::Element(found) if found == name => return Ok(true),
            Item::End if is_top => return Ok(false),
            _ => {}
        }
    }
}

/// The text in the first element of this name, trimmed.
pub(super) fn text_of(xml: &str, name: &str) -> Result<Option<String>, DataError> {
    let mut reader = Reader::new(xml);
    find(&mut reader, name)?.then(|| reader.all_text()).transpose()
}
