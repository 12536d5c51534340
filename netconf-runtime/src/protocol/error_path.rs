//! The `error-path` of an `rpc-error` as a path in a model.

use super::{ErrorPath, RpcError};
use crate::xml::BASE_NAMESPACE;
use crate::xml::split_name;
use crate::{InstanceId, Schema};

impl RpcError {
    /// The node at fault, which compares with the model's typed paths.
    ///
    /// `None` if the device named none, or not as a path from the top of the data.
    pub fn path_in(&self, schema: &'static Schema) -> Option<InstanceId> {
        let path = self.path.as_ref()?;
        InstanceId::parse_xml(schema, without_envelope(path), &path.prefixes).ok()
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
