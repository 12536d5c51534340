//! An edit as a server takes it: from a request, in parts, and beside data that is only shown.

use super::Edit;
use super::node::{EditNode, Operation};
use crate::cursor::Instance;
use crate::error::{DataError, DataErrorKind};
use crate::path::InstanceId;
use crate::schema::{Kind, Node, Schema};
use crate::tree::Data;

/// Reads the `<config>` of a request, as a server does. It also takes the tag `wd:default` (RFC 6243 §4.5.2).
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct ConfigReader<'a> {
    pub(super) schema: &'static Schema,
    pub(super) beside: &'a [&'static Node],
    pub(super) default: Operation,
    pub(super) continues: bool,
}

impl<'a> ConfigReader<'a> {
    /// For data of this model, with `merge` as the default operation.
    pub fn new(schema: &'static Schema) -> Self {
        Self { schema, beside: &[], default: Operation::Merge, continues: false }
    }

    /// Also takes these top-level nodes of another model. [`Edit::partition`] sets them apart.
    pub fn beside(self, nodes: &'a [&'static Node]) -> Self {
        Self { beside: nodes, ..self }
    }

    /// The operation of each top-level node that names none.
    pub fn default_operation(self, operation: Operation) -> Self {
        Self { default: operation, ..self }
    }

    /// With `true`, an outermost entry or leaf that cannot be read is left out. The first 100 are findings.
    pub fn continue_on_error(self, continues: bool) -> Self {
        Self { continues, ..self }
    }
}

impl Edit {
    /// Sets the changes to one model apart from all others.
    pub fn partition(mut self, schema: &Schema) -> (Self, Self) {
        let mut others = Self { fault: self.fault.clone(), ..Self::new() };
        let is_other = |top: &mut EditNode| !std::ptr::eq(top.node.schema(), schema);
        others.top.unindexed().extend(self.top.unindexed().extract_if(.., is_other));
        (self, others)
    }

    /// The smallest parts that can be carried out by themselves, as `continue-on-error` wants them. Each is
    /// an outermost entry or leaf, and comes with its path.
    pub fn into_parts(mut self) -> Result<Vec<(InstanceId, Self)>, DataError> {
        self.check()?;
        let mut parts = Vec::new();
        for top in std::mem::take(self.top.unindexed()) {
            divide(top, Operation::Merge, &mut Vec::new(), &mut parts);
        }
        Ok(parts)
    }

    /// Parts as one edit again. Unlike [`Self::then`], it joins no two that name the same node.
    pub fn from_parts<'p>(parts: impl IntoIterator<Item = &'p Self>) -> Self {
        let mut whole = Self::new();
        for part in parts {
            whole.top.unindexed().extend_from_slice(&part.top);
            whole.fault = whole.fault.or_else(|| part.fault.clone());
        }
        whole
    }

    /// Makes it fit `stored` as if that held all that is in `shown`, such as defaults (RFC 6243 §2.1.3).
    /// Deleting a node that is only shown then succeeds, and so does `none` on one.
    ///
    /// # Errors
    /// [`DataErrorKind::Exists`] if it creates such a node.
    pub fn assume_shown(&mut self, stored: &dyn Data, shown: &dyn Data) -> Result<(), DataError> {
        let parents = [stored, shown].map(|data| Some(Instance::root(data)));
        self.top.unindexed().iter_mut().try_for_each(|top| assume_shown(top, Operation::Merge, parents))
    }
}

fn divide(
    mut edit: EditNode,
    inherited: Operation,
    ancestors: &mut Vec<EditNode>,
    parts: &mut Vec<(InstanceId, Edit)>,
) {
    let operation = edit.operation.unwrap_or(inherited);
    if matches!(edit.node.kind, Kind::Container { .. })
        && operation.is_divisible()
        && !edit.children.is_empty()
    {
        let children = std::mem::take(edit.children.unindexed());
        ancestors.push(edit);
        children.into_iter().for_each(|child| divide(child, operation, ancestors, parts));
        ancestors.pop();
        return;
    }
    let (path, mut part) = (ancestors.iter().chain([&edit]).map(EditNode::step).collect(), Edit::new());
    part.top.push(ancestors.iter().rfold(edit, |inner, ancestor| {
        let mut outer = ancestor.clone();
        outer.children.push(inner);
        outer
    }));
    parts.push((path, part));
}

fn assume_shown(
    edit: &mut EditNode,
    inherited: Operation,
    parents: [Option<Instance<'_>>; 2],
) -> Result<(), DataError> {
    let operation = edit.operation.unwrap_or(inherited);
    let found =
        parents.map(|parent| parent.filter(|it| it.has_member(edit.node))?.find(edit.node, &edit.key()));
    let [is_stored, is_shown] = found.map(|instance| instance.is_some());
    match operation {
        _ if is_stored || !is_shown => {}
        Operation::Delete => edit.operation = Some(Operation::Remove),
        _ if edit.node.is_only_grouping() => {}
        Operation::Create => {
            return Err(DataError::new(DataErrorKind::Exists, "it exists already").inside(edit.step()));
        }
        Operation::None => {
            edit.operation = Some(Operation::Merge);
            edit.is_implied = edit.content().is_empty();
            let content = edit.children.unindexed().iter_mut().filter(|child| !child.node.is_key());
            content.for_each(|child| child.operation = child.operation.or(Some(Operation::None)));
        }
        _ => {}
    }
    if !operation.is_divisible() && operation != Operation::Create {
        return Ok(());
    }
    let mut content = edit.children.unindexed().iter_mut().filter(|child| !child.node.is_key());
    content
        .try_for_each(|child| assume_shown(child, operation, found))
        .map_err(|error| error.inside(edit.step()))
}
