//! The draft of YANG-Push that IOS XE implements: `ietf-event-notifications` and `ietf-yang-push` of 2016.
//!
//! The requests follow the examples for IOS XE in public clients. The updates follow the one that
//! github.com/fsedano/nmsp-subscription-example recorded from a Catalyst 9800.

use std::fmt::Display;
use std::str::FromStr;

use super::Event;
use super::push::{Payload, Pushed};
use super::subscription::PUSH;
use crate::data::value::{Naming, Prefixes};
use crate::data::xml::capture::Capture;
use crate::data::xml::decode::syntax;
use crate::data::xml::escape;
use crate::data::xml::reader::Reader;
use crate::ietf::notification::push_change_update::datastore_changes::yang_patch::Edit;
use crate::ietf::rpc::establish_subscription::UpdateTrigger;
use crate::protocol::fragment::all_text;
use crate::protocol::{Capabilities, DRAFT_SUBSCRIPTIONS};
use crate::{AnyData, DataError, Datastore, Filter, Identity};

/// The year of RFC 8641, whose module has the draft's name and namespace.
const PUBLISHED: &str = "2019";

pub(super) fn is_announced(hello: &Capabilities) -> bool {
    let has_standard = hello.module("ietf-subscribed-notifications").is_some()
        || hello.module("ietf-yang-push").and_then(|module| module.revision()) >= Some(PUBLISHED);
    hello.module("ietf-event-notifications").is_some() && !has_standard
}

pub(super) fn lacks(what: impl Display) -> DataError {
    DataError::invalid(format!("the device has a draft of YANG-Push, which has no {what}"))
}

pub(super) fn establish(
    datastore: &Identity,
    filter: &Filter,
    trigger: &UpdateTrigger,
) -> Result<String, DataError> {
    // Its one stream has the running configuration and the state.
    if ![Datastore::Running, Datastore::Operational].into_iter().any(|it| *datastore == Identity::from(it)) {
        return Err(lacks(format_args!("datastore {}; use operational or running", datastore.name())));
    }
    let mut parameters = format!("<stream>yp:yang-push</stream>{}", xpath_filter(filter)?);
    match trigger {
        UpdateTrigger::Periodic(periodic) => {
            parameters += &leaf("period", periodic.period);
            parameters.extend(periodic.anchor_time.iter().map(|time| leaf("anchor-time", time)));
        }
        UpdateTrigger::OnChange(on_change) => {
            // This leaf is what asks for changes, so it is sent even with its default.
            parameters += &leaf("dampening-period", on_change.dampening_period.unwrap_or(0));
            parameters.extend((on_change.sync_on_start == Some(false)).then_some("<yp:no-synch-on-start/>"));
            parameters.extend(on_change.excluded_change.iter().map(|kind| leaf("excluded-change", kind)));
        }
    }
    Ok(operation("establish-subscription", &parameters))
}

/// `parameter` is `period` or `dampening-period`.
pub(super) fn modify(id: u32, parameter: &str, centiseconds: u32) -> String {
    let parameters = format!("<subscription-id>{id}</subscription-id>{}", leaf(parameter, centiseconds));
    operation("modify-subscription", &parameters)
}

pub(super) fn delete(id: u32) -> String {
    operation("delete-subscription", &format!("<subscription-id>{id}</subscription-id>"))
}

fn operation(name: &str, parameters: &str) -> String {
    format!("<{name} xmlns=\"{DRAFT_SUBSCRIPTIONS}\" xmlns:yp=\"{PUSH}\">{parameters}</{name}>")
}

/// For a value that needs no escaping.
fn leaf(name: &str, value: impl Display) -> String {
    format!("<yp:{name}>{value}</yp:{name}>")
}

/// The device knows each module's own prefix, so one that nothing declares is sent as it is.
fn xpath_filter(filter: &Filter) -> Result<String, DataError> {
    let expression = filter.to_xpath()?.ok_or_else(|| lacks("subtree filter; give a path or XPath"))?;
    let (mut text, mut prefixes) = (String::new(), Prefixes::new(None));
    prefixes.bind_exactly("yp", PUSH);
    expression.write(&mut text, &mut Naming::Xml(&mut prefixes)).map_err(DataError::invalid)?;
    let mut xml = String::from("<yp:xpath-filter");
    for (prefix, namespace) in prefixes.iter().filter(|(prefix, _)| *prefix != "yp") {
        escape::push_attribute(&mut xml, &format!("xmlns:{prefix}"), namespace)
            .map_err(DataError::invalid)?;
    }
    xml.push('>');
    escape::push_text(&mut xml, &text).map_err(DataError::invalid)?;
    Ok(xml + "</yp:xpath-filter>")
}

/// The id in the reply to [`establish`].
pub(super) fn id(reply: &str) -> Option<u32> {
    let mut reader = Reader::new(reply);
    reader.next_element().ok()?;
    super::subscription::id_inside(&mut reader)
}

/// `None` if the event is no update.
pub(super) fn read(event: &Event) -> Result<Option<Pushed>, DataError> {
    let Some((mut reader, kind @ ("push-update" | "push-change-update"))) = event.content()? else {
        return Ok(None);
    };
    let (mut payload, mut is_incomplete) = (None, false);
    while let Some(name) = reader.next_element().map_err(syntax)? {
        match name {
            "datastore-contents-xml" => payload = Some(Payload::Contents(content(&mut reader)?)),
            "datastore-changes-xml" => payload = Some(Payload::Edits(edits(&mut reader)?)),
            // Data in another encoding must not pass for none.
            _ if name.starts_with("datastore-") => {
                return Err(DataError::invalid(format!(
                    "the update has <{name}>, where XML data is expected"
                )));
            }
            _ => {
                is_incomplete |= name == "updates-not-sent";
                reader.skip().map_err(syntax)?;
            }
        }
    }
    let payload = payload.unwrap_or_else(|| match kind {
        "push-update" => Payload::Contents(AnyData::default()),
        _ => Payload::Edits(Vec::new()),
    });
    Ok(Some(Pushed { payload, is_incomplete }))
}

fn edits(reader: &mut Reader<'_>) -> Result<Vec<Edit>, DataError> {
    let mut all = Vec::new();
    while let Some(name) = reader.next_element().map_err(syntax)? {
        match name {
            "yang-patch" => all.extend(edits(reader)?),
            "edit" => all.push(edit(reader)?),
            "patch-id" | "comment" => _ = reader.skip().map_err(syntax)?,
            _ => {
                return Err(DataError::invalid(format!("the changes have <{name}>, which is no YANG Patch")));
            }
        }
    }
    Ok(all)
}

fn edit(reader: &mut Reader<'_>) -> Result<Edit, DataError> {
    let mut edit = Edit::new("");
    while let Some(name) = reader.next_element().map_err(syntax)? {
        match name {
            "operation" => edit.operation = Some(keyword(reader)?),
            "where" => edit.r#where = Some(keyword(reader)?),
            "target" => edit.target = Some(all_text(reader).map_err(syntax)?),
            "point" => edit.point = Some(all_text(reader).map_err(syntax)?),
            "value" => edit.value = Some(content(reader)?),
            _ => _ = reader.skip().map_err(syntax)?,
        }
    }
    Ok(edit)
}

fn keyword<T: FromStr<Err = DataError>>(reader: &mut Reader<'_>) -> Result<T, DataError> {
    all_text(reader).map_err(syntax)?.parse()
}

fn content(reader: &mut Reader<'_>) -> Result<AnyData, DataError> {
    let mut capture = Capture::new(false);
    capture.content(reader)?;
    capture.finish()
}
