//! Why an operation failed, as the client is told.

use std::fmt;

use netconf_runtime::filter::FilterError;
use netconf_runtime::path::Step;
use netconf_runtime::protocol::{ErrorPath, ErrorTag, ErrorType, RpcError, Severity, Version};
use netconf_runtime::{DataError, DataErrorKind, InstanceId, Violations, xml};

use crate::Error;

use crate::log::cut;
use crate::namespace::BASE;

pub(crate) type Outcome<T = ()> = Result<T, Refusal>;

/// The most errors that one reply holds.
pub(crate) const MOST_ERRORS: usize = 100;
/// No more errors are added to a reply of this size.
const MOST_BYTES: usize = 128 << 10;
/// Of one text in an error, which may repeat a request's.
const MOST_TEXT_BYTES: usize = 16 << 10;

/// The `<rpc-error>`s with which a hook, or the server, refuses an operation. Their severity is always `error`.
///
/// ```
/// use netconf_runtime::protocol::ErrorTag;
/// use netconf_server::Refusal;
///
/// let refusal = Refusal::new(ErrorTag::ResourceDenied, "the line card has no room for another VLAN");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Refusal(pub(crate) Vec<RpcError>);

impl Refusal {
    /// One error, of the type `application` unless RFC 6241 has another for the tag.
    ///
    /// Convert an [`RpcError`] to say more.
    pub fn new(tag: ErrorTag, message: impl fmt::Display) -> Self {
        let (error_type, holder) = match tag {
            ErrorTag::MalformedMessage => (ErrorType::Rpc, None),
            // Appendix A: 0 stands for a holder that is no session.
            ErrorTag::LockDenied => (ErrorType::Protocol, Some(0)),
            _ => (ErrorType::Application, None),
        };
        let error = RpcError::new(error_type, tag).with_message(message.to_string());
        Self::from(error).each(|error| error.info.session_id = holder)
    }

    /// An `operation-failed`.
    pub fn failed(message: impl fmt::Display) -> Self {
        Self::new(ErrorTag::OperationFailed, message)
    }

    /// Names the node at fault, by a typed path or an [`InstanceId`].
    ///
    /// It is also the `bad-element` of an error that needs one and has none.
    pub fn at(self, path: impl AsRef<InstanceId>) -> Self {
        use ErrorTag::{BadElement, MissingElement, UnknownElement};
        let name = path.as_ref().steps().last().map(Step::name);
        let path =
            Some(path.as_ref()).filter(|path| !path.is_root()).map(|path| ErrorPath::from(path.to_xpath()));
        self.each(|error| {
            error.path.clone_from(&path);
            if matches!(error.tag, BadElement | MissingElement | UnknownElement)
                && error.info.bad_element.is_none()
            {
                error.info.bad_element = name.map(Into::into);
            }
        })
    }

    /// The errors.
    pub fn errors(&self) -> &[RpcError] {
        &self.0
    }

    pub(crate) fn protocol(tag: ErrorTag, message: impl fmt::Display) -> Self {
        Self::new(tag, message).each(|error| error.error_type = ErrorType::Protocol)
    }

    pub(crate) fn rpc(tag: ErrorTag, message: impl fmt::Display) -> Self {
        Self::new(tag, message).each(|error| error.error_type = ErrorType::Rpc)
    }

    pub(crate) fn element(self, name: &str) -> Self {
        self.each(|error| error.info.bad_element = Some(name.into()))
    }

    pub(crate) fn attribute(self, name: &str) -> Self {
        self.each(|error| error.info.bad_attribute = Some(name.into()))
    }

    pub(crate) fn app_tag(self, tag: &str) -> Self {
        self.each(|error| error.app_tag = Some(tag.into()))
    }

    pub(crate) fn held_by(self, session: u32) -> Self {
        self.each(|error| error.info.session_id = Some(session))
    }

    pub(crate) fn each(mut self, change: impl FnMut(&mut RpcError)) -> Self {
        self.0.iter_mut().for_each(change);
        self
    }

    pub(crate) fn into_xml(self, version: Version) -> String {
        let write = |mut error: RpcError| {
            // RFC 6241 appendix A: this tag is new in base 1.1.
            if error.tag == ErrorTag::MalformedMessage && version == Version::V1_0 {
                error.tag = ErrorTag::OperationFailed;
            }
            let info = &mut error.info;
            for text in
                [&mut error.message, &mut info.bad_element, &mut info.bad_attribute, &mut info.bad_namespace]
            {
                *text = text.as_deref().map(|text| xml::replace_forbidden(text).into());
                text.iter_mut().for_each(|text| cut(text, MOST_TEXT_BYTES));
            }
            error.path = error.path.filter(|path| path.text.len() <= MOST_TEXT_BYTES);
            error.language = error.language.or(Some("en".into()));
            error.to_xml().unwrap_or_else(|fault| {
                Self::new(ErrorTag::OperationFailed, format_args!("the error cannot be written: {fault}"))
                    .into_xml(version)
            })
        };
        let (mut xml, mut errors) = (String::new(), self.0.into_iter().take(MOST_ERRORS));
        while let Some(error) = errors.next().filter(|_| xml.len() < MOST_BYTES) {
            xml += &write(error);
        }
        xml
    }
}

/// Its severity becomes `error`, since a client takes a warning alone for success.
impl From<RpcError> for Refusal {
    fn from(error: RpcError) -> Self {
        Self(vec![error.with_severity(Severity::Error)])
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::failed(error)
    }
}

impl From<Violations> for Refusal {
    fn from(violations: Violations) -> Self {
        Self(violations.into())
    }
}

/// With the tag that RFC 7950 §8.3.1 and §15 give the fault.
impl From<DataError> for Refusal {
    fn from(error: DataError) -> Self {
        let last = error.path().steps().last();
        let element = last.map_or("", Step::name);
        let is_foreign = |namespace: &&str| {
            !matches!(*namespace, "" | BASE) && last.is_some_and(|step| step.module().is_none())
        };
        let foreign = last.and_then(Step::namespace).filter(is_foreign).map(String::from);
        let with = |tag| Self::new(tag, error.message()).at(error.path());
        match (error.kind(), error.subject()) {
            (DataErrorKind::Syntax, _) => Self::rpc(ErrorTag::MalformedMessage, &error),
            (DataErrorKind::UnknownNode, _) if foreign.is_some() => with(ErrorTag::UnknownNamespace)
                .element(element)
                .each(|it| it.info.bad_namespace.clone_from(&foreign)),
            (DataErrorKind::UnknownNode, _) => with(ErrorTag::UnknownElement).element(element),
            (DataErrorKind::UnknownAttribute, name) => {
                with(ErrorTag::UnknownAttribute).element(element).attribute(name.unwrap_or_default())
            }
            (DataErrorKind::BadAttribute, Some(name)) => {
                with(ErrorTag::BadAttribute).element(element).attribute(name)
            }
            (DataErrorKind::BadAttribute, None) => {
                let is_value = last.and_then(|step| step.node()?.ty()).is_some();
                let name = if is_value { "value" } else { "key" };
                with(ErrorTag::BadAttribute).element(element).attribute(name).app_tag("missing-instance")
            }
            (DataErrorKind::Duplicate | DataErrorKind::TwoCases, _) => {
                with(ErrorTag::BadElement).element(element)
            }
            (DataErrorKind::Missing, name) => with(ErrorTag::MissingElement).element(name.unwrap_or(element)),
            (DataErrorKind::Exists, _) => with(ErrorTag::DataExists),
            (DataErrorKind::NotFound, _) => with(ErrorTag::DataMissing),
            _ => with(ErrorTag::InvalidValue),
        }
    }
}

/// The error for a filter that has no result.
pub(crate) fn of_filter(error: FilterError) -> Refusal {
    match error {
        FilterError::TooCostly(cause) => Refusal::new(ErrorTag::ResourceDenied, cause),
        other => Refusal::protocol(ErrorTag::InvalidValue, other),
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = self.0.iter().take(MOST_ERRORS).map(RpcError::to_string).collect();
        f.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Refusal {}
