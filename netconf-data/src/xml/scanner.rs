//! Finding where tags begin and end, in bytes that may still be arriving.

use std::ops::Range;

use memchr::{memchr, memmem};
use quick_xml::parser::{ElementParser, Parser};

/// Finds the tags in XML, and checks nothing. It suits bytes that are not all there yet, or whose encoding
/// is not known yet. To read what the XML says, use a [`Reader`](super::Reader).
///
/// ```
/// use netconf_runtime::xml::{Scanner, TagKind};
///
/// let (mut scanner, bytes) = (Scanner::new(), b"text<a b='>'/>");
/// assert_eq!(scanner.next_tag(&bytes[..11]), None);
/// let tag = scanner.next_tag(bytes).expect("the tag is whole now");
/// assert_eq!((tag.kind, tag.name(bytes), tag.span), (TagKind::Empty, &b"a"[..], 4..14));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Scanner {
    position: usize,
    /// How much of an unfinished piece of markup has been searched for its end.
    searched: usize,
    /// Which quote is open there.
    quotes: ElementParser,
}

/// A piece of markup, from its `<` to its `>`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tag {
    /// What it is.
    pub kind: TagKind,
    /// Where it is in the bytes.
    pub span: Range<usize>,
}

/// The kinds of [`Tag`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TagKind {
    /// `<a>`.
    Start,
    /// `<a/>`.
    Empty,
    /// `</a>`.
    End,
    /// A comment, a CDATA section, a processing instruction or a declaration.
    Other,
}

impl Scanner {
    /// A scanner at the start of the bytes.
    pub fn new() -> Self {
        Self::default()
    }

    /// The next tag, or `None` until more bytes have come. Give it the same bytes each time, with what has
    /// been appended.
    #[inline]
    pub fn next_tag(&mut self, bytes: &[u8]) -> Option<Tag> {
        let rest = bytes.get(self.position..)?;
        self.position += memchr(b'<', rest).unwrap_or(rest.len());
        let (rest, searched) = (&bytes[self.position..], self.searched);
        let through = |skip: usize, end: &[u8]| {
            let from = skip.max(searched.saturating_sub(end.len()));
            memmem::find(rest.get(from..)?, end).map(|found| (TagKind::Other, from + found + end.len()))
        };
        let found = match rest {
            [] | [_] | [_, b'!'] | [_, b'!', b'-'] => return None,
            [_, b'?', ..] => through(2, b"?>"),
            [_, b'!', b'-', b'-', ..] => through(4, b"-->"),
            [_, b'!', ..] => through(2, b"]]>"),
            _ => {
                self.quotes.feed(rest.get(searched..)?).map(|end| match (rest[1], rest[searched + end - 1]) {
                    (b'/', _) => (TagKind::End, searched + end + 1),
                    (_, b'/') => (TagKind::Empty, searched + end + 1),
                    _ => (TagKind::Start, searched + end + 1),
                })
            }
        };
        self.searched = if found.is_some() { 0 } else { rest.len() };
        let (kind, length) = found?;
        self.position += length;
        Some(Tag { kind, span: self.position - length..self.position })
    }

    /// Notes that so many bytes have been taken off the front. All of them must have been scanned.
    pub fn forget(&mut self, bytes: usize) {
        self.position = self.position.saturating_sub(bytes);
    }
}

impl Tag {
    /// The name in it, with its prefix.
    #[inline]
    pub fn name<'a>(&self, bytes: &'a [u8]) -> &'a [u8] {
        let ends = |byte: &u8| byte.is_ascii_whitespace() || matches!(byte, b'<' | b'/' | b'>');
        bytes
            .get(self.span.clone())
            .and_then(|tag| tag.split(ends).find(|word| !word.is_empty()))
            .unwrap_or_default()
    }
}
