//! Elements that have the name of a node of the model, in another namespace.
//!
//! Such an element is either that node, misspelt by the device, or a node of a module that the model lacks. It
//! counts as unreadable until the device's own list of modules shows that it is the second.

use netconf_data::reply::{account_for_module, may_be_of_other_module};

use super::Session;
use crate::protocol::Capabilities;
use crate::schema::Schema;
use crate::{DataError, ietf};

/// Clears the findings that a module in the hello accounts for.
pub(super) fn settle_by_hello(findings: &mut [DataError], hello: &Capabilities) {
    for finding in findings.iter_mut().filter(|finding| may_be_of_other_module(finding)) {
        for module in hello.modules() {
            account_for_module(finding, module.module().unwrap_or_default(), module.uri());
        }
    }
}

impl Session {
    /// As [`settle_by_hello`]. If that leaves any, it also asks for the modules that a hello does not list.
    pub(super) async fn settle_namesakes(&self, findings: &mut [DataError], model: &Schema) {
        settle_by_hello(findings, self.capabilities());
        // The list of modules is itself read by this model.
        if std::ptr::eq(model, ietf::schema()) || !findings.iter().any(may_be_of_other_module) {
            return;
        }
        // Without the list, the findings stay as they are.
        let modules = self.module_list().await.unwrap_or_default().modules;
        for finding in findings.iter_mut().filter(|finding| may_be_of_other_module(finding)) {
            modules.iter().for_each(|module| account_for_module(finding, &module.name, &module.namespace));
        }
    }
}
