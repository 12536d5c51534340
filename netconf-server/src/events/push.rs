//! The updates of YANG-Push (RFC 8641 §3.7), whose changes are a YANG Patch (RFC 8072).

use std::time::SystemTime;

use netconf_runtime::edit::{Change, ChangeKind};
use netconf_runtime::filter::Selection;
use netconf_runtime::ietf::typedef::ietf_yang_push::ChangeType;
use netconf_runtime::xml::Writer;
use netconf_runtime::{Cursor, InstanceId};

use super::{Feed, OnChange, Trigger, envelope};
use crate::access::Access;
use crate::datastores::Datastores;
use crate::device::Device;
use crate::namespace::PUSH;
use crate::read::{Filter, Read};
use crate::refusal::Outcome;
use crate::tree::Forest;

pub struct Update<'a> {
    pub device: &'a Device,
    pub access: &'a Access,
    pub feed: &'a Feed,
    pub stores: &'a Datastores,
    pub filter: Filter,
    pub time: SystemTime,
}

impl Update<'_> {
    /// The notification, if there is anything to tell now.
    pub fn write(self, is_whole: bool) -> Outcome<Option<String>> {
        let Self { device, access, feed, stores, .. } = self;
        let trigger = feed.terms().trigger.clone();
        let read = |store| Read { filter: self.filter.clone(), ..Read::new(store, &device.settings) };
        let terms = match trigger {
            Trigger::Events => return Ok(None),
            Trigger::Periodic { store, .. } => {
                return self.whole(|out| read(store).write(out, device, stores, access)).map(Some);
            }
            Trigger::OnChange(terms) => terms,
        };
        let known = feed.progress().known.clone();
        if !is_whole
            && known
                .as_ref()
                .is_some_and(|(_, generation)| *generation >= stores.generation || self.must_wait())
        {
            return Ok(None);
        }
        let Ok(now) = read(terms.store)
            .to_forest(device, stores, access)
            .inspect_err(|refusal| tracing::warn!(%refusal))
        else {
            return self.incomplete(if is_whole { "push-update" } else { "push-change-update" }).map(Some);
        };
        let xml = match known {
            _ if is_whole => Some(self.whole(|out| {
                write_value(out, &now, &InstanceId::default());
                Ok(())
            })?),
            Some((before, _)) => self.patch(&terms, &before, &now)?,
            None => None,
        };
        let mut progress = feed.progress();
        progress.known = Some((now, stores.generation));
        if xml.is_some() {
            progress.quiet_until = device.clock.elapsed().saturating_add(terms.dampening);
        }
        Ok(xml)
    }

    /// RFC 8641 §3.3: during the dampening period, changes gather.
    fn must_wait(&self) -> bool {
        let mut progress = self.feed.progress();
        let is_quiet = self.device.clock.elapsed() < progress.quiet_until;
        if is_quiet {
            progress.due = Some(progress.quiet_until);
            self.device.wake_at(progress.quiet_until);
        }
        is_quiet
    }

    fn whole(&self, contents: impl FnOnce(&mut Writer) -> Outcome) -> Outcome<String> {
        let mut out = self.start("push-update");
        let written = contents(out.start("datastore-contents")).and_then(|()| Ok(out.finish()?));
        written.inspect_err(|refusal| tracing::warn!(%refusal)).or_else(|_| self.incomplete("push-update"))
    }

    fn incomplete(&self, name: &str) -> Outcome<String> {
        Ok(self.start(name).leaf("incomplete-update", "").finish()?)
    }

    fn start(&self, name: &str) -> Writer {
        let mut out = envelope(self.time);
        out.start(name).namespace("", PUSH).leaf("id", self.feed.id);
        out
    }

    fn patch(&self, terms: &OnChange, before: &Forest, now: &Forest) -> Outcome<Option<String>> {
        let mut changes = before.changes_to(now);
        changes.retain(|change| !terms.excluded.contains(&change_type(change.kind)));
        if changes.is_empty() {
            return Ok(None);
        }
        let mut out = self.start("push-change-update");
        out.start("datastore-changes").start("yang-patch").leaf("patch-id", self.feed.progress().patches);
        for (number, change) in (1..).zip(&changes) {
            write_edit(&mut out, number, change, now);
        }
        self.feed.progress().patches += 1;
        Ok(Some(out.finish()?))
    }
}

fn write_edit(out: &mut Writer, number: u64, change: &Change, now: &Forest) {
    let operation = change_type(change.kind);
    out.start("edit").leaf("edit-id", format_args!("edit{number}")).leaf("operation", operation);
    out.leaf("target", change.path.to_resource());
    if matches!(operation, ChangeType::Insert | ChangeType::Move) {
        match now.at(change.path.steps()).as_ref().and_then(Cursor::previous) {
            Some(previous) => out.leaf("point", previous.path().to_resource()).leaf("where", "after"),
            None => out.leaf("where", "first"),
        };
    }
    if !matches!(operation, ChangeType::Delete | ChangeType::Move) {
        write_value(out.start("value"), now, &change.path);
        out.end();
    }
    out.end();
}

fn write_value(out: &mut Writer, forest: &Forest, path: &InstanceId) {
    for cursor in forest.iter().filter_map(|tree| tree.cursor().follow(path.steps())) {
        out.selection(&cursor, &Selection::ALL);
    }
}

fn change_type(kind: ChangeKind) -> ChangeType {
    match kind {
        ChangeKind::Created => ChangeType::Create,
        ChangeKind::Inserted => ChangeType::Insert,
        ChangeKind::Moved => ChangeType::Move,
        ChangeKind::Deleted | ChangeKind::Displaced => ChangeType::Delete,
        _ => ChangeType::Replace,
    }
}
