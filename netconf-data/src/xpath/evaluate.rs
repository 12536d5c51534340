//! Operators (XPath 1.0 §3.3 to §3.5).

use std::rc::Rc;

use super::accessible::{Accessible, Found};
use super::index::{LONG, Set};
use super::object::{Nodes, Object, same_value};
use super::paths::MANY_NODES;
use super::syntax::{Expr, Form, Operator, Parsed};
use super::{Fault, Outcome};
use crate::cursor::Cursor;
use crate::schema::{IdentityDef, Module};
use crate::value::Value;
use crate::value::canonical::ignores_case;

/// Evaluations inside one another, counted across the `when`s and leafrefs that they lead to.
pub const MAX_DEPTH: usize = 128;

#[derive(Clone, Copy)]
pub struct Context<'a, 'c> {
    pub parsed: &'c Parsed,
    /// The module of names without a prefix.
    pub home: Option<&'static Module>,
    pub current: &'c Cursor<'a>,
    pub node: &'c Cursor<'a>,
    /// Counted from 1.
    pub position: usize,
    pub size: usize,
}

impl<'a, 'c> Context<'a, 'c> {
    pub fn new(parsed: &'c Parsed, home: Option<&'static Module>, current: &'c Cursor<'a>) -> Self {
        Self { parsed, home, current, node: current, position: 1, size: 1 }
    }
}

impl<'a> Accessible<'a> {
    pub(super) fn evaluate<'e>(
        &mut self,
        expr: &'e Expr,
        context: &Context<'a, '_>,
    ) -> Outcome<Object<'a, 'e>> {
        self.spend(1)?;
        if self.depth >= MAX_DEPTH {
            return Err(Fault::TooDeep);
        }
        self.depth += 1;
        let result = match &expr.form {
            Form::Literal(text) => Ok(Object::Text((**text).into())),
            Form::Number(number) => Ok(Object::Number(*number)),
            Form::Or(operands) => self.any_is(true, operands, context).map(Object::Boolean),
            Form::And(operands) => self.any_is(false, operands, context).map(|any| Object::Boolean(!any)),
            Form::Chain(first, rest) => self.chain(first, rest, context),
            Form::Union(operands) => self.union(operands, context).map(Object::Nodes),
            Form::Call(function, arguments) => self.call(*function, arguments, context),
            Form::Path(start, segments) => self.path(start, segments, context).map(Object::Nodes),
        };
        self.depth -= 1;
        result
    }

    /// For an expression whose type the parser has checked.
    pub(super) fn nodes(&mut self, expr: &Expr, context: &Context<'a, '_>) -> Outcome<Nodes<'a>> {
        match self.evaluate(expr, context)? {
            Object::Nodes(nodes) => Ok(nodes),
            _ => Ok(Nodes::none()),
        }
    }

    /// An operand that cannot be judged does not matter if another one decides.
    fn any_is(&mut self, wanted: bool, operands: &[Expr], context: &Context<'a, '_>) -> Outcome<bool> {
        let mut verdict = Ok(false);
        for operand in operands {
            match self.evaluate(operand, context) {
                Ok(object) if object.is_true_in(context) == wanted => return Ok(true),
                Ok(_) => {}
                Err(Fault::Unknown) => verdict = Err(Fault::Unknown),
                Err(fault) => return Err(fault),
            }
        }
        verdict
    }

    fn union(&mut self, operands: &[Expr], context: &Context<'a, '_>) -> Outcome<Nodes<'a>> {
        let (mut found, mut room) = (Found::new(), MANY_NODES);
        for operand in operands {
            let nodes = self.nodes(operand, context)?;
            self.spend(nodes.len())?;
            found.extend(nodes.iter().cloned());
            self.shed_repeats(&mut found, &mut room)?;
        }
        self.put_in_order(&mut found).map(|()| Nodes::Own(found))
    }

    fn chain<'e>(
        &mut self,
        first: &'e Expr,
        rest: &'e [(Operator, Expr)],
        context: &Context<'a, '_>,
    ) -> Outcome<Object<'a, 'e>> {
        let mut left = self.evaluate(first, context)?;
        for (operator, operand) in rest {
            let right = self.evaluate(operand, context)?;
            let arithmetic: fn(f64, f64) -> f64 = match operator {
                Operator::Add => |a, b| a + b,
                Operator::Subtract => |a, b| a - b,
                Operator::Multiply => |a, b| a * b,
                Operator::Divide => |a, b| a / b,
                Operator::Modulo => |a, b| a % b,
                _ => {
                    left = Object::Boolean(self.compare(*operator, left, right, context)?);
                    continue;
                }
            };
            let (a, b) = (self.number_of(&left, context.parsed)?, self.number_of(&right, context.parsed)?);
            left = Object::Number(arithmetic(a, b));
        }
        Ok(left)
    }

    fn compare(
        &mut self,
        operator: Operator,
        left: Object<'a, '_>,
        right: Object<'a, '_>,
        context: &Context<'a, '_>,
    ) -> Outcome<bool> {
        if context.parsed.is_of_sr_linux
            && let Some(verdict) = super::sr_linux::compare(operator, &left, &right)
        {
            return verdict;
        }
        let is_equality = matches!(operator, Operator::Equal | Operator::Unequal);
        let truth = |object: &Object<'_, '_>| f64::from(u8::from(object.is_true()));
        match (left, right) {
            (a @ Object::Boolean(_), b) | (b, a @ Object::Boolean(_)) if is_equality => {
                Ok(operator.holds(truth(&a), truth(&b)))
            }
            (a @ Object::Boolean(_), b @ Object::Nodes(_))
            | (a @ Object::Nodes(_), b @ Object::Boolean(_)) => Ok(operator.holds(truth(&a), truth(&b))),
            (Object::Nodes(a), Object::Nodes(b)) if a.len() < b.len() => {
                self.compare_nodes(operator.mirrored(), b, &Object::Nodes(a), context)
            }
            (Object::Nodes(nodes), other) => self.compare_nodes(operator, nodes, &other, context),
            (other, Object::Nodes(nodes)) => self.compare_nodes(operator.mirrored(), nodes, &other, context),
            (Object::Text(a), Object::Text(b)) if is_equality => {
                Ok((a == b) == (operator == Operator::Equal))
            }
            (a, b) => {
                Ok(operator.holds(self.number_of(&a, context.parsed)?, self.number_of(&b, context.parsed)?))
            }
        }
    }

    /// Whether the comparison holds for any of the nodes.
    pub(super) fn compare_nodes(
        &mut self,
        operator: Operator,
        nodes: Nodes<'a>,
        other: &Object<'a, '_>,
        context: &Context<'a, '_>,
    ) -> Outcome<bool> {
        let nodes = match (nodes, other) {
            (Nodes::Own(found), Object::Nodes(others)) if others.len() > LONG => {
                Nodes::Kept(Rc::new(Set::new(found)))
            }
            (nodes, _) => nodes,
        };
        if let (Operator::Equal, Nodes::Kept(set), Object::Nodes(others)) = (operator, &nodes, other)
            && others.len() > 1
        {
            for one in others.iter() {
                if self.compare_nodes(
                    operator,
                    Nodes::Kept(set.clone()),
                    &Object::Nodes(Nodes::one(one)),
                    context,
                )? {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        let mut is_found = false;
        let mut test = |tree: &mut Self, node: &Cursor<'a>| {
            is_found = tree.compare_node(operator, node, other, context.parsed)?;
            Ok(is_found)
        };
        match operator {
            Operator::Equal => self.search_by_value(&nodes, other, context, &mut test)?,
            _ => self.search(nodes.iter(), &mut test)?,
        }
        Ok(is_found)
    }

    fn compare_node(
        &mut self,
        operator: Operator,
        node: &Cursor<'a>,
        other: &Object<'a, '_>,
        parsed: &Parsed,
    ) -> Outcome<bool> {
        let wanted =
            matches!(operator, Operator::Equal | Operator::Unequal).then_some(operator == Operator::Equal);
        match (other, wanted) {
            (Object::Nodes(others), _) => {
                for other in others.iter() {
                    self.spend(1)?;
                    let holds = match (wanted, node.leaf_value().zip(other.leaf_value())) {
                        (Some(wanted), Some((Value::String(a), Value::String(b))))
                            if ignores_case(node.node()) || ignores_case(other.node()) =>
                        {
                            a.eq_ignore_ascii_case(b) == wanted
                        }
                        (Some(wanted), Some((a, b))) => same_value(a, b) == wanted,
                        (Some(wanted), None) => {
                            (self.string_value(node, parsed)? == self.string_value(other, parsed)?) == wanted
                        }
                        (None, _) => operator
                            .holds(self.number_value(node, parsed)?, self.number_value(other, parsed)?),
                    };
                    if holds {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            (Object::Text(text), Some(wanted)) => {
                if let Some(Value::Identity(identity)) = node.leaf_value()
                    && let Some(known) = identity.resolve(node.node().schema())
                {
                    let fits =
                        |other: &'static IdentityDef| node.node().ty().is_some_and(|ty| other.fits(ty));
                    return Ok(parsed.names(text, known, fits) == wanted);
                }
                // The node's value is in lower case by now, and the model's or the filter's text may not be.
                let value = self.string_value(node, parsed)?;
                Ok((value == *text || ignores_case(node.node()) && value.eq_ignore_ascii_case(text))
                    == wanted)
            }
            _ => Ok(operator.holds(self.number_value(node, parsed)?, self.number_of(other, parsed)?)),
        }
    }
}
