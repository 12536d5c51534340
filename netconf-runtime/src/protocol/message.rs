//! The four kinds of message.

use super::envelope::{Envelope, Kind, Text};
use super::{DECLARATION, Fault, Hello, RawReply};
use crate::DataError;
use crate::xml::{self, BASE_NAMESPACE, Reader, Writer};

/// A message, told by its outermost element.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Message {
    /// `<hello>`.
    Hello(Hello),
    /// `<rpc>`.
    Rpc(RawRpc),
    /// `<rpc-reply>`.
    Reply(RawReply),
    /// `<notification>`.
    Notification(RawNotification),
}

impl Message {
    /// Reads one unframed message, passing over any banner before it. `None` if there is only a banner.
    pub fn parse(bytes: Vec<u8>) -> Result<Option<Self>, Fault> {
        Envelope::read(&bytes)?.map(|envelope| Self::open(envelope, bytes)).transpose()
    }

    pub(crate) fn open(envelope: Envelope, bytes: Vec<u8>) -> Result<Self, Fault> {
        let text = envelope.text(bytes)?;
        Ok(match envelope.kind {
            Kind::Hello => Self::Hello(read(text.as_str(), Hello::read)?),
            Kind::Rpc => Self::Rpc(RawRpc { text, message_id: envelope.message_id }),
            Kind::Reply => Self::Reply(RawReply::read(envelope, text)?),
            Kind::Notification => Self::Notification(RawNotification { text }),
        })
    }
}

/// Runs `step` on a reader of `xml`.
pub(super) fn read<'a, T>(
    xml: &'a str,
    step: impl FnOnce(&mut Reader<'a>) -> Result<T, DataError>,
) -> Result<T, Fault> {
    step(&mut Reader::new(xml)).map_err(Fault::syntax)
}

/// An `<rpc>` whose operation has not been read yet.
#[derive(Clone, Debug)]
pub struct RawRpc {
    text: Text,
    message_id: Option<String>,
}

impl RawRpc {
    /// The `<rpc>` element.
    pub fn as_str(&self) -> &str {
        self.text.as_str()
    }

    /// Its `message-id`, without which a server answers `missing-attribute` (RFC 6241 §4.1).
    pub fn message_id(&self) -> Option<&str> {
        self.message_id.as_deref()
    }

    /// The whole reply around `content`, which must be XML. It repeats every attribute (RFC 6241 §4.2).
    pub fn reply(&self, content: &str) -> Result<String, Fault> {
        let mut reader = Reader::new(self.as_str());
        reader.next().map_err(Fault::syntax)?;
        // A request with a prefix may give the default namespace to something else, which must stay so.
        let keeps_default = reader.namespace() == BASE_NAMESPACE
            && reader.bindings().any(|(prefix, namespace)| prefix.is_empty() && namespace != BASE_NAMESPACE);
        let tag = if keeps_default { reader.tag() } else { "rpc" };
        let mut writer = Writer::new();
        writer.raw(DECLARATION).start(&format!("{tag}-reply"));
        let base = (!keeps_default).then_some(("", BASE_NAMESPACE));
        let own = reader.bindings().filter(|(prefix, _)| keeps_default || !prefix.is_empty());
        base.into_iter().chain(own).for_each(|(prefix, namespace)| _ = writer.namespace(prefix, namespace));
        xml::check_text(content).map_err(Fault::message)?;
        let declared = keeps_default.then(|| read(content, in_base_namespace)).transpose()?;
        let content = declared.as_deref().unwrap_or(content);
        writer.attributes_of(&reader).raw(content).finish().map_err(Fault::message)
    }
}

/// The elements, with NETCONF's as the default namespace of each that declares none.
fn in_base_namespace(reader: &mut Reader<'_>) -> Result<String, DataError> {
    let (source, mut xml, mut written) = (reader.source(), String::new(), 0);
    while reader.next_element()?.is_some() {
        if reader.own_bindings().all(|(prefix, _)| !prefix.is_empty()) {
            let after_name = reader.offset() + "<".len() + reader.tag().len();
            xml.extend([&source[written..after_name], " xmlns=\"", BASE_NAMESPACE, "\""]);
            written = after_name;
        }
        reader.skip()?;
    }
    Ok(xml + &source[written..])
}

/// A `<notification>` whose event has not been read yet (RFC 5277 §4).
#[derive(Clone, Debug)]
pub struct RawNotification {
    text: Text,
}

impl RawNotification {
    /// The `<notification>` element.
    pub fn as_str(&self) -> &str {
        self.text.as_str()
    }

    /// The text of its `eventTime`, if it has one that can be read.
    pub fn event_time(&self) -> Option<String> {
        let mut reader = Reader::new(self.as_str());
        reader.next().ok()?;
        while reader.next_element().ok()?? != "eventTime" {
            reader.skip().ok()?;
        }
        reader.all_text().ok()
    }
}
