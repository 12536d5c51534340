//! JSON members to the fields of a tree, in one pass.

use super::literal::Literal;
use super::member;
use super::metadata::Deferred;
use super::opaque::Json;
use super::reader::Reader;
use crate::builder::{Builder, Level, Mode};
use crate::error::{DataError, DataErrorKind};
use crate::path::Step;
use crate::schema::{Kind, Node, Type};
use crate::tree::Fields;

type Result<T = ()> = std::result::Result<T, DataError>;

pub(crate) struct Decoder<'a> {
    pub reader: Reader<'a>,
    pub builder: Builder,
    /// A list whose entry may stand without an array, as IOS XE gives the one that was asked for.
    pub lone_entry: Option<&'static Node>,
}

impl<'a> Decoder<'a> {
    pub fn new(source: &'a str, mode: Mode) -> Self {
        Self { reader: Reader::new(source), builder: Builder::new(mode), lone_entry: None }
    }

    pub fn is_lenient(&self) -> bool {
        self.builder.mode != Mode::Strict
    }

    /// Reads the members of the object that was just opened into `level`, to its end.
    pub fn members(&mut self, level: &mut Level, target: &mut dyn Fields) -> Result {
        let mut deferred = Deferred::default();
        while let Some((name, offset)) = self.reader.member()? {
            match member::find(level, &name, self.is_lenient()) {
                Some(node) => self.member(node, level, target, offset, &mut deferred)?,
                None if Deferred::takes(level.node, &name) => {
                    deferred.push(name.into_owned(), Json::read(&mut self.reader)?, offset);
                }
                None => match self.unqualified(level.node, &name)? {
                    Some(node) => self.member(node, level, target, offset, &mut deferred)?,
                    None => self.other_member(&name, level, target, offset)?,
                },
            }
        }
        deferred.finish(&mut self.builder, level, target)
    }

    #[inline]
    fn member(
        &mut self,
        node: &'static Node,
        level: &mut Level,
        target: &mut dyn Fields,
        offset: usize,
        deferred: &mut Deferred,
    ) -> Result {
        if !matches!(node.kind, Kind::List { .. } | Kind::LeafList { .. }) {
            return self.instance(node, level, target, offset);
        }
        let is_repeat = level.has_seen(node);
        if is_repeat && !self.is_lenient() {
            self.builder.report(member::repeated(node).at(offset))?;
        }
        let inside = |error: DataError| error.inside(Step::new(node));
        if !self.reader.open(b'[').map_err(inside)? {
            return match self.is_loose(node) || self.lone_entry == Some(node) {
                true => self.instance(node, level, target, offset),
                false => self.misshapen(node, "an array", offset),
            };
        }
        let mark = self.builder.mark();
        while self.reader.item().map_err(inside)? {
            let offset = self.reader.offset();
            self.instance(node, level, target, offset)?;
        }
        if matches!(node.kind, Kind::LeafList { .. }) && (is_repeat || mark != self.builder.mark()) {
            deferred.lose_positions(node);
        }
        Ok(())
    }

    /// Reads a leaf, anydata or container, or one entry of a list or leaf-list.
    #[inline]
    fn instance(
        &mut self,
        node: &'static Node,
        level: &mut Level,
        target: &mut dyn Fields,
        offset: usize,
    ) -> Result {
        let inside = |error: DataError| error.inside(Step::new(node));
        if !self.builder.admit(level, target, node, offset)? {
            return self.reader.literal().map(drop).map_err(inside);
        }
        let mark = self.builder.mark();
        let value = match node.kind {
            Kind::Leaf(ty) | Kind::LeafList { ty, .. } => {
                let literal = self.reader.literal().map_err(inside)?;
                self.value(literal, node, ty)
            }
            Kind::AnyData | Kind::AnyXml => {
                let content = Json::read(&mut self.reader).map_err(inside)?;
                content.into_value(node, &mut self.builder, offset).map_err(inside)?
            }
            _ => {
                if !self.reader.open(b'{').map_err(inside)? {
                    if !self.takes_null_for_container(node) {
                        return self.misshapen(node, "an object", offset);
                    }
                    let (inner, _) = self.builder.open(level, target, node);
                    return self.builder.close(target, &inner, Ok(()), mark, offset);
                }
                let start = self.reader.clone();
                let (mut inner, content) = self.builder.open(level, target, node);
                let read = self.members(&mut inner, content);
                if read.is_err() {
                    self.find_keys(start, &mut inner, content);
                }
                return self.builder.close(target, &inner, read, mark, offset);
            }
        };
        self.builder.set(level, target, node, value, mark, offset)
    }

    #[inline]
    pub(super) fn value(
        &self,
        literal: Literal<'a>,
        node: &Node,
        ty: &'static Type,
    ) -> std::result::Result<crate::value::Scalar<'a>, String> {
        let value = match self.is_lenient() {
            _ if self.is_loose(node) => literal.parse_by_text(node, ty),
            true => literal.parse_loosely(node, ty),
            false => literal.parse(node, ty),
        };
        value.map_err(|cause| node.unless_secret(cause))
    }

    /// Keys may come after a fault, and its path should name them all the same.
    #[cold]
    fn find_keys(&mut self, mut entry: Reader<'a>, level: &mut Level, content: &mut dyn Fields) {
        while level.node.keys().iter().any(|key| !level.has_seen(key)) {
            let Ok(Some((name, offset))) = entry.member() else { return };
            let Ok(literal) = entry.literal() else { return };
            let key = member::find(level, &name, false).filter(|key| key.is_key() && !level.has_seen(key));
            if let Some((key, ty)) = key.and_then(|key| Some((key, key.ty()?))) {
                let (value, mark) = (self.value(literal, key, ty), self.builder.mark());
                // The first fault is the one that is reported.
                self.builder.set(level, content, key, value, mark, offset).ok();
            }
        }
    }

    #[cold]
    fn misshapen(&mut self, node: &'static Node, wanted: &str, offset: usize) -> Result {
        let found = self.reader.literal().map_err(|error| error.inside(Step::new(node)))?;
        self.builder.report(misshapen(wanted, found.kind()).at(offset).inside(Step::new(node)))
    }
}

#[cold]
pub(crate) fn misshapen(wanted: &str, found: &str) -> DataError {
    DataError::new(DataErrorKind::InvalidValue, format!("expected {wanted}, found {found}"))
}
