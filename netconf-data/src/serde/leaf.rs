//! The value of a leaf from a format that guesses types by looks. Each error is a cause.

use std::borrow::Cow;

use super::opaque::Raw;
use crate::error::{quoted, suggestion};
use crate::json::literal::{Literal, Notation, alternatives, is_numeric};
use crate::json::opaque::Json;
use crate::schema::{Base, Node, Type};
use crate::value::{self, Identity, JsonScope, ModuleName, Scalar, Value};

type Result<T> = std::result::Result<T, String>;

/// Whether every value of the type is text. YAML then gives `010`, `1.10` and `no` as they stand.
pub(super) fn is_text(ty: &'static Type) -> bool {
    alternatives(&ty).iter().all(|member| Notation::of(member) == Notation::String && !is_numeric(member))
}

pub(super) fn parse(raw: Raw, node: &Node, ty: &'static Type) -> Result<Scalar<'static>> {
    let members = alternatives(&ty);
    let json = match raw {
        Raw::Float(number) => return decimal(number, node, ty),
        Raw::Json(json) => json,
    };
    let value = match json.literal() {
        Literal::Bool(true) if matches!(ty.base, Base::Empty) => Ok(Value::Empty.into()),
        Literal::String(name)
            if !name.contains(':')
                && members.iter().all(|it| matches!(it.base, Base::IdentityRef { .. })) =>
        {
            Literal::String(qualify(&name, node, members)?.into()).parse(node, ty)
        }
        literal => literal.parse_loosely(node, ty),
    };
    match (value, &json) {
        (Ok(Scalar { value: Value::Int(_) | Value::Uint(_), .. }), Json::String(text))
            if has_leading_zero(text) =>
        {
            Err(format!("{} may be octal or decimal; write it without the leading zero", quoted(text)))
        }
        (Ok(value), _) => Ok(value.into_owned()),
        (Err(cause), Json::Bool(_) | Json::Number(_)) if members.iter().any(|it| is_text(it)) => {
            Err(format!("{cause}; if it is text, put it in quotes"))
        }
        (Err(cause), _) => Err(cause),
    }
}

pub(super) fn has_leading_zero(text: &str) -> bool {
    matches!(text.trim_start_matches(['+', '-']).as_bytes(), [b'0', b'0'..=b'9', ..])
}

/// The text of a float, if it tells apart all the numbers that have this many fraction digits.
pub(super) fn exact_decimal(number: f64, fraction_digits: u8) -> Result<String> {
    match number.abs() < 10_f64.powi(f64::DIGITS as i32 - i32::from(fraction_digits)) {
        true => Ok(number.to_string()),
        false => Err(format!("the number {number} may have been rounded; put it in quotes")),
    }
}

fn decimal(number: f64, node: &Node, ty: &'static Type) -> Result<Scalar<'static>> {
    let digits_of = |ty: &Type| {
        if let Base::Decimal { fraction_digits, .. } = ty.base { Some(fraction_digits) } else { None }
    };
    let Some(digits) = alternatives(&ty).iter().filter_map(|member| digits_of(member)).max() else {
        return Err(format!(
            "the format read this as the float {number:?}, which this {ty} cannot hold; \
             put text in quotes, and write a whole number without a leading zero or a point"
        ));
    };
    let (text, scope) = (Cow::Owned(exact_decimal(number, digits)?), JsonScope(node.module));
    match &ty.base {
        Base::Union(members) => {
            value::parse_union(members, text, &scope, |member| digits_of(member).is_some())
        }
        _ => value::parse(ty, text, &scope),
    }
}

/// An identity without a module is that of the leaf's module, or else the only one that fits.
fn qualify(name: &str, node: &Node, members: &[&'static Type]) -> Result<String> {
    let fits = |module, name| {
        let identity = Value::Identity(Identity::in_module(ModuleName::Known(module), name));
        members.iter().any(|member| member.check(&identity).is_ok())
    };
    let identities = node.schema().identities.iter();
    let named = identities.clone().filter(|it| it.name == name && fits(it.module, it.name));
    let modules: Vec<&str> = named.map(|identity| identity.module.name).collect();
    match modules[..] {
        _ if modules.contains(&node.module.name) => Ok(name.into()),
        [only] => Ok(format!("{only}:{name}")),
        [] => {
            let hint = suggestion(name, identities.filter(|it| fits(it.module, it.name)).map(|it| it.name));
            Err(format!("the model has no identity {} for this leaf{hint}", quoted(name)))
        }
        _ => Err(format!("{} define {name:?}; name one, as in {}:{name}", modules.join(" and "), modules[0])),
    }
}
