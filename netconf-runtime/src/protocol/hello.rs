//! The first message of each side (RFC 6241 §8.1).

use super::{Capabilities, DECLARATION, Fault};
use crate::DataError;
use crate::xml::{BASE_NAMESPACE, Reader, Writer};

/// A `<hello>`. It is always framed with `]]>]]>`, whichever version follows (RFC 6242 §4.1).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hello {
    /// What the sender can do.
    pub capabilities: Capabilities,
    /// A server must send one, and a client must not.
    pub session_id: Option<u32>,
}

impl Hello {
    /// A client's hello.
    pub fn client(capabilities: Capabilities) -> Self {
        Self { capabilities, session_id: None }
    }

    /// A server's hello.
    pub fn server(capabilities: Capabilities, session_id: u32) -> Self {
        Self { capabilities, session_id: Some(session_id) }
    }

    /// The whole message. Fails if a capability holds a character that XML cannot carry.
    pub fn to_xml(&self) -> Result<String, Fault> {
        let mut writer = Writer::new();
        writer.raw(DECLARATION).start("hello").namespace("", BASE_NAMESPACE).start("capabilities");
        for capability in self.capabilities.iter() {
            writer.leaf("capability", capability.as_str());
        }
        writer.end();
        if let Some(id) = self.session_id {
            writer.leaf("session-id", id);
        }
        writer.finish().map_err(Fault::message)
    }

    pub(super) fn read(reader: &mut Reader<'_>) -> Result<Self, DataError> {
        let mut hello = Self::client(Capabilities::default());
        reader.next_element()?;
        while let Some(name) = reader.next_element()? {
            match name {
                "capabilities" => {
                    while let Some(name) = reader.next_element()? {
                        let uri = reader.all_text()?;
                        hello.capabilities.extend((name == "capability" && !uri.is_empty()).then_some(uri));
                    }
                }
                "session-id" => {
                    let (offset, id) = (reader.offset(), reader.all_text()?);
                    let cause = format!("the session-id {id:?} is not a 32-bit number");
                    hello.session_id = Some(id.parse().map_err(|_| reader.error(offset, cause))?);
                }
                _ => _ = reader.skip()?,
            }
        }
        Ok(hello)
    }
}
