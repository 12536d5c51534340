//! How Junos spells data, where that is not what its YANG modules say.
//!
//! This file has the rules for reading. They depend on the model and the document, and not on the session, so
//! a saved file is read as a reply is. The decoder asks only about what it cannot place, or what looks odd, so
//! other data pays nothing. `statements` and `engines` are the steps that the decoder then takes, and `request`
//! respells what is sent to a device of the Junos dialect.
//!
//! "The guide" is Juniper's Junos XML Management Protocol Developer Guide, and a capture is a file in
//! `../shared/captures/junos`.

pub(super) mod engines;
pub(crate) mod request;
mod statements;

use std::borrow::Cow;

use super::BASE_NAMESPACE;
use super::decode::is_content;
use super::reader::{Attribute, Reader};
use crate::decoded::Annotation;
use crate::error::{DataError, DataErrorKind};
use crate::schema::{Base, Node, Schema};
use crate::value::{Scalar, Value};

/// How the namespaces of its modules begin.
const MODULES: &str = "http://yang.juniper.net/";
/// How the namespaces of its replies begin. No module has one of these.
const REPLIES: &str = "http://xml.juniper.net/";
/// Of its configuration by default, and of its own errors and warnings.
const XNM: &str = "http://xml.juniper.net/xnm/1.1/xnm";
/// Of `junos-configuration-metadata`, whose annotations stand for the attributes in a YANG-compliant session.
const METADATA: &str = "http://yang.juniper.net/junos/jcmd";

/// The two keys that the modules have for a keyword that names an entry, and for its argument.
const CHOICE_IDENT: &str = "choice-ident";
const CHOICE_VALUE: &str = "choice-value";

/// The attribute that activates a statement, and its value.
///
/// The guide, "Change a Configuration Element's Activation State".
pub(crate) const ACTIVATE: (&str, &str) = ("active", "active");

/// Why plain data cannot take a deactivated statement.
pub(crate) const DEACTIVATED: &str = "it is deactivated (inactive), and as plain data it would be in effect";

pub(crate) fn deactivated() -> DataError {
    DataError::new(DataErrorKind::UnknownAttribute, DEACTIVATED).about("inactive")
}

/// Why an operator's note is left out of a saved file.
pub(crate) const COMMENT: &str = "data cannot hold a comment";

/// Whether the node is of one of Juniper's modules.
pub(crate) fn is_modelled(node: &Node) -> bool {
    node.module.namespace.starts_with(MODULES)
}

fn has_modules(schema: &Schema) -> bool {
    schema.modules.iter().any(|module| module.namespace.starts_with(MODULES))
}

/// Whether it is `xnm`, or a namespace that changes with each release (data-route-summary.xml).
pub(super) fn is_of_replies(namespace: &str) -> bool {
    namespace.starts_with(REPLIES)
}

/// Whether an element of the node's name in this namespace is that node.
///
/// With `rfc-compliant`, all of the configuration is in the root module's namespace ("rfc-compliant (NETCONF)" in
/// the CLI reference), which differs by family and release (data-prefixed-config.xml).
pub(super) fn stands_for(namespace: &str, node: &Node) -> bool {
    is_of_replies(namespace) || namespace.starts_with(MODULES) && is_modelled(node)
}

/// What an element is that the model has no node for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extra {
    /// An operator's note on the next statement.
    Comment,
    /// It wraps statements that the CLI hides (saved-configuration-leaf.xml).
    Undocumented,
    /// `xnm:error` (error-xnm-top-level.xml).
    Error,
    /// `xnm:warning`, which may be inside a result (warning-xnm-nested-multi-re.xml).
    Warning,
    /// What `| display xml` adds beside a result: the prompt, the pipe, or a question to the user
    /// (data-package-add-output.xml, warning-xnm-nested-multi-re.xml).
    Terminal,
}

/// What the current element is, given that `parent` has no such member.
#[cold]
pub(super) fn extra(parent: &'static Node, name: &str, reader: &Reader<'_>) -> Option<Extra> {
    let (namespace, is_top) = (reader.namespace(), parent.element().is_none());
    let is_own = || match namespace {
        "" | BASE_NAMESPACE => has_modules(parent.schema()),
        _ => is_of_replies(namespace) || namespace.starts_with(MODULES),
    };
    // The configuration is in `xnm` too, and has statements of these names.
    let is_report = namespace == XNM && (is_top || !parent.config);
    Some(match name {
        "comment" if is_of_attributes(namespace) => Extra::Comment,
        "undocumented" if is_own() => Extra::Undocumented,
        "error" if is_report => Extra::Error,
        "warning" if is_report => Extra::Warning,
        "cli" | "pipe" | "rpc" if is_top && is_own() => Extra::Terminal,
        _ => return None,
    })
}

/// Whether it is what the prefix `junos` stands for.
fn is_of_attributes(namespace: &str) -> bool {
    is_of_replies(namespace) && namespace.ends_with("/junos")
}

/// The keys that an element of this name stands for in an entry of `list`: `choice-ident` with its value, and
/// `choice-value`, which has the element's text.
///
/// Unless `yang-compliant` is set, Junos writes `<upto>/28</upto>` for the two (saved-configuration-leaf.xml).
#[cold]
pub(crate) fn choice_keys(
    list: &Node,
    name: &str,
) -> Option<(&'static Node, Scalar<'static>, &'static Node)> {
    let key = |name| list.keys().iter().copied().find(|key| key.name == name);
    let (ident, value) = (key(CHOICE_IDENT)?, key(CHOICE_VALUE)?);
    let Base::Enumeration(labels) = &ident.ty()?.base else { return None };
    let (index, label) = (0..).zip(labels).find(|(_, label)| label.name == name)?;
    Some((ident, Value::Enum { index, name: label.name }.into(), value))
}

/// Whether [`mended`] could change the text.
#[inline]
#[expect(clippy::ptr_arg, reason = "only text that had a reference is owned")]
pub(super) fn may_need_mending(text: &Cow<'_, str>) -> bool {
    let is_space = |byte: Option<&u8>| byte.is_some_and(|byte| *byte <= b' ');
    matches!(text, Cow::Owned(_)) || is_space(text.as_bytes().first()) || is_space(text.as_bytes().last())
}

/// The value that the text of the current element stands for.
#[cold]
pub(super) fn mended<'a>(text: Cow<'a, str>, node: &Node, reader: &Reader<'_>) -> Cow<'a, str> {
    if !is_modelled(node) && !is_of_replies(reader.namespace()) {
        return text;
    }
    match text {
        Cow::Borrowed(text) => without_line_breaks(text, node).into(),
        Cow::Owned(text) => {
            let text = without_line_breaks(&text, node);
            joined_bytes(text).unwrap_or_else(|| text.into()).into()
        }
    }
}

/// Junos puts a value on a line of its own (data-ping.xml), which `| display xml` indents
/// (data-package-add-output.xml).
fn without_line_breaks<'a>(text: &'a str, node: &Node) -> &'a str {
    let before = &text[..text.len() - text.trim_ascii_start().len()];
    let after = &text[text.trim_ascii_end().len()..];
    match (before.rfind('\n'), after.contains('\n')) {
        // The first line of a table keeps its place among the others.
        (Some(last), true) if after.ends_with('\n') && text.trim_ascii().contains('\n') => {
            text[last + 1..].trim_ascii_end()
        }
        (Some(_), true) => text.trim_ascii(),
        // A user's banner may well end with a line break.
        _ if node.config => text,
        (Some(_), false) => text.trim_ascii_start(),
        (None, true) => text.trim_ascii_end(),
        (None, false) => text,
    }
}

/// Junos writes each byte of a UTF-8 character as a reference of its own: `&#195;&#184;` for `ø`
/// (docs/junos-verified.md in github.com/lasseh/netconf, from runs on 23.4 and 26.2).
fn joined_bytes(text: &str) -> Option<String> {
    let bytes = text.chars().map(|character| u8::try_from(character).ok()).collect::<Option<_>>()?;
    String::from_utf8(bytes).ok()
}

/// Whether an attribute of the current element only describes it, as the time of the last commit does.
pub(crate) fn is_descriptive(node: &Node, attribute: &Attribute<'_>, reader: &Reader<'_>) -> bool {
    let name = attribute.name;
    match (attribute.prefix, reader.resolve(attribute.prefix)) {
        // Clients such as PyEZ take the prefix off, and some attributes have none (data-ping.xml).
        ("", _) => is_modelled(node) && (!node.config && !node.is_input || describes_statement(name)),
        (_, Some(namespace)) => {
            is_of_attributes(namespace) || namespace == METADATA && matches!(name, "comment" | "protect")
        }
        // What is cut out of a reply leaves the declaration behind.
        (prefix, None) => prefix == "junos",
    }
}

/// Whether an attribute of this name, without a prefix, only describes a statement of the configuration.
pub(crate) fn describes_statement(name: &str) -> bool {
    matches!(name, "group" | "protect" | "timestamp")
        || name.starts_with("commit-")
        || name.starts_with("changed-")
}

/// Whether an attribute of the current element says that it is active, or is not. `None` for any other.
///
/// The guide, "Change a Configuration Element's Activation State", has both spellings.
pub(crate) fn activation(node: &Node, attribute: &Attribute<'_>, reader: &Reader<'_>) -> Option<bool> {
    match (attribute.prefix, attribute.name) {
        _ if is_content(node, attribute) => None,
        ("", "inactive") => (attribute.value != "false").then_some(false),
        ("", "active") => (attribute.value == ACTIVATE.1).then_some(true),
        (prefix, "active") if reader.resolve(prefix) == Some(METADATA) => {
            Some(attribute.value.trim_ascii() != "false")
        }
        _ => None,
    }
}

impl Annotation {
    /// Whether it says that its node is deactivated: Junos keeps such a node, and acts as if it were absent.
    pub fn is_deactivation(&self) -> bool {
        let is_metadata = self.namespace() == Some(METADATA)
            || self.module.as_ref().and_then(|module| module.name()) == Some("junos-configuration-metadata");
        match self.name() {
            "inactive" => self.module.is_none() && self.text() != "false",
            "active" => is_metadata && self.text().trim_ascii() == "false",
            _ => false,
        }
    }
}
