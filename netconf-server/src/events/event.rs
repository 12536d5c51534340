//! Something that happened, as it is kept for subscribers and for replay.

use std::time::SystemTime;

use netconf_runtime::edit::{Change, ChangeKind};
use netconf_runtime::ietf::notification::{NetconfConfigChange, netconf_config_change};
use netconf_runtime::ietf::typedef::ietf_netconf::EditOperationType;
use netconf_runtime::path::Step;
use netconf_runtime::xml::Writer;
use netconf_runtime::{Data, DateTime, InstanceId, Tree};

use crate::access::{Access, Right};
use crate::device::Device;
use crate::namespace::NOTIFICATION;
use crate::read::Filter;
use crate::refusal::Outcome;
use crate::tree::writable_part;

pub struct Event {
    pub time: SystemTime,
    pub content: Tree,
    /// Of a notification that is declared in a container or list.
    pub parent: InstanceId,
    /// Of a `netconf-config-change`. Each subscriber is told those that it may read.
    pub changes: Vec<Change>,
}

/// A `<notification>` that is open for its content.
pub fn envelope(time: SystemTime) -> Writer {
    let mut out = Writer::new();
    out.start("notification").namespace("", NOTIFICATION).leaf("eventTime", DateTime::from(time));
    out
}

impl Event {
    pub fn new(device: &Device, content: &dyn Data) -> Self {
        Self {
            time: device.clock.date(),
            content: Tree::from_data(content),
            parent: InstanceId::default(),
            changes: Vec::new(),
        }
    }

    /// RFC 8341 §3.4.6.
    pub fn is_readable(&self, access: &Access) -> bool {
        let path = [self.parent.steps(), &[Step::new(self.content.node())]].concat();
        access.can_see(self.parent.steps()) && access.permits(Right::Read, &path)
    }

    /// The notification as a user gets it, unless it does not pass the filter.
    pub fn render(&self, device: &Device, access: &Access, filter: &Filter) -> Outcome<Option<String>> {
        let edit: Vec<_> =
            self.changes.iter().filter(|change| access.can_see(change.path.steps())).map(edit).collect();
        let content: &dyn Data = match edit.is_empty() {
            true => &self.content,
            false => &NetconfConfigChange { edit, ..self.content.to_data()? },
        };
        let passes = filter.passes(device, access, content, &self.parent)?;
        Ok(passes.then(|| envelope(self.time).data(&self.parent, content).finish()).transpose()?)
    }
}

fn edit(change: &Change) -> netconf_config_change::Edit {
    let target = writable_part(&change.path);
    let operation = match change.kind {
        _ if target != change.path => EditOperationType::Replace,
        ChangeKind::Created | ChangeKind::Inserted => EditOperationType::Create,
        ChangeKind::Moved => EditOperationType::Merge,
        ChangeKind::Deleted | ChangeKind::Displaced => EditOperationType::Delete,
        _ => EditOperationType::Replace,
    };
    netconf_config_change::Edit { target: Some(target), operation: Some(operation) }
}
