//! JSON as devices save it, where that is not RFC 7951.
//!
//! SR Linux adds a preamble and notes. Junos (`| display json`) and gNMI's plain JSON name no modules, and
//! choose the kind of a value by its looks. The decoder asks only about what it cannot place.

use super::decode::Decoder;
use super::literal::Literal;
use super::member;
use super::opaque::Json;
use super::reader::Reader;
use super::wrappers::{enter, seek};
use crate::builder::{Builder, Level};
use crate::error::{DataError, DataErrorKind};
use crate::path::Step;
use crate::schema::{Kind, Node};
use crate::tree::Fields;
use crate::value::ModuleName;
use crate::xml::document::text_of;
use crate::xml::junos;

type Result<T = ()> = std::result::Result<T, DataError>;

const PREAMBLE: &str = "_preamble";
/// The name of a note on a container or entry, and how that of a note on a leaf begins.
const NOTE: &str = "_annotate";

/// The features that a file of SR Linux lists in its preamble, each as `module:feature`. `None` if it has no
/// such list.
pub fn enabled_features(bytes: &[u8]) -> Option<Vec<String>> {
    let text = text_of(bytes).ok().filter(|text| text.contains(PREAMBLE))?;
    let mut reader = Reader::new(&text);
    for name in [PREAMBLE, "header", "enabled-yang-features"] {
        enter(&mut reader).ok()?;
        seek(&mut reader, name).ok()?.then_some(())?;
    }
    let Json::Array(features) = Json::read(&mut reader).ok()? else { return None };
    features.into_iter().map(|it| if let Json::String(name) = it { Some(name) } else { None }).collect()
}

/// Accounts for a member that is no child of `parent`. The caller passes over its value.
#[cold]
pub(crate) fn leave_out(builder: &mut Builder, parent: &'static Node, name: &str, offset: usize) -> Result {
    match name.strip_prefix(NOTE) {
        None if name == PREAMBLE && matches!(parent.kind, Kind::Root) => Ok(()),
        Some(leaf) if leaf.is_empty() || leaf.starts_with(['_', '-']) => {
            comment(builder, parent, name, offset)
        }
        _ => builder.report(member::unknown(parent, name).at(offset)),
    }
}

fn comment(builder: &mut Builder, parent: &Node, name: &str, offset: usize) -> Result {
    if !builder.is_saved_file {
        return Ok(());
    }
    let finding = DataError::new(DataErrorKind::UnknownNode, junos::COMMENT).at(offset);
    builder.leave_out(finding.inside(Step::other(ModuleName::Known(parent.module), name)))
}

/// Accounts for an annotation that stands for one of Junos's attributes. `None` for any other.
pub(super) fn junos_annotation(
    builder: &mut Builder,
    node: &Node,
    name: &str,
    value: &Json,
    offset: usize,
) -> Option<Result> {
    Some(match name {
        _ if !builder.is_saved_file || !junos::is_modelled(node) => return None,
        "inactive" if *value == Json::Bool(false) => Ok(()),
        "inactive" => builder.leave_out(junos::deactivated().at(offset)),
        "comment" => comment(builder, node, name, offset),
        _ if name.starts_with("junos:") || name.starts_with("xmlns") || junos::describes_statement(name) => {
            Ok(())
        }
        _ => return None,
    })
}

impl Decoder<'_> {
    /// Whether a node need not be spelt as RFC 7951 says.
    #[inline]
    pub(super) fn is_loose(&self, node: &Node) -> bool {
        self.builder.is_saved_file && (self.is_lenient() || junos::is_modelled(node))
    }

    /// The child that a name without its module means. Of several, it is the one that has more of the next
    /// value's nodes than any other.
    #[cold]
    pub(super) fn unqualified(&self, parent: &Node, name: &str) -> Result<Option<&'static Node>> {
        let named = parent.data_children().iter().copied().filter(|it| it.name == name && self.is_loose(it));
        let mut named: Vec<_> = named.map(|node| (0, node)).collect();
        if named.len() > 1 {
            let value = Json::read(&mut self.reader.clone())?;
            named.iter_mut().for_each(|(known, node)| *known = known_nodes(node, &value));
            named.sort_by_key(|(known, _)| *known);
        }
        let best = named.pop().filter(|(most, _)| named.last().is_none_or(|(known, _)| known < most));
        Ok(best.map(|(_, node)| node))
    }

    /// Reads a member that names no child.
    #[cold]
    pub(super) fn other_member(
        &mut self,
        name: &str,
        level: &mut Level,
        target: &mut dyn Fields,
        offset: usize,
    ) -> Result {
        let keys = junos::choice_keys(level.node, name).filter(|_| self.is_loose(level.node));
        let Some(((ident, keyword, argument), ty)) = keys.and_then(|keys| Some((keys.clone(), keys.2.ty()?)))
        else {
            leave_out(&mut self.builder, level.node, name, offset)?;
            return self.reader.literal().map(drop);
        };
        let literal = match self.reader.literal()? {
            Literal::Empty => Literal::String("".into()),
            other => other,
        };
        let value = self.value(literal, argument, ty);
        self.builder.set_keys(level, target, [(ident, Ok(keyword)), (argument, value)], offset)
    }

    /// Junos writes `[null]` for a container that holds nothing.
    #[cold]
    pub(super) fn takes_null_for_container(&mut self, node: &Node) -> bool {
        let mut ahead = self.reader.clone();
        let takes = self.is_loose(node)
            && matches!(node.kind, Kind::Container { .. })
            && matches!(ahead.literal(), Ok(Literal::Empty));
        if takes {
            self.reader = ahead;
        }
        takes
    }
}

/// How many members at any depth of a value are nodes of the model, if the value is that of `node`.
fn known_nodes(node: &Node, value: &Json) -> usize {
    match value {
        Json::Array(entries) => entries.iter().map(|entry| known_nodes(node, entry)).sum(),
        Json::Object(members) => {
            let known = |(name, value): &(String, Json)| Some(1 + known_nodes(node.child(name)?, value));
            members.iter().filter_map(known).sum()
        }
        _ => 0,
    }
}
