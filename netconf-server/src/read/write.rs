//! A selection as XML, with the tags that say where nodes came from.

use netconf_runtime::__private::engine::{Encoder, Kind, Module, Prefixes, Value, is_default};
use netconf_runtime::DataError;

use super::lineage::{Lineage, Origin};
use crate::namespace::{DEFAULT_TAG, ORIGIN};
use crate::tree::{Instance, Selection};

type Result<T = ()> = std::result::Result<T, DataError>;

#[derive(Clone, Copy, Default)]
pub struct Tags {
    /// RFC 6243 §6.
    pub defaults: bool,
    /// Whether a value that was set counts as the default if it equals that.
    pub defaults_by_value: bool,
    /// The topmost nodes that only the system supplies.
    pub system: bool,
    /// All configuration whose origin is not its parent's (RFC 8342 §5.3.4).
    pub origins: bool,
}

pub struct Writer<'e> {
    pub encoder: &'e mut Encoder,
    pub tags: Tags,
}

/// One node as an element that declares its namespace, or a root's children.
pub fn instance_to_xml(instance: Instance<'_>) -> Result<String> {
    let mut encoder = Encoder::default();
    let mut writer = Writer { encoder: &mut encoder, tags: Tags::default() };
    let lineage = Lineage { own: None, stored: None };
    match instance.node.kind {
        Kind::Root => writer.children(instance, &Selection::All, lineage, None)?,
        _ => writer.element(instance, &Selection::All, lineage, None, None)?,
    }
    Ok(encoder.out)
}

impl Writer<'_> {
    pub fn children(
        &mut self,
        parent: Instance<'_>,
        selection: &Selection,
        lineage: Lineage<'_>,
        inherited: Option<Origin>,
    ) -> Result {
        let outer = parent.node.parent().map(|_| parent.node.module);
        let is_plain = !(self.tags.defaults || self.tags.system || self.tags.origins);
        if let (Selection::All, Some(content), true) = (selection, parent.content(), is_plain) {
            return self.encoder.members(parent.node, content, outer);
        }
        selection.children(parent).try_for_each(|(child, below)| {
            self.element(child, below, if is_plain { lineage } else { lineage.of(child) }, inherited, outer)
        })
    }

    fn element(
        &mut self,
        instance: Instance<'_>,
        selection: &Selection,
        lineage: Lineage<'_>,
        inherited: Option<Origin>,
        outer: Option<&Module>,
    ) -> Result {
        let node = instance.node;
        if matches!(node.kind, Kind::Rest) {
            return self.encoder.field(node, instance.field, outer);
        }
        self.encoder.start(node, outer)?;
        let mut prefixes = Prefixes::new(Some(node.schema()));
        let origin = Some(lineage.origin()).filter(|origin| {
            let is_asked = self.tags.origins || (self.tags.system && *origin == Origin::System);
            is_asked && node.config && !node.is_only_grouping() && Some(*origin) != inherited
        });
        if let Some(origin) = origin {
            let prefix = prefixes.bind("or".into(), ORIGIN.into());
            self.encoder.attribute(&format!("{prefix}:origin"), &format!("{prefix}:{}", origin.name()))?;
        }
        let equals_default =
            || self.tags.defaults_by_value && !node.is_key() && is_default(node, instance.field);
        if self.tags.defaults && node.ty().is_some() && (lineage.stored.is_none() || equals_default()) {
            let prefix = prefixes.bind("wd".into(), DEFAULT_TAG.into());
            self.encoder.attribute(&format!("{prefix}:default"), "true")?;
        }
        match (selection, instance.value()) {
            (Selection::Xml(part), _) => self.encoder.value(node, &Value::Any(part.clone()), Some(prefixes)),
            (_, Some(scalar)) => self.encoder.value(node, &scalar.value, Some(prefixes)),
            (_, None) => {
                self.encoder.declare(&prefixes)?;
                let tags = self.tags;
                let content = |encoder: &mut Encoder| {
                    Writer { encoder, tags }.children(instance, selection, lineage, origin.or(inherited))
                };
                self.encoder.body(node, content).map(drop)
            }
        }
    }
}
