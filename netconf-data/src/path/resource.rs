//! Paths as RESTCONF and YANG Patch write them (RFC 8040 §3.5.3).

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::{InstanceId, Step};
use crate::error::{DataError, quoted};
use crate::schema::{Node, Schema};

/// All but the unreserved characters of RFC 3986 §2.3.
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

impl InstanceId {
    /// Reads a data resource identifier, such as `/ietf-interfaces:interfaces/interface=eth0`. `None` if it
    /// names a node that the model lacks.
    pub fn parse_resource(schema: &'static Schema, text: &str) -> Result<Option<Self>, DataError> {
        let member = |parent: &'static Node, name: &str| {
            let (module, name) = name.split_once(':').unwrap_or((parent.module.name, name));
            let mut named = parent.data_children().iter().copied().filter(|node| node.name == name);
            Ok(named.find(|node| node.module.name == module || module.is_empty()))
        };
        Self::read_resource(schema, text, member).map_err(DataError::invalid)
    }

    /// `member` finds the child of a node by its name as it is written.
    pub(crate) fn read_resource(
        schema: &'static Schema,
        text: &str,
        member: impl Fn(&'static Node, &str) -> Result<Option<&'static Node>, String>,
    ) -> Result<Option<Self>, String> {
        let (mut path, mut parent) = (Self::default(), schema.root());
        for segment in text.trim_ascii().split('/').filter(|segment| !segment.is_empty()) {
            let (name, keys) =
                segment.split_once('=').map_or((segment, None), |(name, keys)| (name, Some(keys)));
            let Some(node) = member(parent, name)? else { return Ok(None) };
            let step = keys.map_or(Ok(Step::new(node)), |keys| {
                if node.ty().is_none() && node.keys().is_empty() {
                    return Err(format!("{} has no keys", quoted(node.name)));
                }
                // A comma in the one value of a leaf-list separates nothing.
                let texts = keys.splitn(if node.ty().is_some() { 1 } else { usize::MAX }, ',');
                Step::of_texts(node, texts.map(unescape).collect::<Result<_, _>>()?)
            });
            path.steps.push(step?);
            parent = node;
        }
        Ok(Some(path))
    }

    /// The path as a data resource identifier, which has no place for positions.
    pub fn to_resource(&self) -> String {
        let (mut text, mut outer) = (String::new(), None);
        for step in &self.steps {
            text.push('/');
            let module = step.name.module();
            if outer.as_ref() != Some(&module) {
                text.extend(module.name().into_iter().flat_map(|name| [name, ":"]));
            }
            text.push_str(step.name());
            for (index, key) in step.keys().enumerate() {
                text.push(if index == 0 { '=' } else { ',' });
                text.extend(utf8_percent_encode(&key, RESERVED));
            }
            outer = Some(module);
        }
        if text.is_empty() { "/".into() } else { text }
    }
}

fn unescape(text: &str) -> Result<String, String> {
    percent_decode_str(text).decode_utf8().map(Into::into).map_err(|_| "a key is not UTF-8".into())
}
