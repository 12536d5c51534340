//! One notification, and its reading as a type of a model.

use std::ops::Deref;

use crate::client::{Reply, nested};
use crate::data::schema::{Kind, Node};
use crate::data::tree::Fields;
use crate::data::xml::decode::{Mode, syntax};
use crate::data::xml::document;
use crate::data::xml::reader::Reader;
use crate::protocol::RawNotification;
use crate::{DataError, DateTime, Error, InstanceId, Notification, Schema, Tree};

/// A notification of any kind. Ask it for each type that you know, and the rest stays readable as XML.
///
/// ```text
/// if let Some(alarm) = event.typed::<model::notification::Alarm>()? {
///     println!("{:?}", alarm.text);
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Event(pub(super) RawNotification);

/// A notification that was read as `N`. It dereferences to that, through a [`Reply`] with its findings.
#[derive(Clone, Debug)]
pub struct Notice<N> {
    content: Reply<N>,
    time: Option<DateTime>,
    parent: InstanceId,
}

impl From<RawNotification> for Event {
    fn from(raw: RawNotification) -> Self {
        Self(raw)
    }
}

impl Event {
    /// When it happened, unless the device left that out or garbled it.
    pub fn time(&self) -> Option<DateTime> {
        self.0.event_time()?.parse().ok()
    }

    /// The name of its outermost element, without a prefix. For a nested one, that is a data node.
    pub fn name(&self) -> Option<&str> {
        Some(self.content().ok()??.1)
    }

    /// The namespace of that element.
    pub fn namespace(&self) -> Option<String> {
        Some(self.content().ok()??.0.namespace().into())
    }

    /// The whole `<notification>` element.
    pub fn as_xml(&self) -> &str {
        self.0.as_str()
    }

    /// Reads it as `N`, which may be top-level or nested in data. `None` if it is of another kind.
    pub fn typed<N: Notification>(&self) -> Result<Option<Notice<N>>, Error> {
        let wanted = N::schema_node();
        // A fault in an event of another kind is none of this call's business.
        let top =
            std::iter::successors(Some(wanted), |node| node.data_parent().filter(|it| it.parent().is_some()));
        let name = self.content().map_err(Error::InvalidReply)?.map(|(_, name)| name);
        if name != top.last().map(|node| node.name) {
            return Ok(None);
        }
        self.read(N::schema(), |node| std::ptr::eq(node, wanted).then(N::blank))
    }

    /// Reads it by a model that was loaded at run time. `None` if the model has no such notification.
    pub fn untyped(&self, schema: &'static Schema) -> Result<Option<Notice<Tree>>, Error> {
        self.read(schema, |node| matches!(node.kind, Kind::Notification).then(|| Tree::of(node)))
    }

    fn read<T: Fields>(
        &self,
        schema: &'static Schema,
        blank: impl FnOnce(&'static Node) -> Option<T>,
    ) -> Result<Option<Notice<T>>, Error> {
        let read = || {
            let Some((mut reader, name)) = self.content()? else { return Ok(None) };
            let Some(found) = nested::find(&mut reader, name, schema.root())? else { return Ok(None) };
            let Some(mut content) = blank(found.node) else { return Ok(None) };
            let decoded = document::read(&mut content, found.node, &found.xml, Mode::Reply)?;
            let content = Reply::new(decoded.with(content), Vec::new());
            Ok(Some(Notice { content, time: self.time(), parent: found.parent }))
        };
        read().map_err(Error::InvalidReply)
    }

    /// A reader that has just opened the event's own element, and the name of that.
    pub(super) fn content(&self) -> Result<Option<(Reader<'_>, &str)>, DataError> {
        content(&self.0)
    }

    /// Whether it ends a subscription of RFC 5277. Devices disagree on its namespace.
    pub(in crate::client) fn is_completion(raw: &RawNotification) -> bool {
        matches!(content(raw), Ok(Some((_, "notificationComplete"))))
    }
}

fn content(raw: &RawNotification) -> Result<Option<(Reader<'_>, &str)>, DataError> {
    let mut reader = Reader::new(raw.as_str());
    reader.next_element().map_err(syntax)?;
    while let Some(name) = reader.next_element().map_err(syntax)? {
        if name != "eventTime" {
            return Ok(Some((reader, name)));
        }
        reader.skip().map_err(syntax)?;
    }
    Ok(None)
}

impl<N> Notice<N> {
    /// When it happened, unless the device left that out or garbled it.
    pub fn time(&self) -> Option<DateTime> {
        self.time.clone()
    }

    /// The container or list entry that it is about. It is the root for a top-level notification.
    pub fn parent(&self) -> &InstanceId {
        &self.parent
    }

    /// The content with its findings.
    pub fn into_reply(self) -> Reply<N> {
        self.content
    }

    /// The content alone.
    pub fn into_inner(self) -> N {
        self.content.into_inner()
    }
}

impl<N> Deref for Notice<N> {
    type Target = Reply<N>;

    fn deref(&self) -> &Reply<N> {
        &self.content
    }
}
