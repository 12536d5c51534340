//! One notification, and its reading as a type of a model.

use std::ops::Deref;

use crate::client::Reply;
use crate::protocol::RawNotification;
use crate::schema::{Node, NodeKind};
use crate::xml::{self, Mode, Nested, Reader};
use crate::{DataError, DateTime, Decoded, Error, InstanceId, Notification, Schema, Tree};

/// A notification of any kind. Ask it for each type that you know, and the rest stays readable as XML.
///
/// ```
/// use netconf_runtime::{Error, client::Event, ietf as model};
///
/// fn show(event: &Event) -> Result<(), Error> {
///     match event.typed::<model::notification::NetconfSessionStart>()? {
///         Some(start) => println!("{:?} logged in", start.username),
///         None => println!("{}", event.as_xml()),
///     }
///     Ok(())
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
        let wanted = Node::of::<N>();
        // A fault in an event of another kind is none of this call's business.
        let top =
            std::iter::successors(Some(wanted), |node| node.data_parent().filter(|it| it.parent().is_some()));
        let name = self.content().map_err(Error::InvalidReply)?.map(|(_, name)| name);
        if name != top.last().map(|node| node.name()) {
            return Ok(None);
        }
        self.read(N::schema(), |node, text| (node == wanted).then(|| xml::read_as(text, Mode::Reply)))
    }

    /// Reads it by a model that was loaded at run time. `None` if the model has no such notification.
    pub fn untyped(&self, schema: &'static Schema) -> Result<Option<Notice<Tree>>, Error> {
        self.read(schema, |node, text| {
            (node.kind() == NodeKind::Notification).then(|| xml::read_into(Tree::of(node), text, Mode::Reply))
        })
    }

    fn read<T>(
        &self,
        schema: &'static Schema,
        decode: impl FnOnce(&'static Node, &str) -> Option<Result<Decoded<T>, DataError>>,
    ) -> Result<Option<Notice<T>>, Error> {
        let read = || {
            let Some((mut reader, _)) = self.content()? else { return Ok(None) };
            let Some(found) = Nested::find(&mut reader, schema, Mode::Reply)? else { return Ok(None) };
            let Some(decoded) = decode(found.node, &found.xml) else { return Ok(None) };
            let content = Reply::new(decoded?, Vec::new());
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
    reader.next_element()?;
    while let Some(name) = reader.next_element()? {
        if name != "eventTime" {
            return Ok(Some((reader, name)));
        }
        reader.skip()?;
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
