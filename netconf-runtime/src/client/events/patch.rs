//! The changes in a `push-change-update`, which are the edits of a YANG Patch (RFC 8072).

use netconf_data::patch::{self, Targets};
use netconf_data::reply::Decoder;
pub use yang_patch::edit::Operation as ChangeKind;
use yang_patch::edit::Where;

use crate::client::Reply;
use crate::edit::Operation;
use crate::ietf::notification::push_change_update::datastore_changes::yang_patch;
use crate::path::Step;
use crate::{AnyData, Data, DataError, DataErrorKind, Insert, InstanceId, Query};

/// One change to a datastore.
#[derive(Clone, Debug)]
pub struct Change<T> {
    kind: ChangeKind,
    target: String,
    path: Option<InstanceId>,
    anchor: Option<Insert<Step>>,
    content: Option<AnyData>,
    value: Option<Reply<T>>,
}

impl<T> Change<T> {
    pub(super) fn read_all(
        edits: &[yang_patch::Edit],
        query: &impl Query<Output = T>,
    ) -> Result<Vec<Self>, DataError> {
        let targets = Decoder::of(query)?.map(|decoder| Targets::new(decoder.schema(), &query.to_filter()));
        edits.iter().map(|edit| Self::read(edit, query, targets.as_ref())).collect()
    }

    fn read(
        edit: &yang_patch::Edit,
        query: &impl Query<Output = T>,
        targets: Option<&Targets>,
    ) -> Result<Self, DataError> {
        let missing = |what| DataError::new(DataErrorKind::Missing, format!("a change has no {what}"));
        let kind = edit.operation.ok_or_else(|| missing("operation"))?;
        let target = edit.target.clone().ok_or_else(|| missing("target"))?;
        let mut change = Self {
            kind,
            path: targets.map_or(Ok(None), |targets| targets.parse(&target))?,
            target,
            anchor: None,
            content: edit.value.clone(),
            value: None,
        };
        let Some(path) = &change.path else { return Ok(change) };
        if matches!(kind, ChangeKind::Insert | ChangeKind::Move) {
            let point = || targets?.point(edit.point.as_deref()?, &change.target);
            change.anchor = match edit.where_or_default() {
                Where::First => Some(Insert::First),
                Where::Last => Some(Insert::Last),
                Where::Before => point().map(Insert::Before),
                Where::After => point().map(Insert::After),
            };
        }
        let decoded =
            change.content.as_ref().map(|value| query.decode(&patch::rooted(path, value)?)).transpose()?;
        if decoded.is_none() && !matches!(kind, ChangeKind::Delete | ChangeKind::Remove | ChangeKind::Move) {
            return Err(missing("value"));
        }
        change.value = decoded.map(|decoded| Reply::new(decoded, Vec::new()));
        Ok(change)
    }

    /// Whether it puts an entry in a place that could not be read.
    pub(super) fn lacks_place(&self) -> bool {
        self.path.is_some()
            && matches!(self.kind, ChangeKind::Insert | ChangeKind::Move)
            && self.anchor.is_none()
    }

    /// What happened to the node.
    pub fn kind(&self) -> ChangeKind {
        self.kind
    }

    /// The node, which compares with typed paths. `None` if the query's model lacks it.
    pub fn path(&self) -> Option<&InstanceId> {
        self.path.as_ref()
    }

    /// The node, as the device named it.
    pub fn target(&self) -> &str {
        &self.target
    }

    /// The query's answer, from a datastore that holds nothing but the node's new content.
    pub fn value(&self) -> Option<&Reply<T>> {
        self.value.as_ref()
    }

    /// The node's new content as XML.
    pub fn content(&self) -> Option<&AnyData> {
        self.content.as_ref()
    }

    /// Makes the same change to a local `Root` or `Tree`, state included.
    ///
    /// A node that the model lacks changes nothing. A value that cannot be read is an error.
    pub fn apply(&self, data: &mut impl Data) -> Result<(), DataError> {
        let Some(path) = &self.path else { return Ok(()) };
        let operation = match self.kind {
            ChangeKind::Delete | ChangeKind::Remove => Operation::Remove,
            ChangeKind::Create | ChangeKind::Replace | ChangeKind::Insert => Operation::Replace,
            ChangeKind::Merge | ChangeKind::Move => Operation::Merge,
        };
        patch::apply(data, path, operation, self.content.as_ref())?;
        self.anchor.clone().map_or(Ok(()), |anchor| patch::place(data, path, anchor))
    }
}
