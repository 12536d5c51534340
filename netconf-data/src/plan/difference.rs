//! Changing a copy of what the device has, and taking the difference.

use super::Basis;
use super::graft::graft;
use super::intent::{Modifier, Request};
use crate::edit::apply::apply;
use crate::edit::{Children, EditNode, Operation, Was};
use crate::path::Step;
use crate::path::typed::RawPath;
use crate::query::extract::each_match;
use crate::reply::Snapshot;
use crate::tree::{self, FieldMut, Fields, Index, field_at_mut};
use crate::{DataError, DataErrorKind, Edit, InstanceId, diff, trim_defaults};

pub(super) fn joined(earlier: Edit, later: Edit) -> Edit {
    if earlier.is_empty() { later } else { earlier.then(later) }
}

/// The edit, and the data once that is carried out.
pub(super) fn work_out(
    requests: Vec<Request<'_>>,
    basis: Basis<'_>,
    write_only: &[InstanceId],
) -> Result<(Edit, Snapshot), DataError> {
    let Basis { running: before, of_clients, is_explicit } = basis;
    let (mut edit, mut data) = (Edit::new(), before.clone());
    // The data once `edit` is carried out, where that is not `before`.
    let mut edited = None;
    for request in requests {
        match request {
            Request::Modify { path, creates, change } => modify(&mut data, &path, creates, change)?,
            Request::Intend { paths, data: intended } => {
                let (mut old, mut new) = (data.clone(), data.clone());
                paths?.iter().try_for_each(|path| graft(&path.steps, new.node, Some(&intended), &mut new))?;
                if !is_explicit {
                    trim_defaults(&mut old);
                    trim_defaults(&mut new);
                }
                let mut changes = diff(&old, &new);
                if let Some(of_clients) = of_clients {
                    keep_system(&mut changes.top, Some(before), Some(of_clients));
                }
                if !write_only.is_empty() {
                    keep_write_only(&mut changes.top, &mut InstanceId::default(), write_only);
                }
                changes.apply_in_place(&mut data)?;
            }
            Request::Edit(own) => {
                edit = joined(edit, diff(edited.as_ref().unwrap_or(before), &data));
                own.apply_in_place(&mut data)?;
                (edit, edited) = (joined(edit, own), Some(data.clone()));
            }
        }
    }
    Ok((joined(edit, diff(edited.as_ref().unwrap_or(before), &data)), data))
}

fn modify(data: &mut Snapshot, path: &RawPath, creates: bool, change: Modifier<'_>) -> Result<(), DataError> {
    let mut is_there = creates;
    let needed = RawPath { id: path.id.owner(), ..path.clone() };
    let mut note = |_: &[_], _: FieldMut<'_>| {
        is_there = true;
        Ok(())
    };
    each_match(&needed, data, true, &mut note).map_err(DataError::invalid)?;
    if !is_there {
        let advice = "it does not exist; `create_or_modify` would add it";
        return Err(DataError::new(DataErrorKind::NotFound, advice).on(needed.id));
    }
    let mut content = &mut *data.fields;
    for step in &path.id.steps {
        content = enter(content, step).map_err(|error| error.on(path.id.clone()))?;
    }
    change(content);
    Ok(())
}

/// The content of a container or entry, which is created if need be.
fn enter<'a>(parent: &'a mut dyn Fields, step: &Step) -> Result<&'a mut dyn Fields, DataError> {
    let unreachable = || DataError::invalid("it is no container or entry of the model");
    let node = step.node().ok_or_else(unreachable)?;
    let named = EditNode::keyed(node, step.key(), Was::Unknown);
    apply(&[named], node.data_parent().unwrap_or(node), parent, Operation::Merge)?;
    match field_at_mut(parent, node) {
        FieldMut::List(list) => {
            let position = tree::position_in(node, list, &step.key()).ok_or_else(unreachable)?;
            // The user may put an entry with another key in its place.
            list.index_mut().into_iter().for_each(|index| *index = Index::new());
            Ok(list.entry_mut(position))
        }
        field => field.content().ok_or_else(unreachable),
    }
}

/// Drops the changes of a value that the device has, and shows in another form than it was given.
fn keep_write_only(edits: &mut Children, path: &mut InstanceId, write_only: &[InstanceId]) {
    edits.unindexed().retain_mut(|edit| {
        path.steps.push(edit.step());
        let is_rewritten = matches!(edit.was, Was::Value(_))
            && edit.value.is_some()
            && write_only.iter().any(|pattern| path.starts_with(pattern));
        keep_write_only(&mut edit.children, path, write_only);
        path.steps.pop();
        !is_rewritten
    });
}

/// Drops the deletion of what the device shows and no client set: it supplies that itself.
fn keep_system(edits: &mut Children, shown: Option<&dyn Fields>, of_clients: Option<&dyn Fields>) {
    edits.unindexed().retain_mut(|edit| {
        let (shown, of_clients) = (edit.find_in(shown), edit.find_in(of_clients));
        keep_system(&mut edit.children, shown.flatten(), of_clients.flatten());
        shown.is_none() || of_clients.is_some() || !edit.operation.is_some_and(|it| it.takes_away())
    });
}
