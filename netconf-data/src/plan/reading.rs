//! The read that a plan is made from.

use super::intent::Request;
use crate::path::Config;
use crate::query::ReplyTree;
use crate::reply::Snapshot;
use crate::tree::Fields;
use crate::value::canonical::ignores_case;
use crate::{DataError, Edit, Filter, InstanceId, Query, Tree};

/// A [`Query`] for all that an [`Intent`](super::Intent) or an edit is about.
#[derive(Clone)]
pub struct Reading {
    paths: Vec<InstanceId>,
    target: ReplyTree,
}

impl Reading {
    pub(super) fn of(requests: &[Request<'_>]) -> Result<Option<Self>, DataError> {
        let (mut paths, mut models, mut typed) = (Vec::new(), Vec::new(), None);
        for request in requests {
            match request {
                Request::Edit(edit) => {
                    edit.check()?;
                    paths.extend(edit.top.iter().map(|top| InstanceId { steps: vec![top.step()] }));
                    models.extend(edit.top.iter().map(|top| top.node.schema()));
                }
                Request::Modify { path, .. } => {
                    // Whether an entry or presence container is there shows only if it is asked for.
                    let needed = path.id.owner();
                    paths.push(if needed.is_root() { path.id.clone() } else { needed });
                    models.push(path.node.schema());
                    typed = Some(path.root);
                }
                Request::Intend { paths: managed, data } => {
                    paths.extend(managed.clone()?);
                    models.push(data.node.schema());
                }
            }
        }
        let Some(model) = models.first() else { return Ok(None) };
        if models.iter().any(|other| !std::ptr::eq(*other, *model)) {
            return Err(DataError::invalid("a transaction cannot build on data of two models"));
        }
        let shape = typed.unwrap_or_else(|| Tree::new(model).shape());
        Ok(Some(Self { paths, target: ReplyTree { node: model.root(), shape } }))
    }

    /// The top-level nodes of an edit. `None` if it is empty or of several models.
    pub fn of_edit(edit: &Edit) -> Option<Self> {
        Self::of(&[Request::Edit(edit.clone())]).ok()?
    }
}

impl Query for Reading {
    type Output = Snapshot;
    type Access = Config;

    fn to_filter(&self) -> Filter {
        // A device that tells cases apart would hide an entry that we take for the same, and get a second.
        let mut paths = self.paths.clone();
        for step in paths.iter_mut().flat_map(|path| &mut path.steps) {
            step.predicates.retain(|predicate| !predicate.key().is_some_and(ignores_case));
        }
        Filter::paths(paths)
    }

    fn reply_tree(&self) -> Result<Option<ReplyTree>, DataError> {
        Ok(Some(self.target))
    }

    fn take_answer(&self, fields: Box<dyn Fields>) -> Result<Snapshot, DataError> {
        Ok(Snapshot::new(self.target.node, fields))
    }
}

impl std::fmt::Debug for Reading {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Reading").field(&self.paths).finish()
    }
}
