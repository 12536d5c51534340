//! The value of a leaf from a format that guesses types by looks. Each error is a cause.

use std::borrow::Cow;

use super::opaque::Raw;
use crate::error::quoted;
use crate::json::literal::{
    Literal, Notation, alternatives, is_bare_identity, is_numeric, parse_bare_identity,
};
use crate::json::opaque::Json;
use crate::schema::{Base, Node, Type};
use crate::value::{self, JsonScope, Scalar, Value};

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
        Literal::String(name) if is_bare_identity(&name, ty) => parse_bare_identity(&name, node, ty),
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
