//! What a device keeps without putting it into effect, as Junos does with `inactive`.

use crate::edit::{Children, EditNode, Was};
use crate::tree::{Fields, field_at};
use crate::{Edit, InstanceId};

/// `wanted` is the data once the edit is carried out. What is managed is to be in effect, so the edit
/// activates it. Elsewhere somebody may have had a reason, and its path is only given back.
pub(super) fn activate(
    edit: &mut Edit,
    deactivated: &[InstanceId],
    managed: &[InstanceId],
    wanted: &dyn Fields,
) -> Vec<InstanceId> {
    let mut left = Vec::new();
    for path in deactivated {
        let Some(way) = way_to(path, wanted) else { continue };
        if managed.iter().any(|managed| path.starts_with(managed)) {
            mark(&mut edit.top, way.into_iter());
        } else {
            left.push(path.clone());
        }
    }
    left
}

/// Nodes that name each step of the path and change nothing. `None` if the data has nothing there.
fn way_to(path: &InstanceId, data: &dyn Fields) -> Option<Vec<EditNode>> {
    let (mut way, mut parent) = (Vec::new(), Some(data));
    for step in &path.steps {
        let mut named = EditNode::keyed(step.node()?, step.key(), Was::Present);
        let content = named.find_in(parent)?;
        if let Some(value) = field_at(parent?, named.node).value() {
            named.value = Some(value.into_owned());
        }
        way.push(named);
        parent = content;
    }
    Some(way)
}

fn mark(edits: &mut Children, mut way: std::vec::IntoIter<EditNode>) {
    let Some(named) = way.next() else { return };
    let position = edits.position(named.node, &named.key());
    let edit = match position {
        Some(position) => edits.at_mut(position),
        None => edits.push(named),
    };
    edit.activates |= way.len() == 0;
    mark(&mut edit.children, way);
}
