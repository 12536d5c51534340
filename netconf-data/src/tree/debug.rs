//! `Debug` for trees: only what is set, and no secrets.

use std::fmt::{self, Debug, Formatter};

use super::compare::each;
use super::{Field, Fields, is_empty};
use crate::value::{Scalar, Value};

pub fn debug(fields: &dyn Fields, f: &mut Formatter<'_>) -> fmt::Result {
    let mut out = f.debug_struct(fields.shape().name);
    for (index, field) in each(fields).enumerate().filter(|(_, field)| !is_empty(*field)) {
        let (name, shown) = named(fields, index, field);
        out.field(name, &shown);
    }
    out.finish()
}

pub fn debug_choice(case: usize, variant: &dyn Fields, f: &mut Formatter<'_>) -> fmt::Result {
    let payload = variant.field(0);
    let (name, shown) = named(variant, case, payload);
    match payload.value() {
        Some(Scalar { value: Value::Empty, .. }) => f.write_str(name),
        _ => f.debug_tuple(name).field(&shown).finish(),
    }
}

pub(super) fn debug_field(field: Field<'_>, f: &mut Formatter<'_>) -> fmt::Result {
    match field {
        Field::LeafList(values) => {
            let values: Vec<_> = (0..values.len()).map(|position| values.value(position)).collect();
            f.debug_list().entries(values.iter().map(Shown::Value)).finish()
        }
        Field::List(list) => f
            .debug_list()
            .entries((0..list.len()).map(|at| Shown::Field(Field::Struct(list.entry(at)))))
            .finish(),
        Field::Choice(slot) => slot.get().map_or(Ok(()), |(case, variant)| debug_choice(case, variant, f)),
        _ => match (field.value(), field.content()) {
            (Some(value), _) => Shown::Value(&value).fmt(f),
            (_, Some(content)) => debug(content, f),
            _ => f.write_str("{}"),
        },
    }
}

fn named<'a>(owner: &dyn Fields, index: usize, field: Field<'a>) -> (&'static str, Shown<'a>) {
    let shape = owner.shape();
    let (name, is_secret) = match shape.node.and_then(|node| node.children.get(index)) {
        Some(child) => (child.name, child.secret),
        None => {
            let mut from_number =
                shape.fields.split_whitespace().skip_while(|word| word.parse() != Ok(index));
            (from_number.nth(1).unwrap_or_default().trim_start_matches("r#"), shape.secrets.contains(&index))
        }
    };
    (name, if is_secret { Shown::Secret } else { Shown::Field(field) })
}

enum Shown<'a> {
    Field(Field<'a>),
    Value(&'a Scalar<'a>),
    Secret,
}

impl Debug for Shown<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Field(field) => debug_field(*field, f),
            Self::Secret => f.write_str("<secret>"),
            Self::Value(scalar) => match &scalar.value {
                Value::Empty => f.write_str("Empty"),
                Value::String(text) => text.fmt(f),
                Value::Any(content) => content.fmt(f),
                value @ (Value::Bits(_) | Value::XPath(_) | Value::InstanceId(_)) => value.text().fmt(f),
                value => write!(f, "{}", value.text().escape_debug()),
            },
        }
    }
}
