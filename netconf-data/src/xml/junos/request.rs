//! A request as Junos takes it, with or without `rfc-compliant` and `yang-compliant`.
//!
//! | the modules say | Junos gets | source |
//! |---|---|---|
//! | A namespace for each module | None, since they differ by family and release | The examples in the guide |
//! | `choice-ident` and `choice-value` | `<upto>/28</upto>` | saved-configuration-leaf.xml; a run on an MX960 in the test report of Juniper's junos-terraform |
//! | `yang:insert` with `yang:key` | `insert`, and an attribute for each key | The guide, "Reorder Elements In Configuration Data" |
//!
//! That run also shows that `nc:operation` needs no change, and that a leaf is deleted by an empty element.

use std::borrow::Cow;

use super::{CHOICE_IDENT, CHOICE_VALUE, MODULES};
use crate::error::DataError;
use crate::xml::YANG_NAMESPACE;
use crate::xml::escape;
use crate::xml::reader::{Item, Reader, split_name};

type Result<T = ()> = std::result::Result<T, DataError>;

/// An operation as Junos takes it: it wants the nodes of Juniper's own modules without their namespaces, and
/// has its own form of some keys and of `insert`. Those of others, such as OpenConfig's, stay.
pub fn respell(operation: String) -> Result<String> {
    if !operation.contains(MODULES) {
        return Ok(operation);
    }
    let mut respeller =
        Respeller { reader: Reader::new(&operation), out: String::with_capacity(operation.len()) };
    respeller.content()?;
    Ok(respeller.out)
}

/// Whether it is of a configuration or rpc module. The others, such as augments of OpenConfig, need their namespace.
fn is_native(namespace: &str) -> bool {
    let path = namespace.strip_prefix(MODULES).unwrap_or_default();
    matches!(path.split('/').nth(1), Some("conf" | "rpc")) || path.starts_with("yang/1.1/jc/")
}

struct Respeller<'a> {
    reader: Reader<'a>,
    out: String,
}

impl Respeller<'_> {
    /// Writes the content of the current element, to its end.
    fn content(&mut self) -> Result {
        // Where the previous sibling begins in the output, and its text, if it was `choice-ident`.
        let mut ident: Option<(usize, String)> = None;
        loop {
            let name = match self.reader.next_mixed()? {
                Item::Element(name) => name,
                Item::Text(text) => {
                    escape::push_text(&mut self.out, &text).map_err(DataError::invalid)?;
                    continue;
                }
                Item::End => return Ok(()),
            };
            let (start, is_native) = (self.out.len(), is_native(self.reader.namespace()));
            match ident.take().filter(|_| is_native && name == CHOICE_VALUE) {
                Some((start, keyword)) => {
                    self.out.truncate(start);
                    // In a filter, the two only ask for keys, which Junos sends anyway.
                    match keyword.is_empty() {
                        true => _ = self.reader.skip()?,
                        false => _ = self.element(&keyword, is_native)?,
                    }
                }
                None => {
                    let content =
                        self.element(if is_native { name } else { self.reader.tag() }, is_native)?;
                    let keyword = || self.out[content].trim_ascii().to_owned();
                    ident = (is_native && name == CHOICE_IDENT)
                        .then(keyword)
                        .filter(|keyword| keyword.is_empty() || crate::xml::name::check(keyword).is_ok())
                        .map(|keyword| (start, keyword));
                }
            }
        }
    }

    /// Writes the current element under this tag. Gives where its content is in the output.
    fn element(&mut self, tag: &str, is_native: bool) -> Result<std::ops::Range<usize>> {
        self.out.extend(["<", tag]);
        self.attributes(is_native)?;
        self.out.push('>');
        let start = self.out.len();
        self.content()?;
        let content = start..self.out.len();
        match content.is_empty() {
            true => self.out.replace_range(start - 1.., "/>"),
            false => self.out.extend(["</", tag, ">"]),
        }
        Ok(content)
    }

    fn attributes(&mut self, is_of_junos: bool) -> Result {
        let Self { reader, out } = self;
        let mut push = |prefix: &str, name: &str, value: &str| {
            let name: Cow<'_, str> =
                if prefix.is_empty() { name.into() } else { format!("{prefix}:{name}").into() };
            escape::push_attribute(out, &name, value).map_err(DataError::invalid)
        };
        for (prefix, namespace) in reader.own_bindings() {
            match prefix {
                "" if is_native(namespace) => {}
                "" => push("", "xmlns", namespace)?,
                _ => push("xmlns", prefix, namespace)?,
            }
        }
        let is_created = reader.attributes().iter().any(|it| it.name == "operation" && it.value == "create");
        for attribute in reader.attributes() {
            let (name, value) = (attribute.name, &*attribute.value);
            let is_order =
                !attribute.prefix.is_empty() && reader.resolve(attribute.prefix) == Some(YANG_NAMESPACE);
            match (is_of_junos && is_order).then_some((name, value)) {
                // A new entry comes last by itself.
                Some(("insert", "last")) if is_created => {}
                Some(("insert", "last")) => {
                    let cause =
                        "Junos cannot insert an entry last; insert it after the entry that is last now";
                    return Err(DataError::invalid(format!("in <{}>: {cause}", reader.tag())));
                }
                Some(("insert", _)) => push("", name, value)?,
                Some(("value", _)) => push("", "name", value)?,
                Some(("key", _)) => {
                    keys(value)?.into_iter().try_for_each(|(key, value)| push("", key, value))?
                }
                _ => push(attribute.prefix, name, value)?,
            }
        }
        Ok(())
    }
}

/// The names and values in `[p:name='value']…`.
fn keys(predicates: &str) -> Result<Vec<(&str, &str)>> {
    fn first(text: &str) -> Option<((&str, &str), &str)> {
        let (name, rest) = text.strip_prefix('[')?.split_once('=')?;
        let (name, rest) = (split_name(name.trim_ascii()).1, rest.trim_ascii_start());
        crate::xml::name::check(name).ok()?;
        let quote = rest.chars().next().filter(|quote| matches!(quote, '\'' | '"'))?;
        let (value, rest) = rest[1..].split_once(quote)?;
        Some(((name, value), rest.trim_ascii_start().strip_prefix(']')?.trim_ascii_start()))
    }
    let (mut keys, mut rest) = (Vec::new(), predicates.trim_ascii());
    while !rest.is_empty() {
        let (key, after) =
            first(rest).ok_or_else(|| DataError::invalid("the attribute \"key\" is malformed"))?;
        keys.push(key);
        rest = after;
    }
    Ok(keys)
}
