//! A pull reader of elements, with namespaces resolved.
//!
//! Nearly all of NETCONF is plain tags and plain text. Those are taken straight from the source, which
//! halves the time, and quick-xml reads all else. Its `NsReader` would also drop an element's prefixes
//! before its text can be interpreted.

mod namespaces;
mod start_tag;

use std::borrow::Cow;
use std::ops::Range;

use quick_xml::events::{BytesRef, BytesText, Event};

use self::namespaces::Binding;
use crate::error::{DataError, DataErrorKind};

pub(crate) use self::namespaces::{InScope, XML_NAMESPACE, undeclared};

pub(crate) type Result<T> = std::result::Result<T, DataError>;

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
#[non_exhaustive]
pub struct Attribute<'a> {
    /// Empty when there is none.
    pub prefix: &'a str,
    /// Without its prefix.
    pub name: &'a str,
    /// With its references resolved.
    pub value: Cow<'a, str>,
}

#[derive(Clone, Copy)]
struct Open<'a> {
    tag: &'a str,
    /// How many bindings are in scope inside it.
    bindings: usize,
    /// Which of them is the default namespace.
    default: usize,
}

/// The rest of a document that comes in segments, each of which starts with a `<`.
///
/// A cut inside a comment or a CDATA section reads as a syntax error, and never as other content.
pub(crate) trait Segments {
    /// Waits for the next segment.
    fn next(&self) -> Option<&str>;
}

/// Reads XML piece by piece, with namespaces resolved. It refuses a DTD, and limits how deep elements nest.
///
/// Each error is a [`DataErrorKind::Syntax`] with its position.
///
/// ```
/// let mut reader = netconf_runtime::xml::Reader::new("<host xmlns='urn:example'><name>a&amp;b</name></host>");
/// assert_eq!(reader.next_element()?, Some("host"));
/// assert_eq!(reader.next_element()?, Some("name"));
/// assert_eq!(reader.namespace(), "urn:example");
/// assert_eq!(reader.all_text()?, "a&b");
/// assert_eq!(reader.next_element()?, None);
/// # Ok::<(), netconf_runtime::DataError>(())
/// ```
pub struct Reader<'a> {
    source: &'a str,
    segments: Option<&'a dyn Segments>,
    /// The length of the segments before the source.
    passed: usize,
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
        Self {
            source,
            segments: None,
            passed: 0,
            position: 0,
            open: Vec::new(),
            latest: DOCUMENT,
            namespace: 0,
            bindings: Binding::predefined(),
            attributes: Vec::new(),
            offset: 0,
            pending_ends: 0,
            may_stay_open: None,
        }
    }

    /// Reads on in these segments when the source ends. Only [`Self::offset`] counts across them.
    pub(crate) fn continue_with(&mut self, segments: &'a dyn Segments) {
        self.segments = Some(segments);
    }

    /// Lets elements of this name end with their parent, as Junos's `routing-engine` does.
    pub fn allow_unclosed(&mut self, name: &'static str) {
        self.may_stay_open = Some(name);
    }

    /// The text that it reads, without a byte-order mark.
    #[inline]
    pub fn source(&self) -> &'a str {
        self.source
    }

    /// Where the latest start tag or piece of text begins.
    #[inline]
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// How many bytes have been read.
    pub(crate) fn position(&self) -> usize {
        self.position
    }

    /// How many elements are open.
    #[inline]
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// The name of the element opened last, with its prefix.
    #[inline]
    pub fn tag(&self) -> &'a str {
        self.latest.tag
    }

    /// The attributes of the element opened last.
    #[inline]
    pub fn attributes(&self) -> &[Attribute<'a>] {
        &self.attributes
    }

    /// An error of the kind that the reader gives, at an offset in its source.
    pub fn error(&self, offset: usize, cause: impl ToString) -> DataError {
        fault(self.source, offset, cause)
    }

    /// Reads on in element content, where white space means nothing.
    #[inline]
    #[expect(clippy::should_implement_trait, reason = "it ends with each element, not once")]
    pub fn next(&mut self) -> Result<Item<'a>> {
        loop {
            if self.pending_ends == 0 {
                self.position += space_length(self.rest());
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
        (self.offset, self.position) = (self.passed + start, start + length);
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
                .map_err(|error| fault(self.source, start + events.error_position() as usize, error))?;
            self.position += events.buffer_position() as usize;
            let text = match event {
                Event::End(tag) => return self.close(&tag, start),
                Event::CData(text) => text.xml10_content(),
                Event::GeneralRef(reference) => {
                    resolve_reference(&reference).map_err(|cause| fault(self.source, start, cause))?
                }
                Event::DocType(_) => {
                    return Err(fault(self.source, start, "a DTD is not allowed (RFC 6241 §3.2)"));
                }
                Event::Eof if !self.next_segment() => {
                    return match self.open.last() {
                        Some(open) => Err(fault(
                            self.source,
                            start,
                            format_args!("the text ends inside <{}>", open.tag),
                        )),
                        None => Ok(Item::End),
                    };
                }
                // A comment, a processing instruction, or a new segment.
                _ if matches!(self.rest(), [b'<', b'!' | b'?', ..]) => continue,
                _ => return self.next_mixed(),
            };
            self.offset = self.passed + start;
            return Ok(Item::Text(text));
        }
    }

    fn next_segment(&mut self) -> bool {
        let Some(segment) = self.segments.and_then(Segments::next) else { return false };
        self.passed += self.source.len();
        (self.source, self.position) = (segment, 0);
        true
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
            Some(open) => {
                fault(self.source, offset, format_args!("expected </{}>, found </{tag}>", open.tag))
            }
            None => fault(self.source, offset, format_args!("</{tag}> closes nothing")),
        })
    }
}

/// XML 1.0 §2.3.
#[inline]
fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\t' | b'\r')
}

/// How much white space the text starts with.
#[inline]
fn space_length(text: &[u8]) -> usize {
    let mut length = 0;
    while text.get(length).is_some_and(|byte| is_space(*byte)) {
        length += 1;
        // Indentation, eight bytes at a time.
        if let Some(next) = text[length..].first_chunk() {
            length +=
                (u64::from_le_bytes(*next) ^ u64::from_le_bytes([b' '; 8])).trailing_zeros() as usize / 8;
        }
    }
    length
}

/// Splits a name into its prefix, which may be empty, and its local part.
#[inline]
pub fn split_name(name: &str) -> (&str, &str) {
    match name.bytes().position(|byte| byte == b':') {
        Some(colon) => (&name[..colon], &name[colon + 1..]),
        None => ("", name),
    }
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
fn fault(source: &str, offset: usize, cause: impl ToString) -> DataError {
    DataError::new(DataErrorKind::Syntax, cause).at(offset).located(source)
}
