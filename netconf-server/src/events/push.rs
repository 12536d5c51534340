//! The updates of YANG-Push (RFC 8641 §3.7), whose changes are a YANG Patch (RFC 8072).

use std::sync::Arc;

use netconf_runtime::edit::{Change, ChangeKind};
use netconf_runtime::filter::Selection;
use netconf_runtime::ietf::typedef::ietf_yang_push::ChangeType;
use netconf_runtime::xml::Writer;
use netconf_runtime::{Cursor, InstanceId, Tree};

use super::churn::Churn;
use super::outbox::Moment;
use super::{Feed, Known, OnChange, Trigger, envelope};
use crate::access::Access;
use crate::device::Device;
use crate::log::quoted;
use crate::memory::{Share, forest_bytes};
use crate::namespace::PUSH;
use crate::read::{Filter, Read};
use crate::refusal::{Outcome, Refusal};
use crate::tree::Forest;

pub struct Update<'a> {
    pub device: &'a Device,
    pub access: &'a Access,
    pub feed: &'a Feed,
    pub filter: Filter,
    pub at: Moment,
}

impl Update<'_> {
    /// The notification, if there is anything to tell now.
    pub fn write(self, is_whole: bool) -> Outcome<Option<String>> {
        let (Self { device, access, feed, .. }, stores) = (&self, &*self.at.stores);
        let trigger = feed.terms().trigger.clone();
        let read = |store| Read { filter: self.filter.clone(), ..Read::new(store, &device.settings) };
        let terms = match trigger {
            Trigger::Events => return Ok(None),
            Trigger::Periodic { store, .. } => {
                return self.whole(|out| read(store).write(out, device, stores, access)).map(Some);
            }
            Trigger::OnChange(terms) => terms,
        };
        if is_whole {
            feed.progress().patches = 0;
        }
        let seen = (feed.progress().known.as_ref())
            .filter(|known| !is_whole && known.generation >= stores.generation)
            .map(|known| known.latest.clone());
        let is_news = seen.is_none();
        let Ok(now) =
            seen.map_or_else(|| read(terms.store).to_forest(device, stores, access), Ok).inspect_err(log)
        else {
            return self.incomplete(if is_whole { "push-update" } else { "push-change-update" }).map(Some);
        };
        // Only this session's task touches it, so it need not stay under the lock.
        let known = feed.progress().known.take().filter(|_| !is_whole);
        let (told, latest) = (now.clone(), now.clone());
        let mut known = known.unwrap_or(Known {
            told,
            latest,
            generation: 0,
            churn: Churn::default(),
            share: Share::default(),
        });
        let is_quiet = !terms.dampening.is_zero() && self.at.elapsed < feed.progress().quiet_until;
        if is_quiet || !known.churn.is_empty() {
            known.churn.note(known.latest.changes_to(&now));
        }
        (known.latest, known.generation) = (now, known.generation.max(stores.generation));
        let xml = match (is_whole, is_quiet) {
            (true, _) => Some(self.whole(|out| {
                write_value(out, &known.latest, &InstanceId::default());
                Ok(())
            })?),
            (false, true) => None,
            (false, false) => {
                let xml = self.patch(&terms, &known)?;
                known.churn = Churn::default();
                xml
            }
        };
        if known.churn.is_empty() {
            known.told = known.latest.clone();
        }
        if is_news {
            self.count_copies(&mut known, stores.get(terms.store))?;
        }

        let mut progress = feed.progress();
        if xml.is_some() {
            progress.quiet_until = device.clock.elapsed().saturating_add(terms.dampening);
        }
        // RFC 8641 §3.3: during the dampening period, changes gather.
        if !known.churn.is_empty() {
            progress.due = Some(progress.quiet_until);
            device.wake_at(progress.quiet_until);
        }
        progress.known = Some(known);
        Ok(xml)
    }

    /// A selection that is the datastore itself takes no memory of its own.
    fn count_copies(&self, known: &mut Known, datastore: &Forest) -> Outcome {
        let own = Forest::from_fn(|side| match Arc::ptr_eq(&known.latest[side], &datastore[side]) {
            true => Tree::new(datastore[side].schema()).into(),
            false => known.latest[side].clone(),
        });
        // While changes gather, what was told last is an older version, which nobody else may hold.
        let told = if known.churn.is_empty() { 0 } else { forest_bytes(&known.told) };
        self.feed.peer.account.keep_copy(&mut known.share, forest_bytes(&own) + told + known.churn.bytes)
    }

    fn whole(&self, contents: impl FnOnce(&mut Writer) -> Outcome) -> Outcome<String> {
        let mut out = self.start("push-update");
        let written = contents(out.start("datastore-contents")).and_then(|()| Ok(out.finish()?));
        written.inspect_err(log).or_else(|_| self.incomplete("push-update"))
    }

    fn incomplete(&self, name: &str) -> Outcome<String> {
        Ok(self.start(name).leaf("incomplete-update", "").finish()?)
    }

    fn start(&self, name: &str) -> Writer {
        let mut out = envelope(self.at.date);
        out.start(name).namespace("", PUSH).leaf("id", self.feed.id);
        out
    }

    fn patch(&self, terms: &OnChange, known: &Known) -> Outcome<Option<String>> {
        let mut changes = known.churn.with_net_changes(&known.told, &known.latest);
        changes.retain(|change| !terms.excluded.contains(&change_type(change.kind)));
        if changes.is_empty() && !known.churn.is_incomplete() {
            return Ok(None);
        }
        let mut out = self.start("push-change-update");
        let id = self.feed.progress().patches;
        out.start("datastore-changes").start("yang-patch").leaf("patch-id", id);
        for (number, change) in (1..).zip(&changes) {
            write_edit(&mut out, number, change, &known.latest);
        }
        if known.churn.is_incomplete() {
            out.end().end().leaf("incomplete-update", "");
        }
        // RFC 8641 §3.7.
        self.feed.progress().patches = id.wrapping_add(1);
        Ok(Some(out.finish()?))
    }
}

fn log(refusal: &Refusal) {
    tracing::warn!(cause = ?quoted(refusal), "an update is incomplete");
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
