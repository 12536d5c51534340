//! A violation of the model as the `<rpc-error>` of RFC 7950 §15.

use super::{ErrorPath, ErrorTag, ErrorType, RpcError};
use crate::data::path::InstanceId;
use crate::data::validate::{Violation, Violations};
use crate::data::value::{Naming, Prefixes};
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
        error.path = error_path(violation.path());
        error.info.bad_element = violation.bad_element().map(Into::into);
        let choice =
            violation.missing_choice().and_then(|name| element("missing-choice", &ErrorPath::new(name)));
        let leaves =
            violation.non_unique().iter().filter_map(|leaf| element("non-unique", &error_path(leaf)?));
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

/// A key that is itself at fault may be one that XML cannot carry. The path then ends before it.
fn error_path(path: &InstanceId) -> Option<ErrorPath> {
    let schema = path.steps.iter().find_map(|step| step.node()).map(|node| node.schema());
    let mut path = path.clone();
    loop {
        let (mut text, mut prefixes) = (String::new(), Prefixes::new(schema));
        if path.write_xpath(&mut text, &mut Naming::Xml(&mut prefixes)).is_ok()
            && escape::check(&text).is_ok()
        {
            return Some(
                prefixes.iter().fold(ErrorPath::new(text), |path, (prefix, to)| path.with_prefix(prefix, to)),
            );
        }
        let last = path.steps.last_mut()?;
        if std::mem::take(&mut last.predicates).is_empty() {
            path.steps.pop();
        }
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
