//! How a Rust value is read from a tree of the model, and written to one.

use crate::error::{DataError, DataErrorKind};
use crate::path::typed::RawPath;
use crate::path::{InstanceId, Step};
use crate::schema::Node;
use crate::tree::{Field, FieldMut, Fields, field_at, field_at_mut, is_empty};

pub type Read<T> = Box<dyn Fn(Source<'_>) -> Result<T, DataError>>;
/// The error is the cause.
pub type Write<T> = Box<dyn Fn(&T, &mut Target<'_>) -> Result<(), String>>;

pub struct Layout<T> {
    pub picks: Vec<Pick>,
    pub read: Read<T>,
    pub write: Write<T>,
}

/// A node that a field stands for.
#[derive(Clone)]
pub struct Pick {
    pub path: RawPath,
    /// Otherwise it is a container or list, of which other picks name parts.
    pub is_whole: bool,
}

/// The innermost list entry, or the view's own node, which `depth` steps lead to.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub(super) content: &'a dyn Fields,
    pub(super) depth: usize,
}

/// As [`Source`]. Containers below it are created only when something is written into them.
pub struct Target<'a> {
    pub(super) content: &'a mut dyn Fields,
    pub(super) depth: usize,
}

fn nodes(path: &RawPath, depth: usize) -> impl Iterator<Item = &'static Node> {
    path.id.steps[depth..].iter().filter_map(Step::node)
}

impl<'a> Source<'a> {
    pub(super) fn field(self, path: &RawPath) -> Field<'a> {
        nodes(path, self.depth).fold(Field::Struct(self.content), |parent, node| {
            parent.content().map_or(Field::Absent, |content| field_at(content, node))
        })
    }

    /// Puts an error of the node at a path below the steps from here to there.
    pub(super) fn place(self, path: &RawPath, last: Step, error: DataError) -> DataError {
        let between = path.id.steps[self.depth..].iter().rev().skip(1);
        between.fold(error.inside(last), |error, step| error.inside(step.clone()))
    }

    #[cold]
    pub(super) fn missing(self, path: &RawPath) -> DataError {
        let error = DataError::new(DataErrorKind::Missing, "it is absent, and its field is not an `Option`");
        self.place(path, Step::new(path.node), error)
    }
}

impl Target<'_> {
    /// The error is the cause.
    pub(super) fn field(&mut self, path: &RawPath) -> Result<FieldMut<'_>, String> {
        nodes(path, self.depth).try_fold(FieldMut::Struct(&mut *self.content), |parent, node| {
            let content = parent.content().ok_or("a field lies in a list")?;
            match rival(content, node) {
                Some(choice) => Err(format!(
                    "{} is set beside another case of the choice {:?}",
                    self::name(path, self.depth),
                    choice.name
                )),
                None => Ok(field_at_mut(content, node)),
            }
        })
    }
}

/// The choice in which another case holds data, which writing this node would drop.
pub(super) fn rival(parent: &dyn Fields, node: &Node) -> Option<&'static Node> {
    let (case, choice) = node.case()?;
    match field_at(parent, choice) {
        field @ Field::Choice(slot) => {
            slot.get().filter(|(selected, _)| *selected != case.index && !is_empty(field)).map(|_| choice)
        }
        _ => rival(parent, choice),
    }
}

/// The path from a target to a node, for a message.
pub(super) fn name(path: &RawPath, depth: usize) -> String {
    format!("{:#}", InstanceId { steps: path.id.steps[depth..].to_vec() }).split_off(1)
}
