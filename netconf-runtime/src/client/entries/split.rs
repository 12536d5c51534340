//! Cutting a reply, as its bytes arrive, into small replies that each hold one entry of a list.
//!
//! It only finds where elements begin and end. The decoder checks all else in each small reply.

use netconf_data::reply::is_key_element;

use crate::protocol::Fault;
use crate::schema::Node;
use crate::xml::{Scanner, Tag, TagKind};

pub(super) struct Splitter {
    /// The data nodes above the list.
    ancestors: Vec<&'static Node>,
    limit: usize,
    buffer: Vec<u8>,
    /// What comes before this is dealt with.
    start: usize,
    scanner: Scanner,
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

impl Splitter {
    pub fn new(ancestors: Vec<&'static Node>, limit: usize) -> Self {
        let (buffer, head, open) = Default::default();
        let (start, scanner, depth, in_key, has_ended) = Default::default();
        Self { ancestors, limit, buffer, start, scanner, head, open, depth, in_key, has_ended }
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.buffer.drain(..self.start);
        self.scanner.forget(std::mem::take(&mut self.start));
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
            let Some(tag) = self.scanner.next_tag(&self.buffer) else {
                let is_too_large = self.head.len() + self.buffer.len() - self.start > self.limit;
                return if is_too_large { Err(Fault::TooLarge { limit: self.limit }) } else { Ok(None) };
            };
            let is_whole = match tag.kind {
                TagKind::Other => false,
                TagKind::Start if self.depth == 0 => {
                    self.enter(&tag);
                    false
                }
                TagKind::Start => {
                    self.depth += 1;
                    false
                }
                TagKind::Empty if self.depth == 0 => {
                    self.in_key = self.is_key(&tag);
                    self.has_ended = self.open.is_empty();
                    true
                }
                TagKind::Empty => false,
                TagKind::End if self.depth == 0 => match self.leave(&tag)? {
                    Some(document) => return Ok(Some(document)),
                    None => false,
                },
                TagKind::End => {
                    self.depth -= 1;
                    self.depth == 0
                }
            };
            match (is_whole, self.in_key) {
                (true, true) => self.keep(&tag),
                (true, false) => return Ok(Some(self.document(tag.span.end))),
                (false, _) => {}
            }
        }
        self.start = self.buffer.len();
        Ok(None)
    }

    fn local_name(&self, tag: &Tag) -> &[u8] {
        tag.name(&self.buffer).rsplit(|byte| *byte == b':').next().unwrap_or_default()
    }

    fn is_named(&self, tag: &Tag, name: &str) -> bool {
        self.local_name(tag) == name.as_bytes()
    }

    fn is_key(&self, tag: &Tag) -> bool {
        let Some(list) = self.open.last().and_then(|parent| parent.node) else { return false };
        str::from_utf8(self.local_name(tag)).is_ok_and(|name| is_key_element(list, name))
    }

    /// Opens a child of an ancestor: the next ancestor, a key, or a part.
    fn enter(&mut self, tag: &Tag) {
        let passed = self.open.iter().filter(|ancestor| ancestor.node.is_some()).count();
        let next = self.ancestors.get(passed).copied().filter(|node| self.is_named(tag, node.name()));
        let is_envelope = self.open.is_empty() || self.open.len() == 1 && self.is_named(tag, "data");
        if is_envelope || next.is_some() {
            let (name, node) = (tag.name(&self.buffer).to_vec(), next.filter(|_| !is_envelope));
            self.open.push(Ancestor { tag: name, node, at: self.head.len(), is_shown: false });
            self.keep(tag);
        } else {
            (self.depth, self.in_key) = (1, self.is_key(tag));
        }
    }

    /// Closes an ancestor. One that no part has shown is a part itself, and so is stray text.
    fn leave(&mut self, tag: &Tag) -> Result<Option<Vec<u8>>, Fault> {
        let Some(ancestor) = self.open.last().filter(|ancestor| ancestor.tag == tag.name(&self.buffer))
        else {
            return Err(Fault::Message("its reply has an end tag that matches no start tag".into()));
        };
        let (head, has_text) =
            (ancestor.at, !self.buffer[self.start..tag.span.start].trim_ascii().is_empty());
        let document = (has_text || !ancestor.is_shown).then(|| self.document(tag.span.start));
        self.open.pop();
        self.head.truncate(head);
        (self.start, self.has_ended) = (tag.span.end, self.open.is_empty());
        Ok(document)
    }

    fn keep(&mut self, through: &Tag) {
        self.head.extend_from_slice(&self.buffer[self.start..through.span.end]);
        self.start = through.span.end;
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
