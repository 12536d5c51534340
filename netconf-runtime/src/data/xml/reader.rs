//! A pull reader of elements over quick-xml's events, with namespaces resolved.
//!
//! quick-xml's own `NsReader` is half as fast, and drops an element's prefixes before its
//! text can be interpreted.

use std::borrow::Cow;
use std::ops::Range;

use quick_xml::XmlVersion;
use quick_xml::events::attributes::Attributes;
use quick_xml::events::{BytesRef, BytesStart, Event};

const MAX_DEPTH: usize = 512;
const MAX_ATTRIBUTES: usize = 4096;
const MAX_BINDINGS: usize = 4096;
const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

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

pub struct Reader<'a> {
    source: &'a str,
    events: quick_xml::Reader<&'a [u8]>,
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
        // quick-xml would skip a byte-order mark without counting it in its positions.
        let source = source.trim_start_matches('\u{FEFF}');
        let mut events = quick_xml::Reader::from_str(source);
        events.config_mut().check_end_names = false;
        events.config_mut().allow_unmatched_ends = true;
        let bindings = vec![
            Binding { prefix: "", namespace: "".into() },
            Binding { prefix: "xml", namespace: XML_NAMESPACE.into() },
        ];
        Self {
            source,
            events,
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
        self.events.config_mut().trim_text_start = true;
        loop {
            match self.step()? {
                Item::Text(text) if text.trim_ascii().is_empty() => {}
                item => return Ok(item),
            }
        }
    }

    /// Reads on in mixed content, where all text counts.
    #[inline]
    pub fn next_mixed(&mut self) -> Result<Item<'a>> {
        self.events.config_mut().trim_text_start = false;
        self.step()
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
        let mut text = Cow::Borrowed("");
        loop {
            match self.next_mixed()? {
                Item::Text(piece) if text.is_empty() => text = piece,
                Item::Text(piece) => text.to_mut().push_str(&piece),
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
        let (start, depth) = (self.position(), self.depth());
        loop {
            let end = self.position();
            if matches!(self.next_mixed()?, Item::End) && self.depth() < depth.max(1) {
                return Ok(start..end);
            }
        }
    }

    /// How many bytes have been read.
    pub fn position(&self) -> usize {
        self.events.buffer_position() as usize
    }

    #[inline]
    fn step(&mut self) -> Result<Item<'a>> {
        loop {
            if self.pending_ends > 0 {
                self.pending_ends -= 1;
                self.open.pop();
                return Ok(Item::End);
            }
            let before = self.position();
            let event = match self.events.read_event() {
                Ok(event) => event,
                Err(error) => return Err(fault(self.events.error_position() as usize, error)),
            };
            let text = match event {
                Event::Start(tag) => return self.start(&tag, ">".len()),
                Event::Empty(tag) => {
                    self.pending_ends = 1;
                    return self.start(&tag, "/>".len());
                }
                Event::End(tag) => {
                    if self.open.last().is_some_and(|open| open.tag == &*tag) {
                        self.open.pop();
                        return Ok(Item::End);
                    }
                    self.close_unclosed(&tag)?;
                    continue;
                }
                Event::Text(text) => text.xml10_content(),
                Event::CData(text) => text.xml10_content(),
                Event::GeneralRef(reference) => {
                    resolve_reference(&reference).map_err(|cause| fault(before, cause))?
                }
                Event::Comment(_) | Event::Decl(_) | Event::PI(_) => continue,
                Event::DocType(_) => return Err(fault(before, "a DTD is not allowed (RFC 6241 §3.2)")),
                Event::Eof => {
                    return match self.open.last() {
                        Some(open) => {
                            Err(fault(self.source.len(), format_args!("the text ends inside <{}>", open.tag)))
                        }
                        None => Ok(Item::End),
                    };
                }
            };
            self.offset = before;
            return Ok(Item::Text(text));
        }
    }

    #[inline]
    fn start(&mut self, event: &BytesStart<'a>, closer: usize) -> Result<Item<'a>> {
        // The event lends its text only briefly, so take the same text from the source.
        let end = self.position() - closer;
        let content = &self.source[end - event.len()..end];
        let tag = &content[..event.name().as_ref().len()];
        self.offset = end - content.len() - 1;
        if self.open.len() == MAX_DEPTH {
            return Err(fault(self.offset, format_args!("elements are nested more than {MAX_DEPTH} deep")));
        }
        self.latest = Open { tag, ..*self.open.last().unwrap_or(&DOCUMENT) };
        self.bindings.truncate(self.latest.bindings);
        self.attributes.clear();
        if content.len() > tag.len() {
            self.read_attributes(content).map_err(|cause| fault(self.offset, cause))?;
        }
        self.open.push(self.latest);

        let (prefix, name) = split_name(tag);
        if name.is_empty() {
            return Err(fault(self.offset, "an element has no name; write a literal < as &lt;"));
        }
        self.namespace = self.binding(prefix).ok_or_else(|| fault(self.offset, undeclared(prefix)))?;
        Ok(Item::Element(name))
    }

    fn read_attributes(&mut self, content: &'a str) -> std::result::Result<(), String> {
        for attribute in Attributes::new(content, self.latest.tag.len()) {
            let attribute =
                attribute.map_err(|error| format!("bad attribute in <{}>: {error}", self.latest.tag))?;
            let value =
                attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| error.to_string())?;
            match split_name(attribute.key.into_inner()) {
                ("", "xmlns") => {
                    self.latest.default = self.bindings.len();
                    self.bindings.push(Binding { prefix: "", namespace: value });
                }
                ("xmlns", prefix) => self.bindings.push(Binding { prefix, namespace: value }),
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
        Ok(())
    }

    #[inline]
    fn binding(&self, prefix: &str) -> Option<usize> {
        if prefix.is_empty() {
            return Some(self.latest.default);
        }
        self.bindings.iter().rposition(|binding| binding.prefix == prefix)
    }

    #[cold]
    fn close_unclosed(&mut self, tag: &str) -> Result<()> {
        let offset = self.source[..self.position()].rfind('<').unwrap_or(0);
        let innermost_first = || self.open.iter().rev();
        let unclosed =
            innermost_first().take_while(|open| Some(split_name(open.tag).1) == self.may_stay_open).count();
        if innermost_first().nth(unclosed).is_some_and(|open| open.tag == tag) {
            self.pending_ends = unclosed + 1;
            return Ok(());
        }
        Err(match self.open.last() {
            Some(open) => fault(offset, format_args!("expected </{}>, found </{tag}>", open.tag)),
            None => fault(offset, format_args!("</{tag}> closes nothing")),
        })
    }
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
