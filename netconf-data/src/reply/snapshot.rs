//! A tree whose type is forgotten.

use std::any::Any;
use std::fmt;

use crate::schema::Node;
use crate::tree::{Field, FieldMut, Fields, Shape, clone_boxed};
use crate::{Annotation, Data, DataError, InstanceId, Query, diff};

/// A `Root` or [`Tree`](crate::Tree) whose type is forgotten.
pub struct Snapshot {
    pub(crate) node: &'static Node,
    pub(crate) fields: Box<dyn Fields>,
    /// The nodes that a device has marked as not in effect.
    pub(crate) deactivated: Vec<InstanceId>,
}

impl Snapshot {
    pub(crate) fn new(node: &'static Node, fields: Box<dyn Fields>) -> Self {
        Self { node, fields, deactivated: Vec::new() }
    }

    pub(crate) fn of(data: &dyn Data) -> Self {
        Self::new(data.node(), clone_boxed(data))
    }

    /// Takes note of the nodes that the reply's annotations mark as deactivated.
    #[must_use]
    pub fn with_annotations(self, annotations: &[Annotation]) -> Self {
        let marks = annotations.iter().filter(|annotation| annotation.is_deactivation());
        Self { deactivated: marks.map(|mark| mark.path().clone()).collect(), ..self }
    }

    /// Takes out the answer to the query that it was read for.
    pub fn into_answer<Q: Query>(self, query: &Q) -> Result<Q::Output, DataError> {
        match self.answers(query) {
            true => query.take_answer(self.fields),
            false => Err(DataError::invalid("the reply was read for a query of another model")),
        }
    }

    /// Whether it is the kind of tree that the query's reply is read into.
    pub(crate) fn answers(&self, query: &impl Query) -> bool {
        let type_of = |fields: &dyn Fields| (fields as &dyn Any).type_id();
        let target = query.reply_tree().ok().flatten();
        target
            .is_some_and(|it| it.node == self.node && type_of(&*it.shape.create()) == type_of(&*self.fields))
    }

    /// A line for each difference from an earlier read.
    pub fn changes_since(&self, then: &Self) -> String {
        let only_in = |a: &Self, b: &Self, change: &str| -> String {
            let paths = a.deactivated.iter().filter(|path| !b.deactivated.contains(path));
            paths.map(|path| format!("~ {path:#}: {change}\n")).collect()
        };
        diff(then, self).to_string() + &only_in(self, then, "deactivated") + &only_in(then, self, "activated")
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

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").finish_non_exhaustive()
    }
}
