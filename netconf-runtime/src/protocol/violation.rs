//! A violation of the model as the `<rpc-error>` of RFC 7950 §15.

use super::{ErrorPath, ErrorType, RpcError};
use crate::xml::{self, Writer, YANG_NAMESPACE};
use crate::{Violation, XPath};

/// The message is the model's `error-message` if it has one, and ours otherwise.
impl From<&Violation> for RpcError {
    fn from(violation: &Violation) -> Self {
        let mut error = Self::new(ErrorType::Application, violation.error_tag());
        let message = violation.error_message().unwrap_or(violation.message());
        error.message = Some(xml::replace_forbidden(message).into());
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

/// With the prefixes that the expression binds.
impl From<XPath> for ErrorPath {
    fn from(xpath: XPath) -> Self {
        xpath
            .prefixes()
            .fold(Self::new(xpath.as_str()), |path, (prefix, namespace)| path.with_prefix(prefix, namespace))
    }
}

fn element(name: &str, content: &ErrorPath) -> Option<String> {
    let mut xml = Writer::new();
    content.write(&mut xml, name, Some(YANG_NAMESPACE));
    xml.finish().ok()
}
