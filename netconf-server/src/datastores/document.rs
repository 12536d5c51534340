//! A whole configuration as a `<config>` document.

use netconf_runtime::edit::Operation;
use netconf_runtime::xml::{self, Item, Reader};
use netconf_runtime::{DataError, DataErrorKind};

use crate::model::Model;
use crate::namespace::BASE;
use crate::tree::Forest;

pub fn write_config(content: &str) -> String {
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<config xmlns=\"{BASE}\">\n{content}</config>\n")
}

/// Reads top-level elements, bare or inside `<config>` or `<data>`. An entry that occurs twice is an error.
pub fn read_config(model: &Model, bytes: &[u8], needs_wrapper: bool) -> Result<Forest, DataError> {
    let text = xml::to_text(bytes)?;
    if needs_wrapper && !matches!(Reader::new(&text).next(), Ok(Item::Element("config")) | Err(_)) {
        return Err(DataError::new(DataErrorKind::Syntax, "it is not a <config> document"));
    }
    let edit = model.config_reader(Operation::Create).read(&mut Reader::new(&text))?.data;
    Forest::of_edit(model.schemas, edit).map_err(|error| match error.kind() {
        DataErrorKind::Exists => {
            let advice =
                "it exists already, perhaps in another spelling; remove one of the two from the file";
            DataError::new(DataErrorKind::Exists, advice).on(error.path().clone())
        }
        _ => error,
    })
}
