//! A pull reader of elements, with namespaces resolved.
//!
//! Nearly all of NETCONF is plain tags and plain text. Those are taken straight from the source, which
//! halves the time, and quick-xml reads all else. Its `NsReader` would also drop an element's prefixes
//! before its text can be interpreted.

use std::borrow::Cow;
use std::ops::Range;

use quick_xml::XmlVersion;
use quick_xml::events::attributes::Attributes;
use quick_xml::events::{BytesRef, BytesText, Event};
use quick_xml::parser::{ElementParser, Parser};

use super::name;

const MAX_DEPTH: usize = 512;
const MAX_ATTRIBUTES: usize = 4096;
const MAX_BINDINGS: usize = 4096;
/// A namespace is written once and may be copied for each element that is in it.
const MAX_NAMESPACE_BYTES: usize = 1024;
pub(crate) const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

/// By byte: whether a YANG identifier can hold it.
const IS_PLAIN: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0_u8);
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_' | b'.');
        byte += 1;
    }
    table
};

/// The document is not well-formed, or is past a limit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// In bytes from the start of the source.
    pub offset: usize,
    pub cause: String,
}

// Boxed, to keep the result of every step small.
pub type Result<T> = std::result::Result<T, Box<SyntaxError>>;

/// What comes next inside the current element.
#[derive(Debug)]
pub enum Item<'a> {
    /// A child opened and is now the current element. This is its local name.
    Element(&'a str),
    /// A piece of text that is not just white space.
    Text(Cow<'a, str>),
    /// The current element closed or, at the top level, the source ended.
    End,
}

/// An attribute other than a namespace declaration.
#[derive(Debug)]
pub struct Attribute<'a> {
    /// Empty when there is none.
    pub prefix: &'a str,
    pub name: &'a str,
    pub value: Cow<'a, str>,
}

struct Binding<'a> {
    prefix: &'a str,
    namespace: Cow<'a, str>,
}

#[derive(Clone, Copy)]
struct Open<'a> {
    tag: &'a str,
    /// How many bindings are in scope inside it.
    bindings: usize,
    /// Which of them is the default namespace.
    default: usize,
}

/// The declarations that hold inside one element.
#[derive(Clone, Copy)]
pub struct InScope(usize);

pub struct Reader<'a> {
    source: &'a str,
    /// How much of the source has been read.
    position: usize,
    open: Vec<Open<'a>>,
    /// The element opened last, whose scope stays readable after it closes.
    latest: Open<'a>,
    namespace: usize,
    bindings: Vec<Binding<'a>>,
    attributes: Vec<Attribute<'a>>,
    offset: usize,
    /// Elements that have ended without an end tag of their own, and are still to be reported.
    pending_ends: usize,
    may_stay_open: Option<&'static str>,
}

const DOCUMENT: Open<'static> = Open { tag: "", bindings: 2, default: 0 };

impl<'a> Reader<'a> {
    /// The source may hold any number of top-level elements.
    pub fn new(source: &'a str) -> Self {
        let source = source.trim_start_matches('\u{FEFF}');
        let bindings = vec![
            Binding { prefix: "", namespace: "".into() },
            Binding { prefix: "xml", namespace: XML_NAMESPACE.into() },
        ];
        Self {
            source,
            position: 0,
            open: Vec::new(),
            latest: DOCUMENT,
            namespace: 0,
            bindings,
            attributes: Vec::new(),
            offset: 0,
            pending_ends: 0,
            may_stay_open: None,
        }
    }

    /// Lets elements of this name end with their parent, as Junos's `routing-engine` does.
    pub fn allow_unclosed(&mut self, name: &'static str) {
        self.may_stay_open = Some(name);
    }

    pub fn source(&self) -> &'a str {
        self.source
    }

    /// Where the latest start tag or piece of text begins.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// How many bytes have been read.
    pub fn position(&self) -> usize {
        self.position
    }

    /// How many elements are open.
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// The namespace of the element opened last: empty when it has none.
    pub fn namespace(&self) -> &str {
        &self.bindings[self.namespace].namespace
    }

    /// The name of the element opened last, with its prefix.
    pub fn tag(&self) -> &'a str {
        self.latest.tag
    }

    /// The attributes of the element opened last.
    pub fn attributes(&self) -> &[Attribute<'a>] {
        &self.attributes
    }

    /// What a prefix means in the element opened last. The empty prefix gives the default namespace.
    pub fn resolve(&self, prefix: &str) -> Option<&str> {
        self.binding(prefix).map(|index| &*self.bindings[index].namespace)
    }

    /// The scope of the current element, which stays valid until an element outside it opens.
    pub fn scope(&self) -> InScope {
        InScope(self.open.last().unwrap_or(&DOCUMENT).bindings)
    }

    /// What a prefix means in a scope, whatever has opened inside that since.
    pub fn resolve_in(&self, scope: InScope, prefix: &str) -> Option<&str> {
        let binding = self.bindings.get(..scope.0)?.iter().rfind(|binding| binding.prefix == prefix)?;
        Some(&binding.namespace)
    }

    /// The prefixes and namespaces in scope in the element opened last, outermost first.
    pub fn bindings(&self) -> impl DoubleEndedIterator<Item = (&'a str, &str)> {
        self.bindings[DOCUMENT.bindings..].iter().map(|binding| (binding.prefix, &*binding.namespace))
    }

    /// Those of [`Self::bindings`] that the current element declares itself.
    pub fn own_bindings(&self) -> impl Iterator<Item = (&'a str, &str)> {
        let parent = self.open.iter().rev().nth(1).unwrap_or(&DOCUMENT);
        self.bindings().skip(parent.bindings - DOCUMENT.bindings)
    }

    /// Reads on in element content, where white space means nothing.
    #[inline]
    #[expect(clippy::should_implement_trait, reason = "it ends with each element, not once")]
    pub fn next(&mut self) -> Result<Item<'a>> {
        loop {
            if self.pending_ends == 0 {
                self.position += self.rest().iter().take_while(|byte| is_space(**byte)).count();
            }
            match self.next_mixed()? {
                Item::Text(text) if text.bytes().all(is_space) => {}
                item => return Ok(item),
            }
        }
    }

    /// Reads on in mixed content, where all text counts.
    #[inline]
    pub fn next_mixed(&mut self) -> Result<Item<'a>> {
        if self.take_end() {
            return Ok(Item::End);
        }
        match self.rest() {
            [b'<', b'/' | b'!' | b'?', ..] | [b'&', ..] | [] => self.other_markup(),
            [b'<', ..] => self.start().map(Item::Element),
            _ => Ok(Item::Text(self.plain_text())),
        }
    }

    /// Opens the next child and gives its local name, passing over text.
    pub fn next_element(&mut self) -> Result<Option<&'a str>> {
        loop {
            match self.next()? {
                Item::Element(name) => return Ok(Some(name)),
                Item::Text(_) => {}
                Item::End => return Ok(None),
            }
        }
    }

    /// Reads the current element to its end. Gives its text, or `None` if it holds elements.
    #[inline]
    pub fn text(&mut self) -> Result<Option<Cow<'a, str>>> {
        let text = if self.pending_ends == 0 { self.plain_text() } else { Cow::Borrowed("") };
        if self.take_end() { Ok(Some(text)) } else { self.more_text(text) }
    }

    fn more_text(&mut self, mut text: Cow<'a, str>) -> Result<Option<Cow<'a, str>>> {
        loop {
            match self.next_mixed()? {
                Item::Text(piece) if text.is_empty() => text = piece,
                Item::Text(piece) => match &mut text {
                    Cow::Owned(text) => text.push_str(&piece),
                    Cow::Borrowed(start) => {
                        // Room for what mostly follows a reference.
                        let mut joined = String::with_capacity(start.len() + piece.len() + 16);
                        joined.extend([*start, &piece]);
                        text = joined.into();
                    }
                },
                Item::End => return Ok(Some(text)),
                Item::Element(_) => {
                    self.skip()?;
                    self.skip()?;
                    return Ok(None);
                }
            }
        }
    }

    /// Reads the current element to its end, and gives the span of what was passed over.
    pub fn skip(&mut self) -> Result<Range<usize>> {
        let (start, depth) = (self.position, self.depth());
        loop {
            let end = self.position;
            if matches!(self.next_mixed()?, Item::End) && self.depth() < depth.max(1) {
                return Ok(start..end);
            }
        }
    }

    #[inline]
    fn rest(&self) -> &'a [u8] {
        &self.source.as_bytes()[self.position..]
    }

    /// Closes the current element if it has ended, or if its plain end tag is next.
    #[inline]
    fn take_end(&mut self) -> bool {
        if self.pending_ends > 0 {
            self.pending_ends -= 1;
        } else if let ([b'<', b'/', rest @ ..], Some(Open { tag, .. })) = (self.rest(), self.open.last())
            && rest.get(tag.len()) == Some(&b'>')
            && rest.starts_with(tag.as_bytes())
        {
            self.position += "</>".len() + tag.len();
        } else {
            return false;
        }
        self.open.pop();
        true
    }

    /// Reads up to the next markup or reference.
    #[inline]
    fn plain_text(&mut self) -> Cow<'a, str> {
        let (start, rest) = (self.position, self.rest());
        let mut length = memchr::memchr3(b'<', b'&', b'\r', rest).unwrap_or(rest.len());
        let has_return = rest.get(length) == Some(&b'\r');
        if has_return {
            length = memchr::memchr2(b'<', b'&', rest).unwrap_or(rest.len());
        }
        (self.offset, self.position) = (start, start + length);
        let text = &self.source[start..self.position];
        if has_return { BytesText::from_escaped(text).xml10_content() } else { Cow::Borrowed(text) }
    }

    /// Reads a reference, a CDATA section, the end of the source, or an end tag that is not plain.
    fn other_markup(&mut self) -> Result<Item<'a>> {
        loop {
            let start = self.position;
            let mut events = quick_xml::Reader::from_str(&self.source[start..]);
            events.config_mut().allow_unmatched_ends = true;
            let event = events
                .read_event()
                .map_err(|error| fault(start + events.error_position() as usize, error))?;
            self.position += events.buffer_position() as usize;
            let text = match event {
                Event::End(tag) => return self.close(&tag, start),
                Event::CData(text) => text.xml10_content(),
                Event::GeneralRef(reference) => {
                    resolve_reference(&reference).map_err(|cause| fault(start, cause))?
                }
                Event::DocType(_) => return Err(fault(start, "a DTD is not allowed (RFC 6241 §3.2)")),
                Event::Eof => {
                    return match self.open.last() {
                        Some(open) => Err(fault(start, format_args!("the text ends inside <{}>", open.tag))),
                        None => Ok(Item::End),
                    };
                }
                // A comment or a processing instruction.
                _ if matches!(self.rest(), [b'<', b'!' | b'?', ..]) => continue,
                _ => return self.next_mixed(),
            };
            self.offset = start;
            return Ok(Item::Text(text));
        }
    }

    /// Opens the element whose start tag is next, and gives its local name.
    #[inline]
    fn start(&mut self) -> Result<&'a str> {
        self.offset = self.position;
        if self.open.len() == MAX_DEPTH {
            return Err(fault(self.offset, format_args!("elements are nested more than {MAX_DEPTH} deep")));
        }
        let after = &self.source[self.position + 1..];
        let plain = after.bytes().take_while(|byte| IS_PLAIN[usize::from(*byte)]).count();
        self.latest = Open { tag: &after[..plain], ..*self.open.last().unwrap_or(&DOCUMENT) };
        self.bindings.truncate(self.latest.bindings);
        self.attributes.clear();
        if plain == 0 || after.as_bytes().get(plain) != Some(&b'>') {
            return self.start_in_full(after).map_err(|cause| fault(self.offset, cause));
        }
        self.position += "<>".len() + plain;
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
        // Looking for a repeated name allocates, and most tags have only an `xmlns`.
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
                ("", "xmlns") => {
                    self.latest.default = self.bindings.len();
                    self.bindings.push(Binding::new("", value)?);
                }
                ("xmlns", prefix) => self.bindings.push(Binding::new(prefix, value)?),
                (prefix, name) => self.attributes.push(Attribute { prefix, name, value }),
            }
            if self.attributes.len() > MAX_ATTRIBUTES {
                return Err(format!("an element has more than {MAX_ATTRIBUTES} attributes"));
            }
            if self.bindings.len() > MAX_BINDINGS + DOCUMENT.bindings {
                return Err(format!("more than {MAX_BINDINGS} namespace declarations are in scope"));
            }
        }
        self.latest.bindings = self.bindings.len();
        if self.attributes.len() > 1 { self.check_expanded_names() } else { Ok(()) }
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

    #[inline]
    fn binding(&self, prefix: &str) -> Option<usize> {
        if prefix.is_empty() {
            return Some(self.latest.default);
        }
        self.bindings.iter().rposition(|binding| binding.prefix == prefix)
    }

    fn close(&mut self, tag: &str, offset: usize) -> Result<Item<'a>> {
        let innermost_first = || self.open.iter().rev();
        let may_stay_open =
            |open: &&Open<'_>| open.tag != tag && Some(split_name(open.tag).1) == self.may_stay_open;
        let unclosed = innermost_first().take_while(may_stay_open).count();
        if innermost_first().nth(unclosed).is_some_and(|open| open.tag == tag) {
            self.pending_ends = unclosed;
            self.open.pop();
            return Ok(Item::End);
        }
        Err(match self.open.last() {
            Some(open) => fault(offset, format_args!("expected </{}>, found </{tag}>", open.tag)),
            None => fault(offset, format_args!("</{tag}> closes nothing")),
        })
    }
}

impl<'a> Binding<'a> {
    /// Namespaces in XML §3.
    #[inline]
    fn new(prefix: &'a str, namespace: Cow<'a, str>) -> std::result::Result<Self, String> {
        if namespace.len() > MAX_NAMESPACE_BYTES {
            return Err(format!("a namespace is longer than {MAX_NAMESPACE_BYTES} bytes"));
        }
        let is_reserved = (prefix == "xml") != (namespace == XML_NAMESPACE)
            || prefix == "xmlns"
            || namespace == XMLNS_NAMESPACE;
        if is_reserved || namespace.is_empty() && !prefix.is_empty() {
            return Err(format!("the prefix {prefix:?} cannot stand for the namespace {namespace:?}"));
        }
        Ok(Self { prefix, namespace })
    }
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

/// XML 1.0 §2.3.
#[inline]
fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\t' | b'\r')
}

/// Splits a name into its prefix, which may be empty, and its local part.
#[inline]
pub(crate) fn split_name(name: &str) -> (&str, &str) {
    match name.bytes().position(|byte| byte == b':') {
        Some(colon) => (&name[..colon], &name[colon + 1..]),
        None => ("", name),
    }
}

pub(crate) fn undeclared(prefix: &str) -> String {
    format!("the prefix {prefix:?} is not declared; add xmlns:{prefix}=\"…\"")
}

fn resolve_reference(reference: &BytesRef<'_>) -> std::result::Result<Cow<'static, str>, String> {
    if let Some(text) = quick_xml::escape::resolve_xml_entity(reference) {
        return Ok(text.into());
    }
    match reference.resolve_char_ref() {
        Ok(Some(character)) => Ok(character.to_string().into()),
        // Like any other forbidden character, it spoils one value and not the document.
        Err(_) if matches!(reference.trim_end_matches('0'), "#" | "#x") && reference.ends_with('0') => {
            Ok("\0".into())
        }
        Ok(None) => Err(format!("the entity &{}; is unknown; write a literal & as &amp;", &**reference)),
        Err(error) => Err(error.to_string()),
    }
}

#[cold]
fn fault(offset: usize, cause: impl ToString) -> Box<SyntaxError> {
    Box::new(SyntaxError { offset, cause: cause.to_string() })
}
