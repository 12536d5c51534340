//! What a model adds to `netconf rpc`: checking each input, and converting each output.

use netconf_runtime::schema::Node;
use netconf_runtime::xml::{self, Mode, Reader};
use netconf_runtime::{FileReader, Schema, Tree, Validator, json};

use crate::document::{Format, markup, render};
use crate::failure::{Failure, Result};
use crate::terminal;

/// The node whose content a reply holds: an output, or the root for an operation that reads data.
pub type Answer = &'static Node;

const ACTION_NAMESPACE: &str = "urn:ietf:params:xml:ns:yang:1";

/// Of RFC 6241, 5277 and 8526. A model that has them need not have what the device's other modules add to them.
const PROTOCOL_OPERATIONS: &str = "get get-config get-data edit-config edit-data copy-config delete-config lock \
    unlock validate commit cancel-commit discard-changes close-session kill-session create-subscription";

/// The error has a cause for each fault of the operation. One from a module that the model lacks is not checked.
pub fn check(
    schema: &'static Schema,
    operation: &str,
    label: &str,
) -> std::result::Result<Option<Answer>, Vec<String>> {
    let mut reader = Reader::new(operation);
    let name = reader.next_element().ok().flatten().unwrap_or_default();
    // Without a namespace of its own, an operation is NETCONF's or Junos's.
    let (namespace, is_plain) = (reader.namespace(), markup::is_wrapper(&reader, name, &[name]));
    if is_plain && PROTOCOL_OPERATIONS.split(' ').any(|known| known == name) {
        return Ok(name.starts_with("get").then(|| schema.root()));
    }
    let is_of_model = namespace == ACTION_NAMESPACE
        || !is_plain && schema.module_by_namespace(namespace).is_some_and(|module| module.is_implemented());
    let content = match FileReader::new(schema).xml(format!("<rpc>{operation}</rpc>").as_bytes()) {
        Ok(content) => content,
        Err(error) if is_of_model => return Err(vec![format!("{error:#}")]),
        Err(_) => {
            terminal::warn(format_args!("{label} is not in the model, and is sent unchecked"));
            return Ok(None);
        }
    };
    let mut causes: Vec<String> = content.faults.iter().map(|fault| format!("{fault:#}")).collect();
    causes.extend(content.validate(Validator::new()).err().into_iter().flatten().map(|it| it.to_string()));
    if causes.is_empty() { Ok(content.data.node().parent().and_then(Node::output)) } else { Err(causes) }
}

/// The output as text that is safe to print. It is empty for an `<ok/>`.
pub fn output(answer: Option<Answer>, reply: &str, format: Format) -> Result<String> {
    if is_ok(reply) {
        return Ok(String::new());
    }
    let node = answer.ok_or_else(|| Failure::cannot_run("the model lacks the operation"))?;
    let mut decoded = xml::read_into(Tree::of(node), reply, Mode::Reply)?;
    decoded.findings.extend(json::leave_out_foreign(&mut decoded.data));
    // Unlike data, an output cannot be asked for again.
    if let Some(finding) = decoded.findings.first().filter(|_| decoded.data.is_empty()) {
        return Err(finding.clone().into());
    }
    decoded.findings.iter().for_each(|finding| terminal::warn(format_args!("left out: {finding}")));
    for annotation in decoded.annotations.iter().filter(|annotation| annotation.is_deactivation()) {
        terminal::warn(format_args!("{:#} is deactivated, which only XML shows", annotation.path()));
    }
    render(&decoded.data, format)
}

fn is_ok(reply: &str) -> bool {
    let mut reader = Reader::new(reply);
    let mut next = || reader.next_element().ok().map(|name| name.unwrap_or_default());
    [next(), next(), next(), next()] == [Some("rpc-reply"), Some("ok"), Some(""), Some("")]
}
