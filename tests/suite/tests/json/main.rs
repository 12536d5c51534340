//! JSON (RFC 7951), and serde in its shape.

mod anydata;
mod faults;
mod formats;
mod metadata;
mod round_trip;
mod serde_derives;
mod spellings;
mod yaml;

use netconf_runtime::{DataError, json};
use netconf_suite::kinds;
use serde_json::Value;

const AWKWARD_XML: &[u8] = include_bytes!("../../samples/awkward.xml");
const AWKWARD_JSON: &str = include_str!("../../samples/awkward.json");

/// The JSON value of a text, by another parser.
#[track_caller]
fn value(text: &str) -> Value {
    serde_json::from_str(text).unwrap_or_else(|error| panic!("{error} in {text}"))
}

fn in_values(members: &str) -> String {
    format!(r#"{{"kinds:values":{{{members}}}}}"#)
}

fn read_values(members: &str) -> Result<kinds::Root, DataError> {
    json::from_slice(in_values(members).as_bytes())
}
