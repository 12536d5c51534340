//! Generated types and the engine, without a device.

mod collections;
mod compile_fail;
mod cursor;
mod edits;
mod on_demand;
mod operations;
mod options;
mod paths;
mod tables;
mod values;
mod vendors;
mod xml_faults;
mod xml_round_trip;

use netconf_runtime::{DataError, xml};
use netconf_suite::kinds;

/// Reads elements of the `kinds` model, given without their namespace.
fn read_kinds(top: &str, content: &str) -> Result<kinds::Root, DataError> {
    xml::from_slice(in_kinds(top, content).as_bytes())
}

fn in_kinds(top: &str, content: &str) -> String {
    format!(r#"<{top} xmlns="urn:example:kinds">{content}</{top}>"#)
}
