//! The outermost element of a message, found behind whatever a device prints before it.

use memchr::{memchr, memmem};

use super::Fault;
use crate::xml::{self, Item, Reader, Scanner, split_name};

#[cfg(feature = "client")]
pub(crate) const RPC_END: &str = "</rpc>";

/// Some devices refuse a prefix on `rpc` or on `message-id`.
#[cfg(feature = "client")]
pub(crate) fn rpc_start(message_id: u64) -> String {
    use crate::xml::BASE_NAMESPACE;
    format!("{}<rpc xmlns=\"{BASE_NAMESPACE}\" message-id=\"{message_id}\">", super::DECLARATION)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Hello,
    Rpc,
    Reply,
    Notification,
}

/// What the start tag of a message says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Envelope {
    pub kind: Kind,
    pub message_id: Option<String>,
    /// Huawei's sign that the reply has another page.
    pub set_id: Option<String>,
    /// Where the document begins: at its XML declaration, if it has one.
    pub start: usize,
    /// Where the start tag begins.
    pub root: usize,
}

impl Envelope {
    /// Reads the first bytes of a message. `None` if they hold no whole start tag of one.
    pub fn peek(bytes: &[u8]) -> Result<Option<Self>, Fault> {
        let Some((kind, start, root)) = find_root(bytes)? else { return Ok(None) };
        let Some(tag) = Scanner::new().next_tag(&bytes[root..]) else { return Ok(None) };
        let tag = String::from_utf8_lossy(&bytes[root..][tag.span]);
        let mut reader = Reader::new(&tag);
        reader.next().map_err(Fault::syntax)?;
        let attribute = |name| {
            let named = reader.attributes().iter().filter(|attribute| attribute.name == name);
            named.min_by_key(|attribute| attribute.prefix).map(|attribute| attribute.value.to_string())
        };
        Ok(Some(Self { kind, message_id: attribute("message-id"), set_id: attribute("set-id"), start, root }))
    }

    /// Reads a whole message. `None` if it is only white space, comments or a banner.
    pub fn read(bytes: &[u8]) -> Result<Option<Self>, Fault> {
        if let Some(envelope) = Self::peek(bytes)? {
            return Ok(Some(envelope));
        }
        let text = String::from_utf8_lossy(bytes);
        let mut reader = Reader::new(&text);
        match reader.next() {
            Ok(Item::Element(name)) => Err(Fault::Message(format!("<{name}> is not a NETCONF message"))),
            Ok(_) if find_root(bytes)?.is_some() => {
                Err(Fault::Message("a message ends in its start tag".into()))
            }
            Ok(_) => Ok(None),
            Err(error) => Err(Fault::syntax(error)),
        }
    }

    /// The message from its start tag on, as UTF-8. A message that already is that keeps its buffer.
    pub fn text(&self, mut bytes: Vec<u8>) -> Result<Text, Fault> {
        let document = &bytes[self.start..];
        let decoded = xml::to_text(document).map_err(Fault::message)?;
        let (string, root) = match decoded {
            std::borrow::Cow::Borrowed(_) => {
                // The banner may be in any encoding.
                bytes[..self.root].fill(b' ');
                (String::from_utf8(bytes).map_err(|error| Fault::Message(error.to_string()))?, self.root)
            }
            std::borrow::Cow::Owned(string) => {
                let root = find_root(string.as_bytes())?.map_or(0, |(_, _, root)| root);
                (string, root)
            }
        };
        Ok(Text { string, root })
    }
}

/// A message's outermost element, and the buffer that it arrived in.
#[derive(Clone, PartialEq, Eq)]
pub struct Text {
    string: String,
    root: usize,
}

impl Text {
    pub fn new(element: String) -> Self {
        Self { string: element, root: 0 }
    }

    pub fn as_str(&self) -> &str {
        self.string[self.root..].trim_ascii_end()
    }

    pub fn into_string(mut self) -> String {
        self.string.truncate(self.root + self.as_str().len());
        self.string.drain(..self.root);
        self.string
    }
}

impl std::fmt::Debug for Text {
    /// A message may hold secrets.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} bytes", self.as_str().len())
    }
}

/// Goes by local name, since Junos sends envelopes in no namespace.
fn find_root(bytes: &[u8]) -> Result<Option<(Kind, usize, usize)>, Fault> {
    let (mut at, mut declaration) = (0, None);
    while let Some(found) = memchr(b'<', &bytes[at..]) {
        let (open, rest) = (at + found, &bytes[at + found + 1..]);
        at = open + 1;
        if rest.starts_with(b"!--") {
            let Some(length) = memmem::find(rest, b"-->") else { return Ok(None) };
            at += length;
        } else if rest.starts_with(b"!DOCTYPE") {
            return Err(Fault::Message("a DTD is not allowed (RFC 6241 §3.2)".into()));
        } else if rest.starts_with(b"?xml") {
            declaration = Some(open);
        } else {
            let ends_name = |byte: &u8| matches!(byte, b'<' | b'>' | b'/') || byte.is_ascii_whitespace();
            let Some(length) = rest.iter().position(ends_name) else { return Ok(None) };
            let kind = match split_name(str::from_utf8(&rest[..length]).unwrap_or("")).1 {
                "hello" => Kind::Hello,
                "rpc" => Kind::Rpc,
                "rpc-reply" => Kind::Reply,
                "notification" => Kind::Notification,
                _ => continue,
            };
            return Ok(Some((kind, declaration.unwrap_or(open), open)));
        }
    }
    Ok(None)
}
