//! Operations that tell of a failure in their own output, without an `rpc-error`.
//!
//! The shapes of Junos's are those captured from releases 25.4 and 26.2 for github.com/lasseh/netconf.

use std::collections::BTreeMap;

use super::reply::has_element;
use super::{ErrorTag, ErrorType, RpcError, Severity};
use crate::DataError;
use crate::xml::{BASE_NAMESPACE, Reader, split_name};

/// Of the draft before RFC 8639, which IOS XE implements.
pub(crate) const DRAFT_SUBSCRIPTIONS: &str = "urn:ietf:params:xml:ns:yang:ietf-event-notifications";

/// What the elements of a reply that are not modelled data say of its outcome.
#[derive(Clone, Debug, Default)]
pub(super) struct Results {
    failure: Option<RpcError>,
    has_commit_results: bool,
    has_success: bool,
    /// Unlike a success of the check alone.
    pub has_committed: bool,
    /// Whether each routing engine has reported a success. One may be named twice, first without it.
    engines: BTreeMap<String, bool>,
    engine: Option<String>,
    /// The element opened last is a `routing-engine`, which starts with its name.
    expects_name: bool,
}

impl Results {
    /// A quick look for what [`Self::note`] would act on.
    pub fn may_be_in(xml: &str) -> bool {
        ["commit-results", "load-error-count"].iter().any(|name| has_element(xml.as_bytes(), name))
    }

    /// Looks at the element that has just opened, and may read it to its end.
    pub fn note(&mut self, name: &str, reader: &mut Reader<'_>) -> Result<(), DataError> {
        let is_engine_name = std::mem::replace(&mut self.expects_name, name == "routing-engine");
        match name {
            "commit-results" if is_junos(reader) => self.has_commit_results = true,
            "name" if is_engine_name && self.has_commit_results => {
                let engine = reader.all_text()?;
                self.engines.entry(engine.clone()).or_default();
                self.engine = Some(engine);
            }
            "commit-success" | "commit-check-success" => {
                self.has_success = true;
                self.has_committed |= name == "commit-success";
                self.engines.extend(self.engine.take().map(|engine| (engine, true)));
            }
            // A private candidate that conflicts with another's commit gets only this and a warning.
            "load-error-count" if is_junos(reader) => {
                let count = reader.all_text()?;
                if count.parse() != Ok(0_u64) {
                    self.failure = Some(failure(format!("the load-error-count is {count}")));
                }
            }
            "subscription-result" if reader.namespace() == DRAFT_SUBSCRIPTIONS => {
                let identity = reader.all_text()?;
                let result = split_name(&identity).1;
                if result != "ok" {
                    self.failure = Some(failure("the subscription-result is not ok").with_app_tag(result));
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// The error of an operation that is known to have failed.
    pub fn take_failure(&mut self) -> Option<RpcError> {
        self.failure.take()
    }

    /// What is amiss with commit results. After an `<ok/>` it is only a warning.
    pub fn doubt(&self, is_ok: bool) -> Option<RpcError> {
        let silent = self.engines.iter().filter(|(_, has_success)| !**has_success);
        let silent: Vec<&str> = silent.map(|(engine, _)| engine.as_str()).collect();
        if silent.is_empty() {
            return (self.has_commit_results && !self.has_success && !is_ok).then(no_success);
        }
        let error = failure(format!("the commit results have no success for {}", silent.join(", ")));
        Some(error.with_severity(if is_ok { Severity::Warning } else { Severity::Error }))
    }
}

/// Another vendor's model may use the same names for something else.
fn is_junos(reader: &Reader<'_>) -> bool {
    let namespace = reader.namespace();
    ["", BASE_NAMESPACE].contains(&namespace) || namespace.contains(".juniper.net/")
}

pub(super) fn no_success() -> RpcError {
    failure("the reply to the commit has neither a success nor an error")
}

fn failure(message: impl Into<String>) -> RpcError {
    RpcError::new(ErrorType::Application, ErrorTag::OperationFailed).with_message(message)
}
