//! `get-schema` (RFC 6022 §3.1).

use super::call::decode;
use crate::client::awaitable::awaitable;
use crate::client::modules::MONITORING;
use crate::client::{Reply, Session};
use crate::ietf::rpc;
use crate::xml::Reader;
use crate::{DataError, DataErrorKind, Decoded, Error, Identity, xml};

/// A `get-schema`. Await it to send it.
#[must_use = "nothing is sent until it is awaited"]
pub struct GetSchema<'a> {
    session: &'a Session,
    request: rpc::GetSchema,
}

impl Session {
    /// Downloads the text of a module or submodule. [`Self::modules`] lists them.
    pub fn get_schema(&self, name: impl Into<String>) -> GetSchema<'_> {
        GetSchema { session: self, request: rpc::GetSchema::new(name.into()) }
    }
}

impl GetSchema<'_> {
    /// Which revision, for a device that has several.
    pub fn revision(mut self, revision: impl Into<String>) -> Self {
        self.request.version = Some(revision.into());
        self
    }

    /// Another language than YANG, such as `ietf::identity::ietf_netconf_monitoring::YIN`.
    pub fn format(mut self, format: Identity) -> Self {
        self.request.format = Some(format);
        self
    }

    async fn send(self) -> Result<Reply<String>, Error> {
        let capabilities = self.session.capabilities();
        // A device with the YANG library may leave every module out of its hello.
        let may_have_it = capabilities.has(MONITORING) || capabilities.has(":yang-library");
        self.session.require_that(may_have_it, "get-schema", MONITORING)?;
        decode(self.session.call_xml(xml::to_string(&self.request)?).await?, |reply| {
            source(reply).map(Decoded::new)
        })
    }
}

/// YANG is the text of `data`, and YIN its element.
fn source(reply: &str) -> Result<String, DataError> {
    let mut reader = Reader::new(reply);
    reader.next_element()?;
    while let Some(name) = reader.next_element()? {
        if name != "data" {
            reader.skip()?;
            continue;
        }
        let data = reader.detach()?;
        let mut reader = Reader::new(&data);
        reader.next_element()?;
        if let Some(text) = reader.text()? {
            return Ok(text.into_owned());
        }
        let mut reader = Reader::new(&data);
        reader.next_element().and_then(|_| reader.next_element())?;
        return reader.detach();
    }
    Err(DataError::new(DataErrorKind::Missing, "there is no <data> element"))
}

awaitable!(GetSchema => Reply<String>);
