//! The functions of XPath 1.0 §4 and RFC 7950 §10. The parser has checked their arguments.

use std::borrow::Cow;

use foldhash::HashMap;
use netconf_syntax::pattern::{Regex, compile_within};

use super::accessible::Accessible;
use super::evaluate::Context;
use super::object::{Nodes, Object};
use super::syntax::{Expr, Function, Parsed, is_space};
use super::{Fault, Outcome};
use crate::cursor::Cursor;
use crate::schema::{Base, IdentityDef, Pattern};
use crate::value::Value;

/// A filter's patterns come from clients, so they get less room than a model's. At worst a match takes the
/// size of the pattern times that of the text, so each size in bytes has its steps for a byte of text.
const FILTER_PATTERN_SIZES: [(usize, usize); 3] = [(16 << 10, 1), (128 << 10, 16), (1 << 20, 128)];
const MOST_FILTER_PATTERNS: usize = 16;
const STEPS_TO_COMPILE: usize = 100_000;

pub(super) struct Compiled {
    regex: Regex,
    steps_per_byte: usize,
}

impl<'a> Accessible<'a> {
    pub(super) fn call<'e>(
        &mut self,
        function: Function,
        arguments: &'e [Expr],
        context: &Context<'a, '_>,
    ) -> Outcome<Object<'a, 'e>> {
        use Function as F;
        Ok(match function {
            F::Last => Object::Number(context.size as f64),
            F::Position => Object::Number(context.position as f64),
            F::Current => Object::Nodes(Nodes::one(context.current)),
            // YANG data has neither IDs nor `xml:lang`.
            F::Id => Object::Nodes(Nodes::none()),
            F::True | F::False | F::Lang => Object::Boolean(function == F::True),
            F::Boolean => Object::Boolean(self.evaluate(&arguments[0], context)?.is_true()),
            F::Not => Object::Boolean(!self.evaluate(&arguments[0], context)?.is_true_in(context)),
            F::Number => Object::Number(self.number(&arguments[0], context)?),
            F::Floor => Object::Number(self.number(&arguments[0], context)?.floor()),
            F::Ceiling => Object::Number(self.number(&arguments[0], context)?.ceil()),
            F::Round => Object::Number(round(self.number(&arguments[0], context)?)),
            F::Count
            | F::Sum
            | F::LocalName
            | F::NamespaceUri
            | F::Name
            | F::Deref
            | F::EnumValue
            | F::DerivedFrom
            | F::DerivedFromOrSelf
            | F::BitIsSet => {
                let nodes = self.nodes(&arguments[0], context)?;
                let second = arguments.get(1).map(|it| self.text(it, context)).transpose()?;
                self.on_nodes(function, &nodes, &second.unwrap_or_default(), context.parsed)?
            }
            F::Substring => {
                let (text, start) =
                    (self.text(&arguments[0], context)?, self.number(&arguments[1], context)?);
                let length = arguments.get(2).map(|it| self.number(it, context)).transpose()?;
                Object::Text(substring(&text, start, length).into())
            }
            _ => {
                let texts = arguments.iter().map(|it| self.text(it, context)).collect::<Outcome<_>>()?;
                self.on_texts(function, texts)?
            }
        })
    }

    fn text<'e>(&mut self, expr: &'e Expr, context: &Context<'a, '_>) -> Outcome<Cow<'e, str>> {
        let object = self.evaluate(expr, context)?;
        self.text_of(object, context.parsed)
    }

    fn number(&mut self, expr: &Expr, context: &Context<'a, '_>) -> Outcome<f64> {
        let object = self.evaluate(expr, context)?;
        self.number_of(&object, context.parsed)
    }

    fn on_nodes(
        &mut self,
        function: Function,
        nodes: &[Cursor<'a>],
        second: &str,
        parsed: &Parsed,
    ) -> Outcome<Object<'a, 'static>> {
        let first = nodes.first();
        let element = first.and_then(Cursor::element);
        Ok(match function {
            Function::Count => Object::Number(nodes.len() as f64),
            Function::Sum => {
                self.spend(nodes.len())?;
                Object::Number(nodes.iter().map(|node| self.number_value(node, parsed)).sum::<Outcome<_>>()?)
            }
            Function::LocalName => Object::Text(element.map_or("", |it| it.name).into()),
            Function::NamespaceUri => Object::Text(element.map_or("", |it| it.module.namespace).into()),
            Function::Name => {
                let name = element.map(|it| format!("{}:{}", parsed.prefix_of(it.module), it.name));
                Object::Text(name.unwrap_or_default().into())
            }
            Function::Deref => Object::Nodes(first.map_or(Ok(Nodes::none()), |first| self.deref(first))?),
            Function::EnumValue => {
                Object::Number(first.and_then(enum_value).map_or(f64::NAN, |it| it as f64))
            }
            Function::BitIsSet => Object::Boolean(
                matches!(first.and_then(Cursor::leaf_value), Some(Value::Bits(set)) if set.contains(&second)),
            ),
            _ => {
                self.spend(nodes.len())?;
                let is_base = |identity: &IdentityDef| parsed.names(second, identity, |_| true);
                let mut identities = nodes.iter().filter_map(|node| match node.leaf_value()? {
                    Value::Identity(identity) => identity.resolve(node.node().schema()),
                    _ => None,
                });
                Object::Boolean(identities.any(|identity| {
                    function == Function::DerivedFromOrSelf && is_base(identity)
                        || identity.has_ancestor(is_base)
                }))
            }
        })
    }

    fn on_texts<'e>(&mut self, function: Function, mut texts: Vec<Cow<'e, str>>) -> Outcome<Object<'a, 'e>> {
        let argument = |index: usize| texts.get(index).map_or("", |text| text);
        let (text, second) = (argument(0), argument(1));
        let owned = |text: &str| Object::Text(text.to_owned().into());
        Ok(match function {
            Function::Concat => Object::Text(texts.concat().into()),
            Function::StartsWith => Object::Boolean(text.starts_with(second)),
            Function::Contains => Object::Boolean(text.contains(second)),
            Function::SubstringBefore => owned(text.split_once(second).map_or("", |(before, _)| before)),
            Function::SubstringAfter => owned(text.split_once(second).map_or("", |(_, after)| after)),
            Function::StringLength => Object::Number(text.chars().count() as f64),
            Function::NormalizeSpace => {
                let words: Vec<&str> = text.split(is_space).filter(|word| !word.is_empty()).collect();
                Object::Text(words.join(" ").into())
            }
            Function::Translate => Object::Text(translate(text, second, argument(2)).into()),
            Function::ReMatch => Object::Boolean(self.re_match(text, second)?),
            _ => Object::Text(texts.swap_remove(0)),
        })
    }

    fn re_match(&mut self, text: &str, pattern: &str) -> Outcome<bool> {
        let key = (pattern.to_owned(), text.is_ascii());
        if !self.patterns.contains_key(&key) {
            let compiled = if self.as_stored {
                self.spend(STEPS_TO_COMPILE.max(pattern.len() * 1000))?;
                if self.patterns.len() == MOST_FILTER_PATTERNS {
                    self.patterns.clear();
                }
                FILTER_PATTERN_SIZES.into_iter().find_map(|(bytes, steps_per_byte)| {
                    Some(Compiled { regex: compile_within(pattern, key.1, bytes)?, steps_per_byte })
                })
            } else {
                self.spend(pattern.len() * 100)?;
                Pattern::compile(pattern, key.1).map(|regex| Compiled { regex, steps_per_byte: 1 })
            };
            self.patterns.insert(key.clone(), compiled);
        }
        let steps_per_byte = self.patterns[&key].as_ref().ok_or(Fault::BadPattern)?.steps_per_byte;
        self.spend(text.len().saturating_mul(steps_per_byte))?;
        Ok(self.patterns[&key].as_ref().is_some_and(|compiled| compiled.regex.is_match(text)))
    }
}

fn enum_value(node: &Cursor<'_>) -> Option<i64> {
    let Value::Enum { name, .. } = node.leaf_value()? else { return None };
    super::members(node.node().ty()?).find_map(|ty| match &ty.base {
        Base::Enumeration(labels) => labels.iter().find(|label| label.name == *name).map(|label| label.value),
        _ => None,
    })
}

/// Halves go towards positive infinity, and what rounds to zero keeps its sign.
fn round(number: f64) -> f64 {
    let floor = number.floor();
    (if number - floor >= 0.5 { floor + 1.0 } else { floor }).copysign(number)
}

fn substring(text: &str, start: f64, length: Option<f64>) -> String {
    let wanted = round(start)..length.map_or(f64::INFINITY, |length| round(start) + round(length));
    text.chars().zip(1_u64..).filter(|(_, at)| wanted.contains(&(*at as f64))).map(|(it, _)| it).collect()
}

fn translate(text: &str, from: &str, to: &str) -> String {
    let (mut replacements, mut to) = (HashMap::default(), to.chars());
    for character in from.chars() {
        replacements.entry(character).or_insert(to.next());
    }
    text.chars().filter_map(|it| replacements.get(&it).copied().unwrap_or(Some(it))).collect()
}
