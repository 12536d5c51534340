//! Working out the edit: reading what a transaction is about, changing that, and taking the difference.

use std::fmt;
use std::sync::Arc;

use super::Caveat;
use super::activation::activate;
use super::graft::graft;
use super::snapshot::{Reading, Snapshot, owner};
use crate::client::WithDefaults;
use crate::client::awaitable::Pending;
use crate::data::edit::apply::apply;
use crate::data::edit::{Children, EditNode, Operation, Was};
use crate::data::error::printable;
use crate::data::path::Step;
use crate::data::path::typed::RawPath;
use crate::data::query::extract::each_match;
use crate::data::tree::{self, FieldMut, Fields, Index, field_at_mut};
use crate::{DataError, DataErrorKind, Edit, Error, InstanceId, Session, diff, trim_defaults};

/// What a transaction would send, from [`Transaction::dry_run`](super::Transaction::dry_run).
///
/// `Display` shows it to a person, without secrets. Give it to
/// [`Transaction::plan`](super::Transaction::plan) to send just that.
#[derive(Clone)]
pub struct Plan {
    edit: Edit,
    /// What is loaded after the edit.
    pub(super) texts: Vec<String>,
    /// The device's own account of the edit and the texts, if there are any of those.
    pub(super) comparison: Option<String>,
    pub(super) caveats: Vec<Caveat>,
    basis: Option<Arc<(Reading, Snapshot)>>,
}

impl Plan {
    pub(super) fn empty() -> Self {
        Self { edit: Edit::new(), texts: Vec::new(), comparison: None, caveats: Vec::new(), basis: None }
    }

    /// The edit. It lacks what was given as [text](super::Transaction::load_text), which `Display` shows too.
    pub fn edit(&self) -> &Edit {
        &self.edit
    }

    /// Whether running is as wanted already. See also [`Self::caveats`].
    pub fn is_empty(&self) -> bool {
        self.comparison.as_ref().map_or(self.edit.is_empty(), String::is_empty)
    }

    /// What the plan alone would leave unsaid.
    ///
    /// On most devices only a lock shows whether running is on trial. So to be sure that nothing is left
    /// to do, commit even an empty plan.
    pub fn caveats(&self) -> &[Caveat] {
        &self.caveats
    }

    pub(super) fn into_edit(self) -> Edit {
        self.edit
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.comparison {
            Some(comparison) => comparison.lines().try_for_each(|line| writeln!(f, "{}", printable(line))),
            None => self.edit.fmt(f),
        }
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

impl Wish<'_> {
    /// Where all is to be as intended.
    fn managed(&self) -> &[InstanceId] {
        if let Self::Intend { paths: Ok(paths), .. } = self { paths } else { &[] }
    }
}

#[derive(Default)]
pub(super) struct Wishes<'a> {
    pub wishes: Vec<Wish<'a>>,
    pub preconditions: Vec<Precondition<'a>>,
    pub write_only: Vec<InstanceId>,
    pub texts: Vec<String>,
    /// What a dry run showed of the texts, and what else it had to say.
    comparison: Option<String>,
    caveats: Vec<Caveat>,
}

impl Wishes<'_> {
    /// Adds what a dry run showed, and the test that the device still has what that was made from.
    pub fn add_plan(&mut self, Plan { edit, texts, comparison, caveats, basis }: Plan) {
        self.preconditions.push(Box::new(|session| {
            Box::pin(async move {
                let Some((reading, then)) = basis.as_deref() else { return Ok(()) };
                let changes = reading.read(&session).await?.changes_since(then);
                if changes.is_empty() { Ok(()) } else { Err(Error::DataChanged { changes }) }
            })
        }));
        self.wishes.push(Wish::Edit(edit));
        self.texts.extend(texts);
        self.comparison = comparison.or(self.comparison.take());
        self.caveats.extend(caveats);
    }

    /// Whether it is known to edit nothing, without reading the device.
    pub fn is_empty(&self) -> bool {
        self.texts.is_empty()
            && self.wishes.iter().all(|wish| matches!(wish, Wish::Edit(edit) if edit.is_empty()))
    }

    /// With `is_dry_run`, edits are tried on the data as well, and the plan keeps what it was made from.
    pub async fn plan(self, session: &Session, is_dry_run: bool) -> Result<Plan, Error> {
        let Self { mut wishes, preconditions, write_only, texts, comparison, caveats } = self;
        for precondition in preconditions {
            precondition(session.clone()).await?;
        }
        // An edit needs no data, unless something after it builds on its result.
        let last_reader = wishes.iter().rposition(|wish| !matches!(wish, Wish::Edit(_)));
        let blind =
            wishes.split_off(if is_dry_run { wishes.len() } else { last_reader.map_or(0, |at| at + 1) });
        let mut plan = Plan { texts, comparison, caveats, ..Plan::empty() };
        if let Some(reading) = Reading::of(&wishes)? {
            let before = reading.read(session).await?;
            // Only in this mode does a device tell a default from the same value that was set.
            let is_explicit =
                session.capabilities().with_defaults().is_some_and(|it| it.basic == WithDefaults::Explicit);
            let intends = wishes.iter().any(|wish| matches!(wish, Wish::Intend { .. }));
            let of_clients = if intends { reading.read_without_system(session).await? } else { None };
            let managed: Vec<_> = wishes.iter().flat_map(Wish::managed).cloned().collect();
            let (edit, after) = work_out(wishes, &before, of_clients.as_ref(), &write_only, is_explicit)?;
            plan.edit = edit;
            plan.caveats.extend(activate(&mut plan.edit, &before.deactivated, &managed, &after));
            if is_dry_run && plan.edit.is_empty() && reading.is_unsaved(session, &before).await {
                plan.caveats.push(Caveat::NotSaved);
            }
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

/// The edit, and the data once that is carried out.
fn work_out(
    wishes: Vec<Wish<'_>>,
    before: &Snapshot,
    of_clients: Option<&Snapshot>,
    write_only: &[InstanceId],
    is_explicit: bool,
) -> Result<(Edit, Snapshot), DataError> {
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
    Ok((joined(edit, diff(edited.as_ref().unwrap_or(before), &data)), data))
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
        let (shown, of_clients) = (edit.find_in(shown), edit.find_in(of_clients));
        keep_system(&mut edit.children, shown.flatten(), of_clients.flatten());
        shown.is_none() || of_clients.is_some() || !edit.operation.is_some_and(|it| it.takes_away())
    });
}
