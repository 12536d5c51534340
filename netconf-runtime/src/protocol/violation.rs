//! A violation of the model as the `<rpc-error>` of RFC 7950 §15.

use super::{ErrorPath, ErrorTag, ErrorType, RpcError};

use crate::data::validate::{Violation, Violations};
use crate::data::value::XPath;
use crate::data::xml::escape::{self, push_attribute, push_text};

const YANG_NAMESPACE: &str = "urn:ietf:params:xml:ns:yang:1";

impl Violation {
    /// The `error-tag` of RFC 7950 §8.3.1 and §15.
    pub fn error_tag(&self) -> ErrorTag {
        self.tag_name().into()
    }
}

/// The message is the model's `error-message` if it has one, and ours otherwise.
impl From<&Violation> for RpcError {
    fn from(violation: &Violation) -> Self {
        let mut error = Self::new(ErrorType::Application, violation.error_tag());
        let message = violation.error_message().unwrap_or(violation.message());
        error.message =
            Some(message.replace(|it: char| escape::check(it.encode_utf8(&mut [0; 4])).is_err(), "\u{FFFD}"));
        error.app_tag = violation.app_tag().map(Into::into);
        error.path = Some(violation.path().to_xpath().into());
        error.info.bad_element = violation.bad_element().map(Into::into);
        let choice =
            violation.missing_choice().and_then(|name| element("missing-choice", &ErrorPath::new(name)));
        let leaves =
            violation.non_unique().iter().filter_map(|leaf| element("non-unique", &leaf.to_xpath().into()));
        error.info.other = leaves.chain(choice).collect();
        error
    }
}

impl From<Violation> for RpcError {
    fn from(violation: Violation) -> Self {
        Self::from(&violation)
    }
}

impl From<Violations> for Vec<RpcError> {
    fn from(violations: Violations) -> Self {
        violations.iter().map(RpcError::from).collect()
    }
}

/// With the prefixes that the expression binds.
impl From<XPath> for ErrorPath {
    fn from(xpath: XPath) -> Self {
        xpath
            .prefixes()
            .fold(Self::new(xpath.as_str()), |path, (prefix, namespace)| path.with_prefix(prefix, namespace))
    }
}

fn element(name: &str, content: &ErrorPath) -> Option<String> {
    let mut xml = format!("<{name} xmlns=\"{YANG_NAMESPACE}\"");
    for (prefix, namespace) in &content.prefixes {
        push_attribute(&mut xml, &format!("xmlns:{prefix}"), namespace).ok()?;
    }
    xml.push('>');
    push_text(&mut xml, &content.text).ok()?;
    Some(format!("{xml}</{name}>"))
}
