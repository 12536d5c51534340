//! What a call gives: its typed result, and all else that the device said.

use std::ops::{Deref, DerefMut};

use crate::ietf::annotation::ietf_origin::ORIGIN;
use crate::protocol::RpcError;
use crate::{Annotation, DataError, Decoded, Error, Identity, InstanceId};

/// That of RFC 6243 §6, and that of its module, which some devices use.
const DEFAULT_NAMESPACES: [&str; 2] =
    ["urn:ietf:params:xml:ns:netconf:default:1.0", "urn:ietf:params:xml:ns:yang:ietf-netconf-with-defaults"];

/// The result of a call. It dereferences to `T`.
///
/// Devices send nodes that the model lacks and values outside it. The rest is still read, and each
/// of those is a finding: check [`Self::findings`], or use [`Self::strict`].
///
/// An identity or path from a module that the model lacks is read, but JSON cannot name its module.
/// [`json::leave_out_foreign`](crate::json::leave_out_foreign) takes such values out, and lists them.
#[derive(Clone, Debug)]
pub struct Reply<T> {
    decoded: Decoded<T>,
    warnings: Vec<RpcError>,
    routing_engines: Vec<(String, Reply<T>)>,
}

impl<T> Reply<T> {
    pub(super) fn new(decoded: Decoded<T>, warnings: Vec<RpcError>) -> Self {
        for finding in &decoded.findings {
            // Only the path: the message may quote a value that no model marks as secret.
            let path = netconf_syntax::message::printable(&format!("{:#}", finding.path()));
            match finding.hides_data() {
                false => tracing::debug!(path, "the reply has a node that the model lacks"),
                true => {
                    let kind = finding.kind();
                    tracing::warn!(path, ?kind, "a part of the reply could not be read, and is left out")
                }
            }
        }
        Self { decoded, warnings, routing_engines: Vec::new() }
    }

    pub(super) fn with_routing_engines(self, outputs: Vec<(String, Decoded<T>)>) -> Self {
        let reply = |(name, output)| (name, Self::new(output, Vec::new()));
        Self { routing_engines: outputs.into_iter().map(reply).collect(), ..self }
    }

    /// The name and the result of each routing engine, if Junos answered an rpc once for each. Otherwise empty.
    ///
    /// The reply itself holds the first result, and has a finding for each further one.
    pub fn routing_engines(&self) -> &[(String, Reply<T>)] {
        &self.routing_engines
    }

    /// The result alone.
    pub fn into_inner(self) -> T {
        self.decoded.data
    }

    /// The result, or an error if any part of the reply is not in it.
    pub fn strict(self) -> Result<T, Error> {
        match self.decoded.findings.into_iter().next() {
            Some(finding) => Err(Error::InvalidReply(finding)),
            None => Ok(self.decoded.data),
        }
    }

    /// The result, or an error if a value of the model could not be read and so looks unset. Unlike
    /// [`Self::strict`], it accepts nodes that the model lacks.
    ///
    /// A node of the model that came in another namespace is unreadable, unless that namespace is of another
    /// module that the device has.
    pub fn readable(self) -> Result<T, Error> {
        match self.first_unreadable() {
            Some(finding) => Err(Error::InvalidReply(finding.clone())),
            None => Ok(self.decoded.data),
        }
    }

    pub(super) fn first_unreadable(&self) -> Option<&DataError> {
        self.findings().iter().find(|finding| finding.hides_data())
    }

    /// Each unknown node and invalid value. These are not in the result, where they look unset.
    pub fn findings(&self) -> &[DataError] {
        &self.decoded.findings
    }

    /// The device's warnings.
    pub fn warnings(&self) -> &[RpcError] {
        &self.warnings
    }

    /// The metadata on the nodes of the reply.
    pub fn annotations(&self) -> &[Annotation] {
        &self.decoded.annotations
    }

    /// The metadata on the node at a path.
    pub fn annotations_at(&self, path: impl AsRef<InstanceId>) -> impl Iterator<Item = &Annotation> {
        self.annotations().iter().filter(move |annotation| annotation.path() == path.as_ref())
    }

    /// Whether the device marked the leaf at a path as a default, as `report-all-tagged` asks it to.
    pub fn is_default(&self, path: impl AsRef<InstanceId>) -> bool {
        self.annotations_at(path).any(|annotation| {
            annotation.name() == "default"
                && annotation.namespace().is_some_and(|namespace| DEFAULT_NAMESPACES.contains(&namespace))
                && matches!(annotation.text().trim_ascii(), "true" | "1")
        })
    }

    /// Where the node at a path came from: its own origin, or else its closest ancestor's (RFC 8342 §5.3.4).
    pub fn origin(&self, path: impl AsRef<InstanceId>) -> Option<Identity> {
        let above =
            self.annotations().iter().filter(|annotation| path.as_ref().starts_with(annotation.path()));
        let origins =
            above.filter_map(|annotation| Some((annotation.path().steps().len(), annotation.get(&ORIGIN)?)));
        origins.max_by_key(|(depth, _)| *depth).map(|(_, origin)| origin)
    }

    pub(super) fn split(self) -> (T, Reply<()>) {
        let (data, decoded) = self.decoded.split();
        (data, Reply { decoded, warnings: self.warnings, routing_engines: Vec::new() })
    }

    /// Converts the result, and keeps the rest but for [`Self::routing_engines`].
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Reply<U> {
        let (data, rest) = self.decoded.split();
        Reply { decoded: rest.with(convert(data)), warnings: self.warnings, routing_engines: Vec::new() }
    }
}

impl Reply<()> {
    pub(super) fn empty() -> Self {
        Self::new(Decoded::new(()), Vec::new())
    }

    /// For an operation whose output is of no use.
    pub(super) fn of_warnings(mut reply: crate::protocol::RawReply) -> Self {
        Self::new(Decoded::new(()), reply.take_warnings())
    }

    /// For what the device has not done, and had no way to say.
    pub(super) fn with_warning(mut self, message: impl Into<String>) -> Self {
        use crate::protocol::{ErrorTag, ErrorType, Severity};
        let warning = RpcError::new(ErrorType::Application, ErrorTag::Unspecified).with_message(message);
        self.warnings.push(warning.with_severity(Severity::Warning));
        self
    }
}

impl<T> Deref for Reply<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.decoded.data
    }
}

impl<T> DerefMut for Reply<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.decoded.data
    }
}

impl<T: IntoIterator> IntoIterator for Reply<T> {
    type Item = T::Item;
    type IntoIter = T::IntoIter;

    fn into_iter(self) -> T::IntoIter {
        self.into_inner().into_iter()
    }
}
