//! The data that a transaction builds on.

use super::plan::Wish;
use crate::client::WithSystem;
use crate::data::edit::Operation;
use crate::data::edit::apply::apply;
use crate::data::path::typed::Config;
use crate::data::query::ReplyTree;
use crate::data::schema::Node;
use crate::data::tree::{Field, FieldMut, Fields, Shape, clone_boxed};
use crate::{Data, DataError, Datastore, Edit, Error, Filter, InstanceId, Query, Reply, Session, Tree, diff};

/// What must exist for a node to: a container without `presence` is there whenever its parent is.
pub(super) fn owner(path: &InstanceId) -> InstanceId {
    let last = path.steps.iter().rposition(|step| !step.node().is_some_and(Node::is_only_grouping));
    InstanceId { steps: path.steps[..last.map_or(0, |last| last + 1)].to_vec() }
}

/// The read that a plan is made from.
pub(super) struct Reading {
    paths: Vec<InstanceId>,
    target: ReplyTree,
}

impl Reading {
    pub fn of(wishes: &[Wish<'_>]) -> Result<Option<Self>, DataError> {
        let (mut paths, mut models, mut typed) = (Vec::new(), Vec::new(), None);
        for wish in wishes {
            match wish {
                Wish::Edit(edit) => {
                    edit.check()?;
                    paths.extend(edit.top.iter().map(|top| InstanceId { steps: vec![top.step()] }));
                    models.extend(edit.top.iter().map(|top| top.node.schema()));
                }
                Wish::Modify { path, .. } => {
                    // Whether an entry or presence container is there shows only if it is asked for.
                    let needed = owner(&path.id);
                    paths.push(if needed.is_root() { path.id.clone() } else { needed });
                    models.push(path.node.schema());
                    typed = Some(path.root);
                }
                Wish::Intend { paths: managed, data } => {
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

    /// The top-level nodes of an edit. `None` if it is of several models.
    pub fn of_edit(edit: &Edit) -> Option<Self> {
        Self::of(&[Wish::Edit(edit.clone())]).ok()?
    }

    /// A value that cannot be read would look unset, so nothing is built on a reply that has one.
    pub async fn read(&self, session: &Session) -> Result<Snapshot, Error> {
        let reply = session.get_config(Datastore::Running, ReadingOf(self)).await?;
        let marks = reply.annotations().iter().filter(|annotation| annotation.is_deactivation());
        let deactivated = marks.map(|mark| mark.path().clone()).collect();
        Ok(Snapshot { deactivated, ..reply.readable()? })
    }

    /// Whether startup lacks something that running has here. A device that does not show it counts as saved.
    pub async fn is_unsaved(&self, session: &Session, running: &Snapshot) -> bool {
        if !session.capabilities().has(":startup") {
            return false;
        }
        let startup = session.get_config(Datastore::Startup, ReadingOf(self)).await.and_then(Reply::readable);
        startup.is_ok_and(|startup| !diff(&startup, running).is_empty())
    }

    /// Only what clients set, from a device that shows its own configuration beside that.
    pub async fn read_without_system(&self, session: &Session) -> Result<Option<Snapshot>, Error> {
        if !session.capabilities().with_system().is_some_and(|modes| modes.supports(WithSystem::Trim)) {
            return Ok(None);
        }
        let read = session.get_config(Datastore::Running, ReadingOf(self)).with_system(WithSystem::Trim);
        read.await?.readable().map(Some)
    }
}

struct ReadingOf<'a>(&'a Reading);

impl Query for ReadingOf<'_> {
    type Output = Snapshot;
    type Access = Config;

    fn to_filter(&self) -> Filter {
        Filter::paths(&self.0.paths)
    }

    fn reply_tree(&self) -> Result<Option<ReplyTree>, DataError> {
        Ok(Some(self.0.target))
    }

    fn take_answer(&self, fields: Box<dyn Fields>) -> Result<Snapshot, DataError> {
        Ok(Snapshot { node: self.0.target.node, fields, deactivated: Vec::new() })
    }
}

/// A `Root` or `Tree` whose type is forgotten.
pub(super) struct Snapshot {
    pub node: &'static Node,
    pub fields: Box<dyn Fields>,
    /// The nodes that a device has marked as not in effect.
    pub deactivated: Vec<InstanceId>,
}

impl Snapshot {
    pub fn of(data: &dyn Data) -> Self {
        Self { node: data.node(), fields: clone_boxed(data), deactivated: Vec::new() }
    }

    /// A line for each difference from an earlier read.
    pub fn changes_since(&self, then: &Self) -> String {
        let only_in = |a: &Self, b: &Self, change: &str| -> String {
            let paths = a.deactivated.iter().filter(|path| !b.deactivated.contains(path));
            paths.map(|path| format!("~ {path:#}: {change}\n")).collect()
        };
        diff(then, self).to_string() + &only_in(self, then, "deactivated") + &only_in(then, self, "activated")
    }

    pub fn apply(&mut self, edit: &Edit) -> Result<(), DataError> {
        edit.check()?;
        apply(&edit.top, self.node, &mut *self.fields, Operation::Merge)
    }
}

impl Clone for Snapshot {
    fn clone(&self) -> Self {
        Self { deactivated: self.deactivated.clone(), ..Self::of(self) }
    }
}

impl Fields for Snapshot {
    fn field(&self, index: usize) -> Field<'_> {
        self.fields.field(index)
    }

    fn field_mut(&mut self, index: usize) -> FieldMut<'_> {
        self.fields.field_mut(index)
    }

    fn shape(&self) -> &'static Shape {
        self.fields.shape()
    }
}

impl Data for Snapshot {
    fn node(&self) -> &'static Node {
        self.node
    }
}
