//! Values that JSON cannot write, since they name a module that the model lacks.

use super::encode::unwritable;
use crate::error::DataError;
use crate::path::Step;
use crate::schema::{Kind, Node};
use crate::tree::{Data, Field, FieldMut, Fields, field_at, field_at_mut, is_empty, remove_at};
use crate::value::{Naming, Scalar, Value};

/// Takes out each value that [`to_string`](super::to_string) would fail on for lack of its module, and
/// says which. An entry whose key is such a value goes whole.
///
/// XML names a module by its namespace and JSON by its name, so these come from devices that have more
/// modules than the model: an identity, a path, or the content of an `anydata`.
#[must_use = "these values are no longer in the data"]
pub fn leave_out_foreign(data: &mut impl Data) -> Vec<DataError> {
    prune(data.node(), data)
}

fn prune(parent: &'static Node, fields: &mut dyn Fields) -> Vec<DataError> {
    let mut faults = Vec::new();
    let members = parent.data_children().iter().copied().filter(|node| !matches!(node.kind, Kind::Rest));
    for node in members.chain(parent.rest()) {
        let inside = |error: DataError| error.inside(Step::new(node));
        match field_at(fields, node) {
            Field::Leaf(slot) => {
                if let Some(fault) = slot.get().and_then(|value| fault(node, &value)) {
                    faults.push(if matches!(node.kind, Kind::Rest) { fault } else { inside(fault) });
                    remove_at(fields, node);
                }
            }
            Field::LeafList(_) | Field::List(_) if !is_empty(field_at(fields, node)) => {
                let before = faults.len();
                prune_entries(node, field_at_mut(fields, node), &mut faults);
                if faults.len() > before && is_empty(field_at(fields, node)) {
                    remove_at(fields, node);
                }
            }
            field if field.content().is_some() => {
                let content = field_at_mut(fields, node).content();
                faults.extend(content.into_iter().flat_map(|content| prune(node, content)).map(inside));
            }
            _ => {}
        }
    }
    faults
}

fn prune_entries(node: &'static Node, mut field: FieldMut<'_>, faults: &mut Vec<DataError>) {
    let (mut kept, mut count) = (Vec::new(), 0);
    match &mut field {
        FieldMut::LeafList(values) => {
            count = values.len();
            for at in 0..count {
                match fault(node, &values.value(at)) {
                    Some(fault) => faults.push(fault.inside(Step::new(node))),
                    None => kept.push(at),
                }
            }
        }
        FieldMut::List(list) => {
            count = list.len();
            for at in 0..count {
                let of_key = |key: &&'static Node| fault(key, &field_at(list.entry(at), key).value()?);
                let found = match node.keys().iter().find_map(of_key) {
                    Some(fault) => vec![fault],
                    None => {
                        kept.push(at);
                        prune(node, list.entry_mut(at))
                    }
                };
                faults.extend(found.into_iter().map(|it| it.inside(Step::entry(node, list.entry(at), at))));
            }
        }
        _ => {}
    }
    if let Some(entries) = field.entries().filter(|_| kept.len() < count) {
        entries.arrange(&kept);
    }
}

fn fault(node: &'static Node, scalar: &Scalar<'_>) -> Option<DataError> {
    let written = match &scalar.value {
        Value::Any(content) => content.json_in(node.module).map(drop),
        value if value.names_modules() => value.write(&mut String::new(), &mut Naming::Json(node.schema())),
        _ => Ok(()),
    };
    written.err().map(|cause| unwritable(node, &scalar.value, cause))
}
