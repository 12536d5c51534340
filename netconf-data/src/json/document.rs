//! The top of a JSON document: the member that names an operation, and RESTCONF's wrappers.

use super::decode::Decoder;
use super::member::{qualified, split};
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
        self.enter()?;
        let is_wrapped = match node.kind {
            Kind::Root => self.unwrap("ietf-restconf:data")?,
            Kind::Notification => self.unwrap("ietf-restconf:notification")?,
            _ => false,
        };
        match heading(node) {
            Some(heading) => self.headed(node, heading, target, is_wrapped)?,
            None => self.content(&mut Level::new(node), target)?,
        }
        if is_wrapped && let Some((name, offset)) = self.reader.member()? {
            let message = format!("the member {} stands beside the wrapper of the data", quoted(&name));
            return Err(DataError::new(DataErrorKind::UnknownNode, message).at(offset));
        }
        self.reader.end()
    }

    fn enter(&mut self) -> Result {
        if self.reader.open(b'{')? { Ok(()) } else { Err(self.reader.expected("a JSON object")) }
    }

    /// Enters the first member if it has this name.
    fn unwrap(&mut self, wrapper: &str) -> Result<bool> {
        let mut ahead = self.reader.clone();
        if ahead.member()?.is_none_or(|(name, _)| name != wrapper) {
            return Ok(false);
        }
        self.reader = ahead;
        self.enter().map(|()| true)
    }

    fn headed(
        &mut self,
        node: &'static Node,
        heading: &'static Node,
        target: &mut dyn Fields,
        is_wrapped: bool,
    ) -> Result {
        let mut is_found = false;
        while let Some((name, offset)) = self.reader.member()? {
            if is_wrapped && name == "eventTime" {
                self.reader.literal()?;
                continue;
            }
            if is_found || !is_heading(node, heading, &name, self.is_lenient()) {
                return Err(not_heading(heading, Some(&name)).at(offset));
            }
            is_found = true;
            let (mut level, mark) = (Level::new(node), self.builder.mark());
            let read = self.enter().and_then(|()| self.content(&mut level, target));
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
