//! What a call gives: its typed result, and all else that the device said.

use std::ops::{Deref, DerefMut};

use crate::protocol::RpcError;
use crate::{Annotation, DataError, DataErrorKind, Decoded, Error, InstanceId};

/// The result of a call. It dereferences to `T`.
///
/// Devices send nodes that the model lacks and values outside it. The rest is still read, and each
/// of those is a finding: check [`Self::findings`], or use [`Self::strict`].
#[derive(Clone, Debug)]
pub struct Reply<T> {
    decoded: Decoded<T>,
    warnings: Vec<RpcError>,
}

impl<T> Reply<T> {
    pub(super) fn new(decoded: Decoded<T>, warnings: Vec<RpcError>) -> Self {
        for finding in &decoded.findings {
            // Only the path: the message may quote a value that no model marks as secret.
            let path = crate::data::error::printable(&format!("{:#}", finding.path()));
            match finding.kind() {
                DataErrorKind::UnknownNode => {
                    tracing::debug!(path, "the reply has a node that the model lacks")
                }
                kind => tracing::warn!(path, ?kind, "a part of the reply could not be read, and is left out"),
            }
        }
        Self { decoded, warnings }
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

    /// Converts the result, and keeps the rest.
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Reply<U> {
        let Decoded { data, findings, annotations } = self.decoded;
        Reply { decoded: Decoded { data: convert(data), findings, annotations }, warnings: self.warnings }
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
