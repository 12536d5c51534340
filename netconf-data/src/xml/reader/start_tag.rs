//! A start tag: its name, attributes and namespace declarations, and the limits on those.

use std::borrow::Cow;

use quick_xml::XmlVersion;
use quick_xml::events::attributes::Attributes;
use quick_xml::parser::{ElementParser, Parser};

use super::{Attribute, Binding, DOCUMENT, Open, Reader, Result, fault, is_space, split_name, undeclared};
use crate::xml::name;

const MAX_DEPTH: usize = 512;
const MAX_ATTRIBUTES: usize = 4096;
const MAX_BINDINGS: usize = 4096;

/// By byte: whether a YANG identifier can hold it.
const IS_PLAIN: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0_u8);
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_' | b'.');
        byte += 1;
    }
    table
};

impl<'a> Reader<'a> {
    /// Opens the element whose start tag is next, and gives its local name.
    #[inline]
    pub(super) fn start(&mut self) -> Result<&'a str> {
        self.offset = self.passed + self.position;
        if self.open.len() == MAX_DEPTH {
            return Err(fault(
                self.source,
                self.offset,
                format_args!("elements are nested more than {MAX_DEPTH} deep"),
            ));
        }
        let after = &self.source[self.position + 1..];
        let plain = plain_length(after);
        self.latest = Open { tag: &after[..plain], ..*self.open.last().unwrap_or(&DOCUMENT) };
        self.bindings.truncate(self.latest.bindings);
        self.attributes.clear();
        let mut length = plain;
        if plain == 0 || after.as_bytes().get(plain) != Some(&b'>') {
            let Some((prefix, namespace, more)) = lone_declaration(&after[plain..]).filter(|_| plain > 0)
            else {
                return self.start_in_full(after).map_err(|cause| fault(self.source, self.offset, cause));
            };
            self.declare(prefix, namespace.into()).map_err(|cause| fault(self.source, self.offset, cause))?;
            length += more;
        }
        self.position += "<>".len() + length;
        self.namespace = self.latest.default;
        self.open.push(self.latest);
        Ok(self.latest.tag)
    }

    /// For a tag that has a prefix or attributes, or is empty. `after` follows its `<`.
    fn start_in_full(&mut self, after: &'a str) -> std::result::Result<&'a str, String> {
        let length = ElementParser::default()
            .feed(after.as_bytes())
            .ok_or("a tag is not closed; write a literal < as &lt;")?;
        self.position += "<>".len() + length;
        let content =
            after[..length].strip_suffix('/').inspect(|_| self.pending_ends = 1).unwrap_or(&after[..length]);
        let known = self.latest.tag.len();
        self.latest.tag =
            &content[..known + content[known..].bytes().take_while(|byte| !is_space(*byte)).count()];
        if content.len() > self.latest.tag.len() {
            self.read_attributes(content)?;
        }
        self.open.push(self.latest);

        if self.latest.tag.is_empty() {
            return Err("an element has no name; write a literal < as &lt;".into());
        }
        let (prefix, name) = split_checked(self.latest.tag)?;
        self.namespace = self.binding(prefix).ok_or_else(|| undeclared(prefix))?;
        Ok(name)
    }

    fn read_attributes(&mut self, content: &'a str) -> std::result::Result<(), String> {
        let mut attributes = Attributes::new(content, self.latest.tag.len());
        // Looking for a repeated name allocates, and most tags have one attribute.
        attributes.with_checks(memchr::memchr_iter(b'=', content.as_bytes()).nth(1).is_some());
        for attribute in attributes {
            let attribute =
                attribute.map_err(|error| format!("bad attribute in <{}>: {error}", self.latest.tag))?;
            let is_special = |byte: u8| (byte == b'&') | (byte == b'<') | (byte < b' ');
            let value = match attribute.value.bytes().fold(false, |seen, byte| seen | is_special(byte)) {
                // Mostly a missing quote, behind which elements would go unread.
                true if attribute.value.contains('<') => {
                    return Err("an attribute holds a literal <; write it as &lt;".into());
                }
                true => {
                    attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| error.to_string())?
                }
                false => attribute.value,
            };
            match split_checked(attribute.key.into_inner())? {
                ("", "xmlns") => self.declare("", value)?,
                ("xmlns", prefix) => self.declare(prefix, value)?,
                (prefix, name) => self.attributes.push(Attribute { prefix, name, value }),
            }
            if self.attributes.len() > MAX_ATTRIBUTES {
                return Err(format!("an element has more than {MAX_ATTRIBUTES} attributes"));
            }
        }
        if self.attributes.len() > 1 { self.check_expanded_names() } else { Ok(()) }
    }

    #[inline]
    fn declare(&mut self, prefix: &'a str, namespace: Cow<'a, str>) -> std::result::Result<(), String> {
        if self.bindings.len() == MAX_BINDINGS + DOCUMENT.bindings {
            return Err(format!("more than {MAX_BINDINGS} namespace declarations are in scope"));
        }
        if prefix.is_empty() {
            self.latest.default = self.bindings.len();
        }
        self.bindings.push(Binding::new(prefix, namespace)?);
        self.latest.bindings = self.bindings.len();
        Ok(())
    }

    /// Namespaces in XML §6.3: two prefixes of one namespace do not make two attributes.
    fn check_expanded_names(&self) -> std::result::Result<(), String> {
        let prefixed = self.attributes.iter().filter(|attribute| !attribute.prefix.is_empty());
        let mut by_name: smallvec::SmallVec<[&Attribute<'_>; 8]> = prefixed.collect();
        by_name.sort_unstable_by_key(|attribute| attribute.name);
        for namesakes in by_name.chunk_by(|a, b| a.name == b.name).filter(|namesakes| namesakes.len() > 1) {
            let mut seen = foldhash::HashSet::default();
            if !namesakes
                .iter()
                .filter_map(|it| self.resolve(it.prefix))
                .all(|namespace| seen.insert(namespace))
            {
                return Err(format!("<{}> has the attribute {:?} twice", self.latest.tag, namesakes[0].name));
            }
        }
        Ok(())
    }
}

#[inline]
fn plain_length(text: &str) -> usize {
    text.bytes().take_while(|byte| IS_PLAIN[usize::from(*byte)]).count()
}

/// If one plain declaration is all that is left of a tag: its prefix, its namespace, and its length.
fn lone_declaration(rest: &str) -> Option<(&str, &str, usize)> {
    let after = rest.strip_prefix(" xmlns")?;
    let (prefix, after) = match after.strip_prefix(':') {
        Some(name) => Some(name.split_at(plain_length(name))).filter(|(prefix, _)| !prefix.is_empty())?,
        None => ("", after),
    };
    let value = after.strip_prefix("=\"")?;
    let (namespace, end) = value.split_at(memchr::memchr3(b'"', b'<', b'&', value.as_bytes())?);
    let has_control = namespace.bytes().fold(false, |seen, byte| seen | (byte < b' '));
    (end.starts_with("\">") && !has_control).then_some((prefix, namespace, rest.len() - end.len() + 1))
}

/// As [`split_name`], for a tag or attribute. quick-xml takes nearly anything for a name.
///
/// A name that only starts wrongly, as with a digit, is left to be an unknown node.
#[inline]
fn split_checked(whole: &str) -> std::result::Result<(&str, &str), String> {
    let (prefix, local) = split_name(whole);
    let is_sound = |part: &str| part.bytes().all(|byte| IS_PLAIN[usize::from(byte)] || !byte.is_ascii());
    match is_sound(prefix) && is_sound(local) && !local.is_empty() && !whole.starts_with(':') {
        true => Ok((prefix, local)),
        false => Err(name::not_a_name(whole)),
    }
}
