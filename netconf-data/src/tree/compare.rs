//! Emptiness, equality and copying, which need no schema.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use super::{Entries, Field, FieldMut, Fields, Lookup, Struct};
use crate::value::Scalar;

/// Every field of a struct, in order.
pub(super) fn each(fields: &dyn Fields) -> impl Iterator<Item = Field<'_>> {
    (0..).map(|index| fields.field(index)).take_while(|field| !matches!(field, Field::End))
}

/// Whether the field puts nothing on the wire.
pub fn is_empty(field: Field<'_>) -> bool {
    match field {
        Field::Leaf(slot) => slot.get().is_none(),
        Field::LeafList(values) => values.is_empty(),
        Field::List(entries) => entries.is_empty(),
        Field::Presence(slot) => slot.get().is_none(),
        Field::Container(_) | Field::Struct(_) => {
            field.content().is_none_or(|content| each(content).all(is_empty))
        }
        Field::Choice(slot) => slot.get().is_none_or(|(_, variant)| is_empty(variant.field(0))),
        Field::Absent | Field::End => true,
    }
}

/// Whether two structs for the same node hold the same data.
pub fn equal(a: &dyn Fields, b: &dyn Fields) -> bool {
    each(a).enumerate().all(|(index, field)| equal_fields(field, b.field(index)))
}

pub fn equal_fields(a: Field<'_>, b: Field<'_>) -> bool {
    match (a, b) {
        (Field::Leaf(a), Field::Leaf(b)) => a.get() == b.get(),
        (Field::LeafList(a), Field::LeafList(b)) => equal_entries(a, b, |i, j| a.value(i) == b.value(j)),
        (Field::List(a), Field::List(b)) => equal_entries(a, b, |i, j| equal(a.entry(i), b.entry(j))),
        (Field::Choice(a_slot), Field::Choice(b_slot)) => match (a_slot.get(), b_slot.get()) {
            (Some((i, a)), Some((j, b))) if i == j => equal_fields(a.field(0), b.field(0)),
            _ => is_empty(a) && is_empty(b),
        },
        _ => match (a.content(), b.content()) {
            (Some(a), Some(b)) => equal(a, b),
            _ => is_empty(a) && is_empty(b),
        },
    }
}

fn equal_entries(a: &dyn Entries, b: &dyn Entries, same: impl Fn(usize, usize) -> bool) -> bool {
    if a.len() != b.len() {
        return false;
    }
    if a.is_ordered() {
        return (0..a.len()).all(|position| same(position, position));
    }
    let lookup = Lookup::new(b);
    (0..a.len())
        .all(|position| lookup.find(&a.key(position), position).is_some_and(|found| same(position, found)))
}

/// Agrees with [`equal_fields`]: the order of entries and empty containers do not count.
pub(super) fn hash_of(field: Field<'_>) -> u64 {
    let hash =
        |value: Option<Scalar<'_>>| value.map_or(0, |scalar| FixedState::default().hash_one(scalar.value));
    match field {
        Field::Leaf(slot) => hash(slot.get()),
        Field::LeafList(values) => {
            (0..values.len()).map(|at| hash(Some(values.value(at)))).fold(0, u64::wrapping_add)
        }
        Field::List(list) => {
            (0..list.len()).map(|at| hash_of(Field::Struct(list.entry(at)))).fold(0, u64::wrapping_add)
        }
        Field::Choice(slot) => slot.get().map_or(0, |(_, variant)| hash_of(variant.field(0))),
        _ => field
            .content()
            .map_or(0, |content| each(content).fold(0, |sum: u64, it| sum.rotate_left(5) ^ hash_of(it))),
    }
}

pub fn clone<T: Struct>(source: &T) -> T {
    let mut clone = T::blank();
    copy(source, &mut clone);
    clone
}

/// Copies into a blank struct of the same type.
pub fn copy(source: &dyn Fields, target: &mut dyn Fields) {
    copy_field(Field::Struct(source), FieldMut::Struct(target))
        .expect("a leaf's type accepts its own values");
}

/// Copies into a blank field for the same node. The error is why the target cannot hold a value.
pub fn copy_field(source: Field<'_>, target: FieldMut<'_>) -> Result<(), String> {
    match (source, target) {
        (Field::Leaf(source), FieldMut::Leaf(target)) => {
            source.get().map_or(Ok(()), |value| target.set(Some(value)))
        }
        (Field::LeafList(source), FieldMut::LeafList(target)) => {
            (0..source.len()).try_for_each(|position| target.push(source.value(position)))
        }
        (Field::List(source), FieldMut::List(target)) => (0..source.len()).try_for_each(|position| {
            copy_field(Field::Struct(source.entry(position)), FieldMut::Struct(target.push()))
        }),
        (Field::Choice(source), FieldMut::Choice(target)) => match source.get() {
            Some((case, source)) => target
                .set(Some(case))
                .map_or(Ok(()), |target| copy_field(source.field(0), target.field_mut(0))),
            None => Ok(()),
        },
        (source, target) => {
            let Some(source) = source.content() else { return Ok(()) };
            let Some(target) = target.content() else { return Ok(()) };
            each(source).enumerate().try_for_each(|(index, field)| match field {
                Field::Absent => Ok(()),
                _ => copy_field(field, target.field_mut(index)),
            })
        }
    }
}
