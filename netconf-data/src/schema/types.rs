//! The types of leaves, and their restrictions.

use std::fmt;

use super::{ErrorText, Expression, IdentityDef, Pattern};
use crate::error::quoted;
use crate::value::Value;

/// The type of a leaf or leaf-list, with its restrictions.
pub struct Type {
    /// For a leafref, that of its target.
    pub(crate) base: Base,
    pub(crate) leafref: Option<LeafRef>,
}

pub struct LeafRef {
    pub path: Expression,
    pub require_instance: bool,
}

pub enum Base {
    Integer {
        signed: bool,
        bits: u8,
        range: Option<Intervals>,
    },
    /// The range is scaled by the fraction digits.
    Decimal {
        fraction_digits: u8,
        range: Option<Intervals>,
    },
    String {
        format: Format,
        length: Option<Intervals>,
        patterns: Vec<Pattern>,
    },
    Binary {
        length: Option<Intervals>,
    },
    Boolean,
    Empty,
    Enumeration(Vec<Label>),
    /// By position.
    Bits(Vec<Label>),
    IdentityRef {
        bases: Vec<&'static IdentityDef>,
    },
    InstanceIdentifier {
        require_instance: bool,
    },
    /// Flattened: no member is a union.
    Union(Vec<&'static Type>),
}

/// The string types of RFC 6991 that have a structure and a canonical form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Plain,
    /// Text whose letters are the same in either case.
    Lowercase,
    Ipv4Address,
    Ipv6Address,
    Ipv4Prefix,
    Ipv6Prefix,
    MacAddress,
    DateTime,
    XPath,
    /// The `node-instance-identifier` of RFC 8341.
    NodePath,
}

/// A `range` or `length`.
pub struct Intervals {
    pub parts: Vec<(i128, i128)>,
    pub error_text: ErrorText,
}

/// A value of an enumeration, or a bit with its position.
pub struct Label {
    pub name: &'static str,
    pub value: i64,
}

/// A restriction that a value fails.
#[derive(Debug)]
pub struct Breach {
    /// In our words. It may show the value.
    pub cause: String,
    pub error_text: ErrorText,
}

impl Type {
    /// Checks range, length, patterns and an identity's bases. A union has none of its own.
    pub(crate) fn check(&self, value: &Value<'_>) -> Result<(), Breach> {
        match (&self.base, value) {
            (Base::Integer { range: Some(range), .. }, Value::Int(number)) => {
                range.check_value(i128::from(*number), 0)
            }
            (Base::Integer { range: Some(range), .. }, Value::Uint(number)) => {
                range.check_value(i128::from(*number), 0)
            }
            (Base::Decimal { range: Some(range), .. }, Value::Decimal { scaled, digits }) => {
                range.check_value(i128::from(*scaled), *digits)
            }
            (Base::Binary { length: Some(length) }, Value::Binary(bytes)) => length.check_length(bytes.len()),
            (Base::String { length, patterns, .. }, _) if length.is_some() || !patterns.is_empty() => {
                let text = value.text();
                if let Some(length) = length {
                    length.check_length(text.chars().count())?;
                }
                patterns.iter().find(|pattern| !pattern.accepts(&text)).map_or(Ok(()), |pattern| {
                    let verb = if pattern.inverted { "matches the forbidden" } else { "does not match the" };
                    let cause = format!("{} {verb} pattern '{}'", quoted(&text), pattern.expression);
                    Err(Breach { cause, error_text: pattern.error_text })
                })
            }
            (Base::IdentityRef { bases }, Value::Identity(identity)) => {
                let Some(first) = bases.first() else { return Ok(()) };
                let cause = match identity.resolve(first.module.schema()) {
                    None => format!("the model has no identity {identity}"),
                    Some(known) => {
                        match bases.iter().find(|base| !known.has_ancestor(|a| std::ptr::eq(a, **base))) {
                            Some(base) => {
                                format!("{identity} is not derived from {}:{}", base.module.name, base.name)
                            }
                            None => return Ok(()),
                        }
                    }
                };
                Err(Breach { cause, error_text: ErrorText::default() })
            }
            _ => Ok(()),
        }
    }
}

impl Intervals {
    fn check_value(&self, scaled: i128, digits: u8) -> Result<(), Breach> {
        self.check(scaled, digits, "")
    }

    fn check_length(&self, length: usize) -> Result<(), Breach> {
        self.check(length as i128, 0, "the length ")
    }

    fn check(&self, number: i128, digits: u8, subject: &str) -> Result<(), Breach> {
        if self.parts.iter().any(|(low, high)| (*low..=*high).contains(&number)) {
            return Ok(());
        }
        let show = |number: i128| match digits {
            0 => number.to_string(),
            _ => Value::Decimal { scaled: number as i64, digits }.to_string(),
        };
        let part = |&(low, high): &(i128, i128)| match low == high {
            true => show(low),
            false => format!("{}..{}", show(low), show(high)),
        };
        let parts: Vec<String> = self.parts.iter().map(part).collect();
        let cause = format!("{subject}{} is outside {}", show(number), parts.join(" | "));
        Err(Breach { cause, error_text: self.error_text })
    }
}

/// The name of the built-in type.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match &self.base {
            Base::Integer { signed, bits, .. } => {
                return write!(f, "{}int{bits}", if *signed { "" } else { "u" });
            }
            Base::Decimal { .. } => "decimal64",
            Base::String { .. } => "string",
            Base::Binary { .. } => "binary",
            Base::Boolean => "boolean",
            Base::Empty => "empty",
            Base::Enumeration(_) => "enumeration",
            Base::Bits(_) => "bits",
            Base::IdentityRef { .. } => "identityref",
            Base::InstanceIdentifier { .. } => "instance-identifier",
            Base::Union(_) => "union",
        })
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
