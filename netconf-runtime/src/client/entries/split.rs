//! Cutting a reply, as its bytes arrive, into small replies that each hold one entry of a list.
//!
//! It only finds where elements begin and end. The decoder checks all else in each small reply.

use memchr::{memchr, memmem};

use crate::data::schema::Node;
use crate::data::xml::junos;
use crate::protocol::Fault;

pub(super) struct Splitter {
    /// The data nodes above the list.
    ancestors: Vec<&'static Node>,
    limit: usize,
    buffer: Vec<u8>,
    /// What comes before this is dealt with.
    start: usize,
    /// Where the next markup is looked for.
    scanned: usize,
    /// How much of an unfinished piece of markup has been searched for its end, and the quote open there.
    searched: (usize, Option<u8>),
    /// The declaration, and the start tags and keys of the open ancestors.
    head: Vec<u8>,
    open: Vec<Ancestor>,
    /// How deep inside a part or key the scan is, and which of the two it is.
    depth: usize,
    in_key: bool,
    has_ended: bool,
}

struct Ancestor {
    tag: Vec<u8>,
    /// `None` for `rpc-reply` and `data`.
    node: Option<&'static Node>,
    /// Where it begins in the head.
    at: usize,
    /// Whether a part has shown that it is there.
    is_shown: bool,
}

enum Markup {
    Start,
    Empty,
    End,
    Other,
}

impl Splitter {
    pub fn new(ancestors: Vec<&'static Node>, limit: usize) -> Self {
        let (buffer, head, open) = Default::default();
        let (start, scanned, searched, depth, in_key, has_ended) = Default::default();
        Self { ancestors, limit, buffer, start, scanned, searched, head, open, depth, in_key, has_ended }
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.buffer.drain(..self.start);
        self.scanned -= std::mem::take(&mut self.start);
        self.buffer.extend_from_slice(bytes);
    }

    /// Fails unless the document was whole, and gets ready for another.
    pub fn end_page(&mut self) -> Result<(), Fault> {
        if !self.has_ended {
            return Err(Fault::Message("its reply ends inside an element".into()));
        }
        *self = Self::new(std::mem::take(&mut self.ancestors), self.limit);
        Ok(())
    }

    /// `None` when it needs more bytes.
    pub fn next_document(&mut self) -> Result<Option<Vec<u8>>, Fault> {
        while !self.has_ended {
            let Some((markup, at)) = self.next_markup() else {
                let is_too_large = self.head.len() + self.buffer.len() - self.start > self.limit;
                return if is_too_large { Err(Fault::TooLarge { limit: self.limit }) } else { Ok(None) };
            };
            let is_whole = match markup {
                Markup::Other => false,
                Markup::Start if self.depth == 0 => {
                    self.enter(at);
                    false
                }
                Markup::Start => {
                    self.depth += 1;
                    false
                }
                Markup::Empty if self.depth == 0 => {
                    self.in_key = self.is_key(at);
                    self.has_ended = self.open.is_empty();
                    true
                }
                Markup::Empty => false,
                Markup::End if self.depth == 0 => match self.leave(at)? {
                    Some(document) => return Ok(Some(document)),
                    None => false,
                },
                Markup::End => {
                    self.depth -= 1;
                    self.depth == 0
                }
            };
            match (is_whole, self.in_key) {
                (true, true) => self.keep(),
                (true, false) => return Ok(Some(self.document(self.scanned))),
                (false, _) => {}
            }
        }
        self.start = self.buffer.len();
        self.scanned = self.start;
        Ok(None)
    }

    /// Gives where it begins, and moves the scan to its end.
    fn next_markup(&mut self) -> Option<(Markup, usize)> {
        let rest = &self.buffer[self.scanned..];
        self.scanned += memchr(b'<', rest).unwrap_or(rest.len());
        let (at, rest) = (self.scanned, &self.buffer[self.scanned..]);
        let (searched, mut quote) = self.searched;
        let through = |skip: usize, end: &[u8]| {
            let from = skip.max(searched.saturating_sub(end.len()));
            memmem::find(&rest[from..], end).map(|found| (Markup::Other, from + found + end.len()))
        };
        let found = match rest {
            [] | [_] | [_, b'!'] | [_, b'!', b'-'] => return None,
            [_, b'?', ..] => through(2, b"?>"),
            [_, b'!', b'-', b'-', ..] => through(4, b"-->"),
            [_, b'!', ..] => through(2, b"]]>"),
            _ => {
                let end = rest[searched..].iter().position(|&byte| {
                    match quote {
                        Some(open) if byte == open => quote = None,
                        None if matches!(byte, b'"' | b'\'') => quote = Some(byte),
                        _ => {}
                    }
                    byte == b'>' && quote.is_none()
                });
                end.map(|end| searched + end).map(|end| match (rest[1], rest[end - 1]) {
                    (b'/', _) => (Markup::End, end + 1),
                    (_, b'/') => (Markup::Empty, end + 1),
                    _ => (Markup::Start, end + 1),
                })
            }
        };
        self.searched = if found.is_some() { (0, None) } else { (rest.len(), quote) };
        let (markup, length) = found?;
        self.scanned += length;
        Some((markup, at))
    }

    fn tag(&self, at: usize) -> &[u8] {
        let ends = |byte: &u8| byte.is_ascii_whitespace() || matches!(byte, b'<' | b'/' | b'>');
        self.buffer[at..self.scanned].split(ends).find(|word| !word.is_empty()).unwrap_or_default()
    }

    fn local_name(&self, at: usize) -> &[u8] {
        self.tag(at).rsplit(|byte| *byte == b':').next().unwrap_or_default()
    }

    fn is_named(&self, at: usize, name: &str) -> bool {
        self.local_name(at) == name.as_bytes()
    }

    fn is_key(&self, at: usize) -> bool {
        let Some(list) = self.open.last().and_then(|parent| parent.node) else { return false };
        let stands_for_keys =
            |name| str::from_utf8(name).is_ok_and(|it| junos::choice_keys(list, it).is_some());
        list.keys().iter().any(|key| self.is_named(at, key.name)) || stands_for_keys(self.local_name(at))
    }

    /// Opens a child of an ancestor: the next ancestor, a key, or a part.
    fn enter(&mut self, at: usize) {
        let passed = self.open.iter().filter(|ancestor| ancestor.node.is_some()).count();
        let next = self.ancestors.get(passed).copied().filter(|node| self.is_named(at, node.name));
        let is_envelope = self.open.is_empty() || self.open.len() == 1 && self.is_named(at, "data");
        if is_envelope || next.is_some() {
            let (tag, node) = (self.tag(at).to_vec(), next.filter(|_| !is_envelope));
            self.open.push(Ancestor { tag, node, at: self.head.len(), is_shown: false });
            self.keep();
        } else {
            (self.depth, self.in_key) = (1, self.is_key(at));
        }
    }

    /// Closes an ancestor. One that no part has shown is a part itself, and so is stray text.
    fn leave(&mut self, at: usize) -> Result<Option<Vec<u8>>, Fault> {
        let Some(ancestor) = self.open.last().filter(|ancestor| ancestor.tag == self.tag(at)) else {
            return Err(Fault::Message("its reply has an end tag that matches no start tag".into()));
        };
        let (head, has_text) = (ancestor.at, !self.buffer[self.start..at].trim_ascii().is_empty());
        let document = (has_text || !ancestor.is_shown).then(|| self.document(at));
        self.open.pop();
        self.head.truncate(head);
        (self.start, self.has_ended) = (self.scanned, self.open.is_empty());
        Ok(document)
    }

    fn keep(&mut self) {
        self.head.extend_from_slice(&self.buffer[self.start..self.scanned]);
        self.start = self.scanned;
    }

    fn document(&mut self, end: usize) -> Vec<u8> {
        let mut document = Vec::with_capacity(2 * self.head.len() + end - self.start);
        document.extend_from_slice(&self.head);
        document.extend_from_slice(&self.buffer[self.start..end]);
        for ancestor in self.open.iter_mut().rev() {
            ancestor.is_shown = true;
            [b"</", &ancestor.tag[..], b">"].iter().for_each(|piece| document.extend_from_slice(piece));
        }
        self.start = end;
        document
    }
}
