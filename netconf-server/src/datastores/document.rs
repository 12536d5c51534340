//! A whole configuration as a `<config>` document.

use netconf_runtime::__private::engine::Operation;
use netconf_runtime::__private::engine::requests::{ConfigReader, Item, Reader, syntax, text_of};
use netconf_runtime::{DataError, DataErrorKind};

use crate::model::Model;
use crate::namespace::BASE;
use crate::tree::Forest;

pub fn write_config(content: &str) -> String {
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<config xmlns=\"{BASE}\">\n{content}</config>\n")
}

/// Reads top-level elements, bare or inside `<config>` or `<data>`. An entry that occurs twice is an error.
pub fn read_config(model: &Model, bytes: &[u8], needs_wrapper: bool) -> Result<Forest, DataError> {
    let text = text_of(bytes)?;
    if needs_wrapper && !matches!(Reader::new(&text).next().map_err(syntax)?, Item::Element("config")) {
        return Err(DataError::new(DataErrorKind::Syntax, "it is not a <config> document"));
    }
    let mut reader = ConfigReader { beside: &model.beside, passed_over: None };
    let edit = reader.read(&mut Reader::new(&text), model.schemas[0], Operation::Create)?;
    Forest::of_edits(model.schemas, &edit.top, Operation::Create)
}
