//! [`AnyData`] between its two encodings.
//!
//! Data of the model's own top-level nodes is converted by its types. Other content is converted
//! by its looks, which needs only that the model knows the modules. JSON is kept as it was read.

mod from_xml;
mod to_xml;

use std::borrow::Cow;

use super::member::split;
use super::opaque::Json;
use crate::error::{DataError, quoted};
use crate::schema::{Module, Schema};
use crate::value::AnyData;
use crate::xml::charset::DAMAGED;

/// Content that came from JSON.
#[derive(Clone)]
pub(crate) struct JsonForm {
    /// The error is why there is none, after XML was appended.
    pub value: Result<Json, String>,
    /// The module of the members that name none.
    pub holder: &'static Module,
    /// Why it has no XML.
    pub xml_fault: Option<String>,
}

impl AnyData {
    /// Takes an object of members that name their modules, or any JSON value for an `anyxml`.
    ///
    /// It can be written as XML if the model has those modules.
    pub fn from_json(schema: &'static Schema, json: &str) -> Result<Self, DataError> {
        Self::of_json(Json::parse(json)?, schema.root().module).map_err(DataError::invalid)
    }

    /// The content as JSON. If it came from XML, the model must have the modules of its namespaces.
    pub fn to_json(&self, schema: &'static Schema) -> Result<String, DataError> {
        self.json_in(schema.root().module).map(|json| json.to_string()).map_err(DataError::invalid)
    }

    /// The error is the cause.
    pub(crate) fn of_json(value: Json, holder: &'static Module) -> Result<Self, String> {
        check(&value)?;
        let (content, xml_fault) = match to_xml::convert(&value, holder) {
            Ok(content) => (content, None),
            Err(cause) => {
                (Self::default(), Some(format!("this content came from JSON and has no XML: {cause}")))
            }
        };
        Ok(content.with_json(JsonForm { value: Ok(value), holder, xml_fault }))
    }

    /// The content as a node of this module holds it. The error is the cause.
    pub(crate) fn json_in(&self, holder: &'static Module) -> Result<Cow<'_, Json>, String> {
        match self.json() {
            Some(JsonForm { value: Err(cause), .. }) => Err(cause.clone()),
            Some(JsonForm { value: Ok(value), holder: own, .. }) if own.name == holder.name => {
                Ok(Cow::Borrowed(value))
            }
            Some(JsonForm { value: Ok(value), holder: own, .. }) => {
                Ok(Cow::Owned(qualified(value.clone(), own)))
            }
            None => from_xml::convert(self, holder)
                .map(Cow::Owned)
                .map_err(|cause| format!("this content came from XML and has no JSON: {cause}")),
        }
    }

    /// The JSON of this content followed by `more`, if either came from JSON.
    pub(crate) fn joined_json(&self, more: &Self) -> Option<JsonForm> {
        let holder = self.json().or(more.json())?.holder;
        let value = match (self.json_in(holder), more.json_in(holder)) {
            (Ok(first), Ok(second)) => join(first.into_owned(), second.into_owned()),
            (Err(cause), _) | (_, Err(cause)) => Err(cause),
        };
        let xml_fault = [self, more].iter().find_map(|part| part.json()?.xml_fault.clone());
        Some(JsonForm { value, holder, xml_fault })
    }
}

fn qualified(mut value: Json, module: &Module) -> Json {
    if let Json::Object(members) = &mut value {
        for (name, _) in
            members.iter_mut().filter(|(name, _)| split(name).0.is_none() && !module.name.is_empty())
        {
            name.insert_str(usize::from(name.starts_with('@')), &format!("{}:", module.name));
        }
    }
    value
}

fn join(first: Json, second: Json) -> Result<Json, String> {
    match (first, second) {
        (Json::Object(none), other) | (other, Json::Object(none)) if none.is_empty() => Ok(other),
        (Json::Object(mut members), Json::Object(more)) => {
            for (name, value) in more {
                match (members.iter_mut().find(|(taken, _)| *taken == name), value) {
                    (None, value) => members.push((name, value)),
                    (Some((_, Json::Array(items))), Json::Array(more)) => items.extend(more),
                    _ => return Err(format!("the member {} was appended twice", quoted(&name))),
                }
            }
            Ok(Json::Object(members))
        }
        _ => Err("JSON cannot hold content that was appended to a bare value".into()),
    }
}

/// RFC 7951 §5.5 and §5.6 ask for I-JSON: valid text, and no name twice in an object.
fn check(value: &Json) -> Result<(), String> {
    let check_text = |text: &str| match text.contains(DAMAGED) {
        true => Err("the text holds bytes that are not valid in its encoding".to_owned()),
        false => Ok(()),
    };
    match value {
        Json::String(text) => check_text(text),
        Json::Array(items) => items.iter().try_for_each(check),
        Json::Object(members) => {
            let mut names = foldhash::HashSet::default();
            members.iter().try_for_each(|(name, value)| match names.insert(name) {
                true => check_text(name).and_then(|()| check(value)),
                false => Err(format!("the member {} occurs twice", quoted(name))),
            })
        }
        _ => Ok(()),
    }
}
