//! What is checked before a request is sent: the device's capabilities, and the values in it.

use std::sync::atomic::Ordering;

use super::Session;
use crate::edit::Operation;
use crate::protocol::Version;
use crate::{Data, Edit, Error, Filter, Validator};

#[derive(Clone, Copy)]
pub(super) struct Checks {
    pub capabilities: bool,
    pub values: bool,
    pub locks: bool,
}

impl Session {
    /// A handle to the same session that also sends what the device's hello rules out. That includes
    /// `remove` on base 1.0, `insert` on netconfd, and calls during a subscription without `:interleave`.
    #[must_use]
    pub fn without_capability_checks(&self) -> Self {
        let mut session = self.clone();
        session.checks.capabilities = false;
        session
    }

    /// A handle to the same session that also sends values outside their ranges, lengths and patterns.
    #[must_use]
    pub fn without_value_checks(&self) -> Self {
        let mut session = self.clone();
        session.checks.values = false;
        session
    }

    pub(super) fn require(&self, feature: &str, capability: &str) -> Result<(), Error> {
        self.require_that(self.capabilities().has(capability), feature, capability)
    }

    pub(super) fn require_that(&self, is_met: bool, feature: &str, capability: &str) -> Result<(), Error> {
        if is_met || !self.checks.capabilities {
            return Ok(());
        }
        Err(Error::Unsupported { feature: feature.into(), capability: Some(capability.into()) })
    }

    /// The hello lists no YANG 1.1 module, so it rules one out only by lacking the library that would.
    pub(super) fn require_module(&self, feature: &str, module: &str, library: &str) -> Result<(), Error> {
        let capabilities = self.capabilities();
        self.require_that(
            capabilities.has(library) || capabilities.module(module).is_some(),
            feature,
            library,
        )
    }

    // RFC 5277 §1.3.
    pub(super) fn check_interleave(&self) -> Result<(), Error> {
        match self.state.is_subscribed.load(Ordering::Acquire) {
            true => self.require("a call during a subscription", ":interleave"),
            false => Ok(()),
        }
    }

    pub(super) fn check_filter(&self, filter: &Filter) -> Result<(), Error> {
        if filter.is_xpath() { self.require("an XPath filter", ":xpath") } else { Ok(()) }
    }

    pub(super) fn check_values(&self, data: &impl Data) -> Result<(), Error> {
        if self.checks.values { Ok(Validator::new().values_only().validate(data)?) } else { Ok(()) }
    }

    pub(super) fn check_edit(&self, edit: &Edit) -> Result<(), Error> {
        edit.check()?;
        if self.version() == Version::V1_0 && edit.has_node(|node| node.operation() == Operation::Remove) {
            self.require_that(false, "the operation `remove`", ":base:1.1")?;
        }
        if self.checks.capabilities
            && self.state.rules.ignores_insert
            && edit.has_node(|node| node.insert().is_some())
        {
            let feature = "`insert`, to which netconfd says ok while it keeps another order".into();
            return Err(Error::Unsupported { feature, capability: None });
        }
        if self.checks.values { Ok(edit.validate_values()?) } else { Ok(()) }
    }
}
