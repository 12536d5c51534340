//! `Debug` for trees: only what is set, and no secrets.
//!
//! A [`Tree`](super::Tree) shows YANG's names. A generated struct shows Rust's, also in its untyped parts.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt::{self, Debug, Formatter};

use netconf_syntax::name::{camel_case, is_only_numbered};

use super::compare::each;
use super::{Field, Fields, is_empty};
use crate::schema::{Kind, Node};
use crate::value::{Scalar, Value};

/// The [unusual names](super::Shape::unusual_names) of the struct around untyped data, if there is one.
type Unusual = Option<&'static str>;

pub fn debug(fields: &dyn Fields, f: &mut Formatter<'_>) -> fmt::Result {
    show_struct(fields, None, f)
}

pub fn debug_choice(case: usize, variant: &dyn Fields, f: &mut Formatter<'_>) -> fmt::Result {
    show_choice(case, variant, None, f)
}

pub(super) fn debug_field(field: Field<'_>, f: &mut Formatter<'_>) -> fmt::Result {
    Shown::Field(field, None).fmt(f)
}

fn show_struct(fields: &dyn Fields, unusual: Unusual, f: &mut Formatter<'_>) -> fmt::Result {
    let shape = fields.shape();
    let name =
        shape.node.zip(unusual).map_or(shape.name.into(), |(node, unusual)| rust_names(node, unusual).1);
    let mut out = f.debug_struct(&name);
    for (index, field) in each(fields).enumerate().filter(|(_, field)| !is_empty(*field)) {
        let (name, shown) = named(fields, index, field, unusual);
        out.field(&name, &shown);
    }
    out.finish()
}

fn show_choice(case: usize, variant: &dyn Fields, unusual: Unusual, f: &mut Formatter<'_>) -> fmt::Result {
    let payload = variant.field(0);
    let (name, shown) = named(variant, case, payload, unusual);
    match payload.value() {
        Some(Scalar { value: Value::Empty, .. }) => f.write_str(&name),
        _ => f.debug_tuple(&name).field(&shown).finish(),
    }
}

fn show_field(field: Field<'_>, unusual: Unusual, f: &mut Formatter<'_>) -> fmt::Result {
    match field {
        Field::LeafList(values) => {
            let values: Vec<_> = (0..values.len()).map(|position| values.value(position)).collect();
            f.debug_list().entries(values.iter().map(Shown::Value)).finish()
        }
        Field::List(list) => f
            .debug_list()
            .entries((0..list.len()).map(|at| Shown::Field(Field::Struct(list.entry(at)), unusual)))
            .finish(),
        Field::Choice(slot) => {
            slot.get().map_or(Ok(()), |(case, variant)| show_choice(case, variant, unusual, f))
        }
        _ => match (field.value(), field.content()) {
            (Some(value), _) => Shown::Value(&value).fmt(f),
            (_, Some(content)) => show_struct(content, unusual, f),
            _ => f.write_str("{}"),
        },
    }
}

fn named<'a>(
    owner: &dyn Fields,
    index: usize,
    field: Field<'a>,
    unusual: Unusual,
) -> (Cow<'static, str>, Shown<'a>) {
    let shape = owner.shape();
    let (name, is_secret) = match shape.node.and_then(|node| node.children().get(index)) {
        Some(child) => {
            let held = match child.children() {
                [lone] if matches!(child.kind, Kind::Case) => lone,
                _ => child,
            };
            (unusual.map_or(child.name.into(), |unusual| rust_names(child, unusual).0), held.secret)
        }
        None => {
            let mut from_number =
                shape.fields.split_whitespace().skip_while(|word| word.parse() != Ok(index));
            let name = from_number.nth(1).unwrap_or_default().trim_start_matches("r#");
            (name.into(), shape.secrets.contains(&index))
        }
    };
    (
        name,
        if is_secret { Shown::Secret } else { Shown::Field(field, shape.unusual_names.copied().or(unusual)) },
    )
}

/// What the generator would call a node's field or variant, and its type.
fn rust_names(node: &Node, unusual: &'static str) -> (Cow<'static, str>, Cow<'static, str>) {
    if let Some((member, item)) = line_of(node.id, unusual).and_then(|names| names.split_once(' ')) {
        return (member.into(), item.into());
    }
    let is_case = matches!(node.kind, Kind::Case);
    let first = (is_case && is_only_numbered(node.name)).then(|| node.children().first()).flatten();
    let snake = first.map_or(node.name, |first| first.name).replace('-', "_");
    let camel = camel_case(&snake);
    (if is_case { camel.clone() } else { snake }.into(), camel.into())
}

/// What follows a number, in lines of ASCII that are sorted by the numbers that start them.
fn line_of(id: usize, mut lines: &str) -> Option<&str> {
    loop {
        let start = lines.get(..lines.len() / 2)?.rfind('\n').map_or(0, |end| end + 1);
        let (line, later) = lines[start..].split_once('\n')?;
        let (number, rest) = line.split_once(' ')?;
        lines = match number.parse::<usize>().ok()?.cmp(&id) {
            Ordering::Less => later,
            Ordering::Equal => return Some(rest.trim_end()),
            Ordering::Greater => &lines[..start],
        };
    }
}

enum Shown<'a> {
    Field(Field<'a>, Unusual),
    Value(&'a Scalar<'a>),
    Secret,
}

impl Debug for Shown<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Field(field, unusual) => show_field(*field, *unusual, f),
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
