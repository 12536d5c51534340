//! Working out the edit: reading what a transaction is about, changing that, and taking the difference.

use std::fmt;
use std::sync::Arc;

use super::graft::graft;
use super::snapshot::{Reading, Snapshot, owner};
use crate::client::WithDefaults;
use crate::client::awaitable::Pending;
use crate::data::edit::apply::apply;
use crate::data::edit::{Children, EditNode, Operation, Was};
use crate::data::path::Step;
use crate::data::path::typed::RawPath;
use crate::data::query::extract::each_match;
use crate::data::tree::{self, Field, FieldMut, Fields, Index, field_at, field_at_mut};
use crate::{DataError, DataErrorKind, Edit, Error, InstanceId, Session, diff, trim_defaults};

/// What a transaction would send, from [`Transaction::dry_run`](super::Transaction::dry_run).
///
/// `Display` shows it to a person, without secrets. Give it to
/// [`Transaction::plan`](super::Transaction::plan) to send just that.
#[derive(Clone)]
pub struct Plan {
    edit: Edit,
    basis: Option<Arc<(Reading, Snapshot)>>,
}

impl Plan {
    /// The edit.
    pub fn edit(&self) -> &Edit {
        &self.edit
    }

    /// Whether the device is as wanted already.
    pub fn is_empty(&self) -> bool {
        self.edit.is_empty()
    }

    pub(super) fn into_edit(self) -> Edit {
        self.edit
    }

    /// Its edit, and the test that the device still has what that was made from.
    pub(super) fn into_parts<'a>(self) -> (Edit, Precondition<'a>) {
        let basis = self.basis;
        let precondition: Precondition<'a> = Box::new(|session| {
            Box::pin(async move {
                let Some((reading, then)) = basis.as_deref() else { return Ok(()) };
                let changes = diff(then, &reading.read(&session).await?);
                if changes.is_empty() {
                    Ok(())
                } else {
                    Err(Error::DataChanged { changes: changes.to_string() })
                }
            })
        });
        (self.edit, precondition)
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.edit.fmt(f)
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan").field("edit", &self.edit).finish_non_exhaustive()
    }
}

pub(super) type Precondition<'a> = Box<dyn FnOnce(Session) -> Pending<'a, ()> + Send + 'a>;
type Modifier<'a> = Box<dyn FnOnce(&mut dyn Fields) + Send + 'a>;

/// One thing that the user asked for.
pub(super) enum Wish<'a> {
    Edit(Edit),
    Modify { path: RawPath, creates: bool, change: Modifier<'a> },
    Intend { paths: Result<Vec<InstanceId>, DataError>, data: Snapshot },
}

#[derive(Default)]
pub(super) struct Wishes<'a> {
    pub wishes: Vec<Wish<'a>>,
    pub preconditions: Vec<Precondition<'a>>,
    pub write_only: Vec<InstanceId>,
}

impl Wishes<'_> {
    /// With `is_dry_run`, edits are tried on the data as well, and the plan keeps what it was made from.
    pub async fn plan(self, session: &Session, is_dry_run: bool) -> Result<Plan, Error> {
        let Self { mut wishes, preconditions, write_only } = self;
        for precondition in preconditions {
            precondition(session.clone()).await?;
        }
        // An edit needs no data, unless something after it builds on its result.
        let last_reader = wishes.iter().rposition(|wish| !matches!(wish, Wish::Edit(_)));
        let blind =
            wishes.split_off(if is_dry_run { wishes.len() } else { last_reader.map_or(0, |at| at + 1) });
        let mut plan = Plan { edit: Edit::new(), basis: None };
        if let Some(reading) = Reading::of(&wishes)? {
            let before = reading.read(session).await?;
            // Only in this mode does a device tell a default from the same value that was set.
            let is_explicit =
                session.capabilities().with_defaults().is_some_and(|it| it.basic == WithDefaults::Explicit);
            let intends = wishes.iter().any(|wish| matches!(wish, Wish::Intend { .. }));
            let of_clients = if intends { reading.read_without_system(session).await? } else { None };
            plan.edit = work_out(wishes, &before, of_clients.as_ref(), &write_only, is_explicit)?;
            plan.basis = is_dry_run.then(|| Arc::new((reading, before)));
        }
        for wish in blind {
            if let Wish::Edit(edit) = wish {
                plan.edit = joined(plan.edit, edit);
            }
        }
        plan.edit.check()?;
        Ok(plan)
    }
}

fn joined(earlier: Edit, later: Edit) -> Edit {
    if earlier.is_empty() { later } else { earlier.then(later) }
}

fn work_out(
    wishes: Vec<Wish<'_>>,
    before: &Snapshot,
    of_clients: Option<&Snapshot>,
    write_only: &[InstanceId],
    is_explicit: bool,
) -> Result<Edit, DataError> {
    let (mut edit, mut data) = (Edit::new(), before.clone());
    // The data once `edit` is carried out, where that is not `before`.
    let mut edited = None;
    for wish in wishes {
        match wish {
            Wish::Modify { path, creates, change } => modify(&mut data, &path, creates, change)?,
            Wish::Intend { paths, data: intended } => {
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
                data.apply(&changes)?;
            }
            Wish::Edit(own) => {
                edit = joined(edit, diff(edited.as_ref().unwrap_or(before), &data));
                data.apply(&own)?;
                (edit, edited) = (joined(edit, own), Some(data.clone()));
            }
        }
    }
    Ok(joined(edit, diff(edited.as_ref().unwrap_or(before), &data)))
}

fn modify(data: &mut Snapshot, path: &RawPath, creates: bool, change: Modifier<'_>) -> Result<(), DataError> {
    let mut is_there = creates;
    let needed = RawPath { id: owner(&path.id), ..path.clone() };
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
            let position = tree::position(list, &step.key()).ok_or_else(unreachable)?;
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
        let (shown, of_clients) = (find(shown, edit), find(of_clients, edit));
        keep_system(&mut edit.children, shown.flatten(), of_clients.flatten());
        shown.is_none() || of_clients.is_some() || !edit.operation.is_some_and(|it| it.takes_away())
    });
}

/// The node that an edit names, if it is there, with its content if it has any.
fn find<'a>(parent: Option<&'a dyn Fields>, edit: &EditNode) -> Option<Option<&'a dyn Fields>> {
    let field = Some(field_at(parent?, edit.node)).filter(|field| !tree::is_empty(*field))?;
    let Some(entries) = field.entries() else { return Some(field.content()) };
    let at = tree::position(entries, &edit.step().key())?;
    Some(if let Field::List(list) = field { Some(list.entry(at)) } else { None })
}
