//! The `error-path` of an `rpc-error` as a path in a model.

use super::{ErrorPath, RpcError};
use crate::data::value::{ModuleName, Scope};
use crate::data::xml::BASE_NAMESPACE;
use crate::data::xml::reader::split_name;
use crate::{InstanceId, Schema};

impl RpcError {
    /// The node at fault, which compares with the model's typed paths.
    ///
    /// `None` if the device named none, or not as a path from the top of the data.
    pub fn path_in(&self, schema: &'static Schema) -> Option<InstanceId> {
        let path = self.path.as_ref()?;
        InstanceId::read(without_envelope(path), &ErrorScope { path, schema }).ok()
    }
}

/// RFC 6241 §4.3 has the path start at the `rpc` element, and devices start it there or at the data.
fn without_envelope(path: &ErrorPath) -> &str {
    let mut rest = path.text.trim_ascii();
    for wrappers in [
        &["rpc"][..],
        &["edit-config", "copy-config", "validate", "edit-data", "action"],
        &["source"],
        &["config"],
    ] {
        let Some((step, after)) =
            rest.strip_prefix('/').and_then(|steps| Some(steps.split_at(steps.find('/')?)))
        else {
            break;
        };
        let (prefix, name) = split_name(step);
        let is_inside = rest.len() < path.text.trim_ascii().len();
        if wrappers.contains(&name)
            && (is_inside || name == "rpc" || path.namespace(prefix) == Some(BASE_NAMESPACE))
        {
            rest = after;
        }
    }
    rest
}

struct ErrorScope<'a> {
    path: &'a ErrorPath,
    schema: &'static Schema,
}

impl Scope for ErrorScope<'_> {
    fn schema(&self) -> &'static Schema {
        self.schema
    }

    /// Devices leave prefixes undeclared, and then mean a module's name or its own prefix.
    fn module(&self, prefix: &str) -> Option<ModuleName> {
        let declared =
            self.path.namespace(prefix).map(|namespace| ModuleName::of_namespace(self.schema, namespace));
        declared.or_else(|| {
            let mut by_prefix = self.schema.modules.iter().copied().filter(|module| module.prefix == prefix);
            let only = by_prefix.next().filter(|_| by_prefix.next().is_none());
            self.schema.module_by_name(prefix).or(only).map(ModuleName::Known)
        })
    }
}
