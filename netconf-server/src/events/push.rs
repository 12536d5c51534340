//! The updates of YANG-Push (RFC 8641 §3.7), whose changes are a YANG Patch (RFC 8072).

use netconf_runtime::__private::engine::{Node, Step};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::{Feed, OnChange, Trigger};
use crate::access::Access;
use crate::datastores::Datastores;
use crate::device::Device;
use crate::markup::Markup;
use crate::namespace::PUSH;
use crate::read::{Filter, Read, instance_to_xml};
use crate::refusal::Outcome;
use crate::tree::{Change, ChangeKind, Forest, Instance, changes};

/// All but the unreserved characters of RFC 3986 §2.3.
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

pub struct Update<'a> {
    pub device: &'a Device,
    pub access: &'a Access,
    pub feed: &'a Feed,
    pub stores: &'a Datastores,
    pub filter: Filter,
}

impl Update<'_> {
    /// The element of the notification, if there is anything to tell now.
    pub fn write(self, is_whole: bool) -> Outcome<Option<String>> {
        let Self { device, access, feed, stores, .. } = self;
        let trigger = feed.terms().trigger.clone();
        let read = |store| Read { filter: self.filter.clone(), ..Read::new(store, &device.settings) };
        let terms = match trigger {
            Trigger::Events => return Ok(None),
            Trigger::Periodic { store, .. } => {
                return Ok(Some(self.whole(read(store).to_xml(String::new(), device, stores, access))));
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
            return Ok(Some(self.incomplete(if is_whole { "push-update" } else { "push-change-update" })));
        };
        let xml = match known {
            _ if is_whole => Some(self.whole(Ok(content(&now, &[])?))),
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

    fn whole(&self, content: Outcome<String>) -> String {
        match content.inspect_err(|refusal| tracing::warn!(%refusal)) {
            Ok(content) => {
                self.element("push-update", |out| out.element("datastore-contents", |out| out.raw(&content)))
            }
            Err(_) => self.incomplete("push-update"),
        }
    }

    fn incomplete(&self, name: &str) -> String {
        self.element(name, |out| out.leaf("incomplete-update", ""))
    }

    fn element(&self, name: &str, content: impl FnOnce(&mut Markup)) -> String {
        Markup::root(name, PUSH, |out| {
            out.leaf("id", self.feed.id);
            content(out);
        })
    }

    fn patch(&self, terms: &OnChange, before: &Forest, now: &Forest) -> Outcome<Option<String>> {
        let mut edits = Markup::default();
        let is_wanted = |change: &Change| !terms.excluded.iter().any(|it| it == operation(change.kind));
        for (number, change) in changes(before, now).into_iter().filter(is_wanted).enumerate() {
            let steps = &change.path.steps;
            let has_value = !change.is_removal() && change.kind != ChangeKind::Moved;
            let value = has_value.then(|| content(now, steps)).transpose()?;
            edits.element("edit", |out| {
                out.leaf("edit-id", format_args!("edit{}", number + 1));
                out.leaf("operation", operation(change.kind));
                out.leaf("target", resource(steps));
                if matches!(change.kind, ChangeKind::Inserted | ChangeKind::Moved) {
                    let previous = previous(now, steps);
                    out.leaves("point", previous.as_deref().map(resource));
                    out.leaf("where", if previous.is_some() { "after" } else { "first" });
                }
                value.iter().for_each(|value| out.element("value", |out| out.raw(value)));
            });
        }
        if edits.0.is_empty() {
            return Ok(None);
        }
        let mut progress = self.feed.progress();
        progress.patches += 1;
        Ok(Some(self.element("push-change-update", |out| {
            out.element("datastore-changes", |out| {
                out.element("yang-patch", |out| {
                    out.leaf("patch-id", progress.patches - 1);
                    out.raw(&edits.0);
                });
            });
        })))
    }
}

fn content(forest: &Forest, steps: &[Step]) -> Outcome<String> {
    let roots = forest.0.iter().map(|tree| Instance::root(tree));
    Ok(roots.filter_map(|root| root.at(steps)).map(instance_to_xml).collect::<Result<_, _>>()?)
}

fn operation(kind: ChangeKind) -> &'static str {
    match kind {
        ChangeKind::Created => "create",
        ChangeKind::Inserted => "insert",
        ChangeKind::Updated => "replace",
        ChangeKind::Moved => "move",
        ChangeKind::Deleted | ChangeKind::Displaced => "delete",
    }
}

/// The path of the entry before this one.
fn previous(forest: &Forest, steps: &[Step]) -> Option<Vec<Step>> {
    let entry = forest.at(steps)?;
    let previous = Instance { position: entry.position.checked_sub(1)?, ..entry };
    Some([&steps[..steps.len() - 1], &[previous.step()]].concat())
}

/// A data resource identifier (RFC 8040 §3.5.3): `/ietf-interfaces:interfaces/interface=eth0`.
fn resource(steps: &[Step]) -> String {
    let (mut text, mut parent): (_, Option<&Node>) = (String::new(), None);
    for (step, node) in steps.iter().filter_map(|step| Some((step, step.node()?))) {
        text.push('/');
        if parent.replace(node).is_none_or(|parent| parent.module.name != node.module.name) {
            text.extend([node.module.name, ":"]);
        }
        text.push_str(node.name);
        for (index, key) in step.key().iter().enumerate() {
            text.push(if index == 0 { '=' } else { ',' });
            text.extend(utf8_percent_encode(&key.value.text(), RESERVED));
        }
    }
    if text.is_empty() { "/".into() } else { text }
}
