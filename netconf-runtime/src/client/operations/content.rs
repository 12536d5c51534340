//! What the operations that write take their configuration from, and where they put it.

use std::fmt;

use super::Datastore;
use crate::client::Session;
use crate::edit::Operation;
use crate::{AnyData, Data, DataError, Edit, Error};

/// A place that the device itself reads or writes, such as `file:///backup.xml` (RFC 6241 §8.8).
#[derive(Clone, PartialEq, Eq)]
pub struct Url(pub(super) String);

impl Url {
    /// Its scheme must be one that the device's `:url` capability lists.
    pub fn new(url: impl Into<String>) -> Self {
        Self(url.into())
    }

    fn scheme(&self) -> &str {
        self.0.split_once(':').map_or("", |(scheme, _)| scheme)
    }
}

/// Shows only the scheme, since a URL may hold a password.
impl fmt::Debug for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Url({}:…)", self.scheme())
    }
}

/// What an edit holds: an [`Edit`], a `&Root` or `&Tree` to merge, XML as [`AnyData`], or a [`Url`].
#[derive(Clone, Debug)]
pub struct Content(pub(super) ContentKind);

/// A whole configuration: a [`Datastore`], a `&Root` or `&Tree`, XML as [`AnyData`], or a [`Url`].
#[derive(Clone, Debug)]
pub struct Source(pub(super) SourceKind);

/// Where a whole configuration goes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Target {
    /// A datastore of the device.
    Datastore(Datastore),
    /// A place that the device can write to.
    Url(Url),
}

#[derive(Clone, Debug)]
pub(super) enum SourceKind {
    Datastore(Datastore),
    Url(Url),
    Inline(Inline),
}

#[derive(Clone, Debug)]
pub(super) enum ContentKind {
    Url(Url),
    Inline(Inline),
}

#[derive(Clone, Debug)]
pub(super) enum Inline {
    Edit(Edit),
    Xml(AnyData),
}

impl Inline {
    pub fn into_whole(self) -> Result<AnyData, DataError> {
        self.into_xml(Operation::Merge)
    }

    /// What goes inside `<config>`, given the request's default operation.
    pub fn into_xml(self, default: Operation) -> Result<AnyData, DataError> {
        match self {
            Self::Edit(edit) => edit.to_content(default),
            Self::Xml(xml) => Ok(xml),
        }
    }
}

macro_rules! conversions {
    ($($(for<$data:ident>)? |$value:ident: $from:ty| -> $to:ty { $body:expr })*) => {$(
        impl$(<$data: Data>)? From<$from> for $to {
            fn from($value: $from) -> Self {
                $body
            }
        }
    )*};
}
conversions! {
    |edit: Edit| -> Content { Self(ContentKind::Inline(Inline::Edit(edit))) }
    |xml: AnyData| -> Content { Self(ContentKind::Inline(Inline::Xml(xml))) }
    |url: Url| -> Content { Self(ContentKind::Url(url)) }
    |datastore: Datastore| -> Source { Self(SourceKind::Datastore(datastore)) }
    for<T> |data: &T| -> Source { Self(SourceKind::Inline(Inline::Edit(data.into()))) }
    |xml: AnyData| -> Source { Self(SourceKind::Inline(Inline::Xml(xml))) }
    |url: Url| -> Source { Self(SourceKind::Url(url)) }
    |datastore: Datastore| -> Target { Self::Datastore(datastore) }
    |url: Url| -> Target { Self::Url(url) }
}

/// For an `&Edit`, and for a `&Root` or `&Tree` to merge.
impl<'a, T> From<&'a T> for Content
where
    &'a T: Into<Edit>,
{
    fn from(edit: &'a T) -> Self {
        Self(ContentKind::Inline(Inline::Edit(edit.into())))
    }
}

impl Session {
    pub(super) fn check_source(&self, place: SourceKind) -> Result<SourceKind, Error> {
        match &place {
            SourceKind::Datastore(datastore) => self.check_datastore(&(*datastore).into()),
            SourceKind::Url(url) => self.check_url(url),
            SourceKind::Inline(inline) => self.check_inline(inline),
        }?;
        Ok(place)
    }

    pub(super) fn check_target(&self, target: Target) -> Result<Target, Error> {
        match &target {
            Target::Datastore(datastore) => self.check_datastore(&(*datastore).into()),
            Target::Url(url) => self.check_url(url),
        }?;
        Ok(target)
    }

    pub(super) fn check_inline(&self, inline: &Inline) -> Result<(), Error> {
        match inline {
            Inline::Edit(edit) => self.check_edit(edit),
            Inline::Xml(_) => Ok(()),
        }
    }

    pub(super) fn check_url(&self, url: &Url) -> Result<(), Error> {
        let scheme = url.scheme();
        let is_listed = self.capabilities().get(":url").is_some_and(|capability| {
            // Junos calls the parameter `protocol`.
            let mut listed = capability.list("scheme").chain(capability.list("protocol")).peekable();
            listed.peek().is_none() || listed.any(|listed| listed.eq_ignore_ascii_case(scheme))
        });
        self.require_that(is_listed, "a URL", &format!(":url?scheme={scheme}"))
    }
}
