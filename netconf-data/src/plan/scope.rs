//! The part of a datastore in which an edit shows.

use crate::edit::EditNode;
use crate::path::Step;
use crate::schema::Kind;
use crate::{Edit, Filter, InstanceId};

/// A small filter that selects all that the edit names.
pub fn scope(edit: &Edit) -> Filter {
    let mut paths = Vec::new();
    push_scope(&edit.top, &InstanceId::default(), &mut paths);
    Filter::paths(paths)
}

/// Goes down through containers as far as the first list, since devices differ in what they filter below that.
fn push_scope(edits: &[EditNode], parent: &InstanceId, paths: &mut Vec<InstanceId>) {
    /// With more, the whole list is read.
    const MOST_ENTRIES: usize = 16;
    let below = |step| InstanceId { steps: parent.steps.iter().cloned().chain([step]).collect() };
    for run in edits.chunk_by(|a, b| std::ptr::eq(a.node, b.node)) {
        let node = run[0].node;
        let is_descent =
            |edit: &EditNode| !edit.children.is_empty() && edit.operation.is_none_or(|it| it.is_divisible());
        match node.kind {
            Kind::Rest => paths.push(parent.clone()),
            Kind::Container { .. } if run.iter().all(is_descent) => {
                run.iter().for_each(|edit| push_scope(&edit.children, &below(Step::new(node)), paths));
            }
            Kind::List { .. }
                if run.len() <= MOST_ENTRIES && run.iter().all(|edit| edit.anchor.is_none()) =>
            {
                paths.extend(run.iter().map(|edit| below(edit.step())));
            }
            _ => paths.push(below(Step::new(node))),
        }
    }
}
