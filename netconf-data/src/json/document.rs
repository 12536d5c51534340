//! The top of a JSON document: the member that names an operation.

use super::decode::Decoder;
use super::member::{qualified, split};
use super::wrappers::{Wrapper, enter};
use crate::builder::{Level, Mode};
use crate::decoded::Decoded;
use crate::error::{DataError, DataErrorKind, quoted};
use crate::path::Step;
use crate::schema::{Kind, Node};
use crate::tree::{Data, Fields};
use crate::xml::document::text_of;

type Result<T = ()> = std::result::Result<T, DataError>;

pub(crate) fn read_bytes<T: Data>(mut target: T, bytes: &[u8], mode: Mode) -> Result<Decoded<T>> {
    let (node, source) = (target.node(), text_of(bytes)?);
    let mut decoder = Decoder::new(&source, mode);
    let read = decoder.document(node, &mut target);
    decoder.builder.finish(target, read, &source)
}

/// The node that the one member of a document is named after, unless the members stand bare.
pub(crate) fn heading(node: &'static Node) -> Option<&'static Node> {
    if matches!(node.kind, Kind::Output) { node.parent() } else { node.element() }
}

/// RESTCONF calls the member of an operation `input` or `output` (RFC 8040 §3.6).
pub(crate) fn is_heading(node: &Node, heading: &Node, name: &str, is_lenient: bool) -> bool {
    let (module, local) = split(name);
    let is_named = match node.kind {
        Kind::Input => local == "input",
        Kind::Output => local == "output",
        _ => false,
    };
    (is_named || local == heading.name) && module.map_or(is_lenient, |module| module == heading.module.name)
}

#[cold]
pub(crate) fn not_heading(heading: &Node, found: Option<&str>) -> DataError {
    let kind = if found.is_some() { DataErrorKind::UnknownNode } else { DataErrorKind::Missing };
    let found = found.map_or("none".into(), quoted);
    DataError::new(kind, format!("expected the one member {:?}, found {found}", qualified(heading)))
}

impl Decoder<'_> {
    pub fn document(&mut self, node: &'static Node, target: &mut dyn Fields) -> Result {
        let wrapper = Wrapper::open(&mut self.reader, node)?;
        self.inside(wrapper, node, heading(node), target)
    }

    /// Reads the rest of a document whose wrapper is open.
    pub fn inside(
        &mut self,
        wrapper: Wrapper,
        node: &'static Node,
        heading: Option<&'static Node>,
        target: &mut dyn Fields,
    ) -> Result {
        match heading {
            Some(heading) => self.headed(node, heading, target, wrapper)?,
            None => self.content(&mut Level::new(node), target)?,
        }
        wrapper.close(&mut self.reader)
    }

    fn headed(
        &mut self,
        node: &'static Node,
        heading: &'static Node,
        target: &mut dyn Fields,
        wrapper: Wrapper,
    ) -> Result {
        let mut is_found = false;
        while let Some((name, offset)) = self.reader.member()? {
            if wrapper == Wrapper::Notification && name == "eventTime" {
                self.reader.literal()?;
                continue;
            }
            if is_found || !is_heading(node, heading, &name, self.is_lenient()) {
                return Err(not_heading(heading, Some(&name)).at(offset));
            }
            is_found = true;
            let (mut level, mark) = (Level::new(node), self.builder.mark());
            let read = enter(&mut self.reader).and_then(|()| self.content(&mut level, target));
            self.builder.place(mark, || Step::new(heading));
            read.map_err(|error| error.inside(Step::new(heading)))?;
        }
        match is_found || matches!(node.kind, Kind::Output) {
            true if !is_found => self.builder.complete(&Level::new(node), target, 0),
            true => Ok(()),
            false => Err(not_heading(heading, None)),
        }
    }

    fn content(&mut self, level: &mut Level, target: &mut dyn Fields) -> Result {
        let offset = self.reader.offset();
        self.members(level, target)?;
        self.builder.complete(level, target, offset)
    }
}
