//! The draft of YANG-Push that IOS XE implements: `ietf-event-notifications` and `ietf-yang-push` of 2016.
//!
//! The requests follow the examples for IOS XE in public clients. The updates follow the one that
//! github.com/fsedano/nmsp-subscription-example recorded from a Catalyst 9800.

use std::fmt::Display;
use std::str::FromStr;

use super::Event;
use super::push::{Payload, Pushed};
use super::subscription::PUSH;
use crate::ietf::notification::push_change_update::datastore_changes::yang_patch::Edit;
use crate::ietf::rpc::establish_subscription::UpdateTrigger;
use crate::protocol::{Capabilities, DRAFT_SUBSCRIPTIONS};
use crate::xml::{Reader, Writer};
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
    Writer::new().start("yp:xpath-filter").xpath(&expression).finish()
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
    while let Some(name) = reader.next_element()? {
        match name {
            "datastore-contents-xml" => payload = Some(Payload::Contents(reader.any_data()?)),
            "datastore-changes-xml" => payload = Some(Payload::Edits(edits(&mut reader)?)),
            // Data in another encoding must not pass for none.
            _ if name.starts_with("datastore-") => {
                return Err(DataError::invalid(format!(
                    "the update has <{name}>, where XML data is expected"
                )));
            }
            _ => {
                is_incomplete |= name == "updates-not-sent";
                reader.skip()?;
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
    while let Some(name) = reader.next_element()? {
        match name {
            "yang-patch" => all.extend(edits(reader)?),
            "edit" => all.push(edit(reader)?),
            "patch-id" | "comment" => _ = reader.skip()?,
            _ => {
                return Err(DataError::invalid(format!("the changes have <{name}>, which is no YANG Patch")));
            }
        }
    }
    Ok(all)
}

fn edit(reader: &mut Reader<'_>) -> Result<Edit, DataError> {
    let mut edit = Edit::new("");
    while let Some(name) = reader.next_element()? {
        match name {
            "operation" => edit.operation = Some(keyword(reader)?),
            "where" => edit.r#where = Some(keyword(reader)?),
            "target" => edit.target = Some(reader.all_text()?),
            "point" => edit.point = Some(reader.all_text()?),
            "value" => edit.value = Some(reader.any_data()?),
            _ => _ = reader.skip()?,
        }
    }
    Ok(edit)
}

fn keyword<T: FromStr<Err = DataError>>(reader: &mut Reader<'_>) -> Result<T, DataError> {
    reader.all_text()?.parse()
}
