//! The output of an operation, which a chassis cluster, a virtual chassis or a router with two routing engines
//! gives once for each engine (data-multi-routing-engine.xml).

use super::{Extra, extra, is_modelled};
use crate::builder::Level;
use crate::error::{DataError, DataErrorKind, quoted};
use crate::path::Step;
use crate::schema::Kind;
use crate::tree::{Fields, field_at};
use crate::value::{ModuleName, Scalar, Value};
use crate::xml::decode::Decoder;

type Result<T = ()> = std::result::Result<T, DataError>;

const RESULTS: &str = "multi-routing-engine-results";
const ITEM: &str = "multi-routing-engine-item";

/// Which engine's result is read, and the engines that have come.
#[derive(Default)]
pub(in crate::xml) struct Engines {
    /// By its place among them. With `None`, it is the first that has a result, and each later one is a finding.
    wanted: Option<usize>,
    has_result: bool,
    pub names: Vec<String>,
}

impl Engines {
    pub fn only(wanted: usize) -> Self {
        Self { wanted: Some(wanted), ..Self::default() }
    }

    /// Whether a reply may hold the results of routing engines.
    pub fn may_be_in(reply: &str) -> bool {
        reply.contains(ITEM)
    }

    /// Reads the current element, which is at the top of an output.
    pub fn read(
        &mut self,
        decoder: &mut Decoder<'_>,
        name: &str,
        level: &mut Level,
        target: &mut dyn Fields,
    ) -> Result {
        // Many outputs have the wrapper as an anyxml.
        let is_kept_whole = || {
            level.node.rest().is_some()
                || level.node.data_children().iter().any(|member| member.name == RESULTS)
        };
        match (name, self.wanted) {
            (RESULTS, wanted) if wanted.is_some() || !is_kept_whole() => self.results(decoder, level, target),
            (_, Some(_)) => decoder.skip(),
            (_, None) => result(decoder, name, level, target),
        }
    }

    fn results(&mut self, decoder: &mut Decoder<'_>, level: &mut Level, target: &mut dyn Fields) -> Result {
        while let Some(name) = decoder.next_child()? {
            match name {
                ITEM => self.item(decoder, level, target)?,
                _ => self.read(decoder, name, level, target)?,
            }
        }
        Ok(())
    }

    fn item(&mut self, decoder: &mut Decoder<'_>, level: &mut Level, target: &mut dyn Fields) -> Result {
        let (place, offset) = (self.names.len(), decoder.reader.offset());
        let is_wanted = self.wanted.map_or(!self.has_result, |wanted| wanted == place);
        let mut is_left_out = false;
        self.names.push(String::new());
        while let Some(name) = decoder.next_child()? {
            let is_aside = name == "rpc-error"
                || extra(level.node, name, &decoder.reader).is_some_and(|it| it != Extra::Undocumented);
            match name {
                "re-name" => {
                    let text = decoder.reader.text()?.unwrap_or_default();
                    self.names[place] = text.trim_ascii().into();
                }
                RESULTS => self.results(decoder, level, target)?,
                _ if is_aside => decoder.child(name, level, target)?,
                _ if is_wanted => {
                    self.has_result = true;
                    result(decoder, name, level, target)?;
                }
                _ => {
                    is_left_out = self.wanted.is_none();
                    decoder.skip()?;
                }
            }
        }
        if is_left_out {
            let message = format!(
                "the routing engine {} has a result too; a reply's `routing_engines` gives each one's",
                quoted(&self.names[place])
            );
            decoder.builder.report(DataError::new(DataErrorKind::Duplicate, message).at(offset))?;
        }
        Ok(())
    }
}

/// Reads a child of the output.
fn result(decoder: &mut Decoder<'_>, name: &str, level: &mut Level, target: &mut dyn Fields) -> Result {
    if name != "output" || !is_modelled(level.node) {
        return decoder.child(name, level, target);
    }
    let (mark, offset) = (decoder.builder.mark(), decoder.reader.offset());
    match level.node.data_children().iter().copied().find(|member| member.name == name) {
        // The text of a command comes in several pieces (warning-between-outputs.xml).
        Some(node) if matches!(node.kind, Kind::Leaf(_)) && level.has_seen(node) => {
            let earlier = field_at(target, node).value().map(|it| it.value.to_string()).unwrap_or_default();
            let joined =
                |piece: Scalar<'_>| Value::String(format!("{earlier}\n{}", piece.value.text()).into()).into();
            let whole = decoder.value(node)?.map(joined);
            decoder.builder.set(level, target, node, whole, mark, offset)
        }
        Some(_) => decoder.child(name, level, target),
        // It may be all that the reply says.
        None => {
            let text = decoder.reader.text()?.unwrap_or_default();
            let message = format!("the model has no place for the text {}", quoted(text.trim_ascii()));
            let finding = DataError::new(DataErrorKind::UnknownNode, message).at(offset);
            decoder.builder.report(finding.inside(Step::other(ModuleName::Known(level.node.module), name)))
        }
    }
}
