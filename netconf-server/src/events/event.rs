//! Something that happened, as it is kept for subscribers and for replay.

use std::time::SystemTime;

use netconf_runtime::__private::engine::requests::{Mode, read_document};
use netconf_runtime::__private::engine::{Encoder, Node, Step};
use netconf_runtime::{DateTime, InstanceId, Tree};

use crate::access::{Access, Right};
use crate::device::Device;
use crate::element::Element;
use crate::markup::Markup;
use crate::namespace::NOTIFICATION;
use crate::read::{Filter, matches_event};
use crate::refusal::{Outcome, Refusal, of_xpath};
use crate::tree::{Change, ChangeKind};

pub struct Event {
    pub time: SystemTime,
    pub node: &'static Node,
    /// Of a notification that is declared in a container or list.
    pub parent: InstanceId,
    /// What is inside its element.
    pub content: String,
    /// Of a `netconf-config-change`. Each subscriber is told those that it may read.
    pub changes: Vec<Change>,
}

pub fn envelope(time: SystemTime, content: &str) -> String {
    Markup::root("notification", NOTIFICATION, |out| {
        out.leaf("eventTime", DateTime::from(time));
        out.raw(content);
    })
}

impl Event {
    pub fn new(device: &Device, node: &'static Node, content: String) -> Self {
        Self { time: device.clock.date(), node, parent: InstanceId::default(), content, changes: Vec::new() }
    }

    /// RFC 8341 §3.4.6.
    pub fn is_readable(&self, access: &Access) -> bool {
        let path = [&self.parent.steps[..], &[Step::new(self.node)]].concat();
        access.can_see(&self.parent.steps) && access.permits(Right::Read, &path)
    }

    /// The notification as a user gets it, unless it does not pass the filter.
    pub fn render(&self, device: &Device, access: &Access, filter: &Filter) -> Outcome<Option<String>> {
        let element = Markup::of(self.node, |out| {
            out.raw(&self.content);
            for change in self.changes.iter().filter(|change| access.can_see(&change.path.steps)) {
                out.element("edit", |out| {
                    out.path("target", &change.path);
                    out.leaf("operation", operation(change.kind));
                });
            }
        });
        let mut whole = Encoder::default();
        whole.below(&self.parent, &element)?;

        let mut work = device.settings.limits.filter_work;
        let passes = match filter {
            Filter::Everything => true,
            Filter::Subtree(filter) => {
                matches_event(filter, &Element::parse_own(&whole.out)?, true, &mut work)
                    .ok_or_else(|| Refusal::failed("the filter takes too much work"))?
            }
            Filter::XPath(queries) => {
                let mut data = Tree::of(self.node);
                read_document(&mut data, self.node, &element, Mode::Forgiving)?;
                let parent = Some(&self.parent).filter(|parent| !parent.is_root());
                queries[device.model.part(self.node)].matches(&data, parent, work).map_err(of_xpath)?
            }
        };
        Ok(passes.then(|| envelope(self.time, &whole.out)))
    }
}

fn operation(kind: ChangeKind) -> &'static str {
    match kind {
        ChangeKind::Created | ChangeKind::Inserted => "create",
        ChangeKind::Updated => "replace",
        ChangeKind::Moved => "merge",
        ChangeKind::Deleted | ChangeKind::Displaced => "delete",
    }
}
