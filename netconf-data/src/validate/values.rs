//! Values against their types (RFC 7950 §9), with no look at the rest of the tree.

use super::{Violation, ViolationKind, Violations};
use crate::error::quoted;
use crate::path::{InstanceId, Step};
use crate::schema::{Base, Breach, ErrorText, Format, Kind, Label, Node, Type};
use crate::tree::{Field, Fields, case_fields};
use crate::value::{JsonScope, Naming, Prefixes, Scalar, Value, is_identifier, parse_member};
use crate::xml::escape;
use crate::xpath::check_grammar;

/// Which identities are valid.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Identities {
    Known,
    /// Those that the model lacks too, since a device has more modules.
    Open,
}

/// Checks every value in what is stored for a node, and nothing else. Identities that the model
/// lacks are accepted.
///
/// `Field::Struct` gives the content of a root, operation, container or one list entry. Paths
/// start with the node itself: see [`Violations::under`].
pub fn values(node: &'static Node, field: Field<'_>) -> Result<(), Violations> {
    let mut found = Vec::new();
    visit(node, field, &mut found);
    Violations::check(found)
}

/// As [`values`], for one value of a leaf or leaf-list.
pub fn value(node: &'static Node, scalar: &Scalar<'_>) -> Result<(), Violations> {
    Violations::check(violation(node, scalar).into_iter().collect())
}

fn violation(node: &'static Node, scalar: &Scalar<'_>) -> Option<Violation> {
    let breach = check(node, scalar, Identities::Open).err()?;
    let is_entry = matches!(node.kind, Kind::LeafList { .. });
    let step = if is_entry { Step::value(node, scalar.borrowed()) } else { Step::new(node) };
    Some(invalid(node, InstanceId { steps: vec![step] }, breach))
}

fn visit(node: &'static Node, field: Field<'_>, found: &mut Vec<Violation>) {
    match field {
        Field::Leaf(slot) => found.extend(slot.get().and_then(|scalar| violation(node, &scalar))),
        Field::LeafList(list) => {
            found.extend((0..list.len()).filter_map(|at| violation(node, &list.value(at))))
        }
        Field::List(list) => (0..list.len()).for_each(|at| visit_content(node, list.entry(at), at, found)),
        Field::Choice(slot) => {
            if let Some((case, variant)) = slot.get().map(|(case, variant)| (node.children()[case], variant))
                && let Some(fields) = case_fields(case, variant)
            {
                case.children().iter().for_each(|child| visit(child, fields.field(child.index), found));
            }
        }
        _ => field.content().into_iter().for_each(|content| visit_content(node, content, 0, found)),
    }
}

fn visit_content(node: &'static Node, content: &dyn Fields, position: usize, found: &mut Vec<Violation>) {
    let before = found.len();
    node.children().iter().for_each(|child| visit(child, content.field(child.index), found));
    if found.len() > before {
        let step = match node.kind {
            Kind::Root | Kind::YangData => None,
            Kind::Input | Kind::Output => node.parent().map(Step::new),
            Kind::List { .. } => Some(Step::entry(node, content, position)),
            _ => Some(Step::new(node)),
        };
        let parent = InstanceId { steps: step.into_iter().collect() };
        found[before..].iter_mut().for_each(|violation| violation.move_under(&parent));
    }
}

pub(super) fn invalid(node: &Node, path: InstanceId, breach: Breach) -> Violation {
    Violation::new(ViolationKind::InvalidValue, path, node.unless_secret(breach.cause))
        .with_error_text(breach.error_text)
}

/// A union is judged by its text, since that is all that a device gets.
#[inline]
pub(super) fn check(node: &Node, scalar: &Scalar<'_>, identities: Identities) -> Result<(), Breach> {
    let Some(ty) = node.ty() else { return Ok(()) };
    let try_member = |member| conform(node, member, &scalar.value, identities).map(drop);
    let Base::Union(members) = &ty.base else { return try_member(ty) };
    if members.get(usize::from(scalar.member)).is_some_and(|likely| try_member(likely).is_ok()) {
        return Ok(());
    }
    let mut breaches = Vec::new();
    for member in members {
        match try_member(member) {
            Ok(()) => return Ok(()),
            Err(breach) => breaches.push(breach),
        }
    }
    let mut complaints = breaches.iter().map(|breach| breach.error_text);
    let error_text = complaints.find(|it| it.message.or(it.app_tag).is_some()).unwrap_or_default();
    let mut causes: Vec<String> = breaches.into_iter().map(|breach| breach.cause).collect();
    causes.dedup();
    let cause =
        format!("{} fits no member of the union: {}", quoted(&scalar.value.text()), causes.join("; "));
    Err(Breach { cause, error_text })
}

/// Checks a value against a type that is no union. If it was made as another type, its text is
/// read as this one, and that reading is the result.
#[inline]
pub fn conform(
    node: &Node,
    ty: &Type,
    value: &Value<'_>,
    identities: Identities,
) -> Result<Option<Value<'static>>, Breach> {
    if !is_of_base(value, &ty.base) {
        let read = parse_member(ty, value.text(), &JsonScope(node.module)).map_err(plain)?;
        return restrict(node, ty, &read, Identities::Known).map(|()| Some(read.into_owned()));
    }
    restrict(node, ty, value, identities).map(|()| None)
}

#[inline]
fn restrict(node: &Node, ty: &Type, value: &Value<'_>, identities: Identities) -> Result<(), Breach> {
    match value {
        Value::String(text) => carried(text)?,
        Value::Address(_, Some(zone)) => carried(zone)?,
        Value::XPath(expression) => {
            let text = expression.as_str();
            carried(text)?;
            check_grammar(text)
                .map_err(|cause| plain(format!("{} is not valid XPath: {cause}", quoted(text))))?;
        }
        Value::InstanceId(path) => check_path(node, path, value).map_err(plain)?,
        Value::Identity(identity)
            if identities == Identities::Open && identity.resolve(node.schema()).is_none() =>
        {
            let cause = || plain(format!("{} is not the name of an identity", quoted(identity.name())));
            return is_identifier(identity.name()).then_some(()).ok_or_else(cause);
        }
        _ => {}
    }
    ty.check(value)
}

/// Whether it is a value of the built-in type, restrictions aside.
#[inline]
fn is_of_base(value: &Value<'_>, base: &Base) -> bool {
    let has = |labels: &[Label], name: &str| labels.iter().any(|label| label.name == name);
    match (value, base) {
        (Value::Int(number), Base::Integer { signed: true, bits, .. }) => {
            matches!(number >> (bits - 1), 0 | -1)
        }
        (Value::Int(number), Base::Integer { signed: false, bits, .. }) => i128::from(*number) >> bits == 0,
        (Value::Uint(_), Base::Integer { signed: false, bits: 64, .. }) => true,
        (Value::Decimal { digits, .. }, Base::Decimal { fraction_digits, .. }) => digits == fraction_digits,
        (Value::Enum { index, name }, Base::Enumeration(labels)) => {
            labels.get(*index as usize).is_some_and(|label| label.name == *name) || has(labels, name)
        }
        (Value::Bits(names), Base::Bits(labels)) => names.iter().all(|name| has(labels, name)),
        (_, Base::String { format, .. }) => match value {
            Value::String(_) => matches!(format, Format::Plain | Format::Lowercase),
            Value::Address(it, _) => {
                *format == if it.is_ipv4() { Format::Ipv4Address } else { Format::Ipv6Address }
            }
            Value::Prefix(it) => {
                *format == if it.addr().is_ipv4() { Format::Ipv4Prefix } else { Format::Ipv6Prefix }
            }
            Value::Mac(_) => *format == Format::MacAddress,
            Value::DateTime(_) => *format == Format::DateTime,
            Value::XPath(_) => matches!(format, Format::XPath | Format::NodePath),
            _ => false,
        },
        (Value::Empty, Base::Empty)
        | (Value::Bool(_), Base::Boolean)
        | (Value::Binary(_), Base::Binary { .. })
        | (Value::Identity(_), Base::IdentityRef { .. })
        | (Value::InstanceId(_), Base::InstanceIdentifier { .. }) => true,
        _ => false,
    }
}

/// RFC 7950 §9.13.
fn check_path(node: &Node, path: &InstanceId, value: &Value<'_>) -> Result<(), String> {
    if path.is_root() {
        return Err("an instance-identifier must name a node".into());
    }
    if let Some(step) = path.steps.iter().find(|step| !step.names_one()) {
        return Err(format!("{path:#} does not say which entry of {} it means", step.name.local()));
    }
    let (mut text, mut prefixes) = (String::new(), Prefixes::new(Some(node.schema())));
    // A module that is unknown here can be named in only one of the encodings.
    value
        .write(&mut text, &mut Naming::Xml(&mut prefixes))
        .or_else(|_| value.write(&mut text, &mut Naming::Json(node.schema())))?;
    escape::check(&text).map_err(|forbidden| forbidden.to_string())
}

#[inline]
fn carried(text: &str) -> Result<(), Breach> {
    escape::check(text).map_err(|forbidden| plain(forbidden.to_string()))
}

#[cold]
fn plain(cause: String) -> Breach {
    Breach { cause, error_text: ErrorText::default() }
}
