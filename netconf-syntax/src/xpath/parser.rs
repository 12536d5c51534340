//! Text to an expression, by the grammar of XPath 1.0 §2 and §3.

use super::expression::{Axis, Expr, Form, Operator, Segment, Start, Step, Test, Ty};
use super::signatures::{Function, Signature};
use super::tokens::{self, is_name, is_space};
use crate::message::{quoted, suggestion};

/// Brackets and calls inside one another.
const MAX_NESTING: usize = 50;

/// From the loosest to the tightest.
const LEVELS: [(&[(&str, Operator)], Ty); 4] = [
    (&[("=", Operator::Equal), ("!=", Operator::Unequal)], Ty::Boolean),
    (
        &[
            ("<", Operator::Less),
            ("<=", Operator::AtMost),
            (">", Operator::Greater),
            (">=", Operator::AtLeast),
        ],
        Ty::Boolean,
    ),
    (&[("+", Operator::Add), ("-", Operator::Subtract)], Ty::Number),
    (&[("*", Operator::Multiply), ("div", Operator::Divide), ("mod", Operator::Modulo)], Ty::Number),
];

/// The error is the cause, with its place.
type Result<T> = std::result::Result<T, String>;

/// Gives the module of a prefix, `None` for one that is declared but not in the model, or why it has none.
pub type Prefixes<'a, M> = &'a dyn Fn(&str) -> Result<Option<M>>;

/// Parses an expression and checks its types. An error ends with its place in the text.
pub fn parse<M>(text: &str, prefixes: Prefixes<'_, M>) -> Result<Expr<M>> {
    Parser::read(text, Some(prefixes))
}

/// Checks the grammar alone: the prefixes, variables and functions of a value are for its user to define.
pub fn check_grammar(text: &str) -> Result<()> {
    Parser::<()>::read(text, None).map(drop)
}

struct Parser<'t, M> {
    token: &'t str,
    /// What follows the token, from its first character that is not white space.
    rest: &'t str,
    prefixes: Option<Prefixes<'t, M>>,
    nesting: usize,
}

impl<'t, M> Parser<'t, M> {
    fn read(text: &'t str, prefixes: Option<Prefixes<'t, M>>) -> Result<Expr<M>> {
        let mut parser = Self { token: "", rest: text.trim_start_matches(is_space), prefixes, nesting: 0 };
        parser.take();
        parser.expression().and_then(|expr| parser.expect("").map(|()| expr)).map_err(|cause| {
            let offset = parser.token.as_ptr().addr() - text.as_ptr().addr();
            format!("{cause}, at character {}", text[..offset].chars().count() + 1)
        })
    }

    fn take(&mut self) -> &'t str {
        let next = tokens::first(self.rest);
        self.rest = self.rest[next.len()..].trim_start_matches(is_space);
        std::mem::replace(&mut self.token, next)
    }

    fn eat(&mut self, token: &str) -> bool {
        self.token == token && self.take() == token
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn unexpected(&self) -> String {
        match self.token {
            "" => "it ends too early".into(),
            "'" | "\"" => "a string never ends".into(),
            token => format!("{} is out of place", quoted(token)),
        }
    }

    fn expression(&mut self) -> Result<Expr<M>> {
        if self.nesting > MAX_NESTING {
            return Err(format!("it is nested more than {MAX_NESTING} deep"));
        }
        self.nesting += 1;
        let conjunction = |parser: &mut Self| {
            Ok(join(parser.separated("and", |parser| parser.chain(0))?, Form::And, Ty::Boolean))
        };
        let expr = join(self.separated("or", conjunction)?, Form::Or, Ty::Boolean);
        self.nesting -= 1;
        Ok(expr)
    }

    fn separated(
        &mut self,
        separator: &str,
        operand: fn(&mut Self) -> Result<Expr<M>>,
    ) -> Result<Vec<Expr<M>>> {
        let mut operands = vec![operand(self)?];
        while self.eat(separator) {
            operands.push(operand(self)?);
        }
        Ok(operands)
    }

    fn chain(&mut self, level: usize) -> Result<Expr<M>> {
        let Some((operators, ty)) = LEVELS.get(level) else { return self.unary() };
        let first = self.chain(level + 1)?;
        let mut rest = Vec::new();
        while let Some((_, operator)) = operators.iter().find(|(token, _)| *token == self.token) {
            self.take();
            rest.push((*operator, self.chain(level + 1)?));
        }
        Ok(if rest.is_empty() { first } else { Expr::new(Form::Chain(first.into(), rest), *ty) })
    }

    fn unary(&mut self) -> Result<Expr<M>> {
        let mut sign = None;
        while self.eat("-") {
            sign = Some(-sign.unwrap_or(1.0));
        }
        let operands = self.separated("|", Self::path)?;
        if operands.len() > 1 {
            operands.iter().try_for_each(|operand| require_nodes(operand, "|"))?;
        }
        let union = join(operands, Form::Union, Ty::Nodes);
        let Some(sign) = sign else { return Ok(union) };
        let factor = (Operator::Multiply, Expr::new(Form::Number(sign), Ty::Number));
        Ok(Expr::new(Form::Chain(union.into(), vec![factor]), Ty::Number))
    }

    fn path(&mut self) -> Result<Expr<M>> {
        let mut steps = Vec::new();
        let start = if let Some(primary) = self.primary()? {
            if !matches!(self.token, "[" | "/" | "//") {
                return Ok(primary);
            }
            require_nodes(&primary, self.token)?;
            Start::Filter(primary.into(), self.predicates()?)
        } else if self.token == "//" {
            Start::Root
        } else {
            let is_absolute = self.eat("/");
            if is_absolute && !is_name(self.token) && !matches!(self.token, "*" | "." | ".." | "@") {
                return Ok(Expr::new(Form::Path(Start::Root, Vec::new()), Ty::Nodes));
            }
            steps.extend(self.step()?);
            if is_absolute { Start::Root } else { Start::Context }
        };
        while matches!(self.token, "/" | "//") {
            let is_far = self.take() == "//";
            let mut step = self.step()?;
            match &mut step {
                _ if !is_far => {}
                // The same nodes, without a visit to every leaf's text.
                Some(Step { axis: axis @ Axis::Child, predicates, .. })
                    if !predicates.iter().any(Expr::is_positional) =>
                {
                    *axis = Axis::Descendant
                }
                _ => steps.push(Step {
                    axis: Axis::DescendantOrSelf,
                    test: Test::Node,
                    predicates: Vec::new(),
                }),
            }
            steps.extend(step);
        }
        Ok(Expr::new(Form::Path(start, Segment::group(steps)), Ty::Nodes))
    }

    fn primary(&mut self) -> Result<Option<Expr<M>>> {
        let token = self.token;
        let (form, ty) = match token.as_bytes() {
            [b'"' | b'\'', _, ..] => (Form::Literal(token[1..token.len() - 1].into()), Ty::Text),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
                (Form::Number(token.parse().map_err(|_| self.unexpected())?), Ty::Number)
            }
            b"(" => {
                self.take();
                let inner = self.expression()?;
                return self.expect(")").map(|()| Some(inner));
            }
            b"$" if self.prefixes.is_some() => return Err("no variable is defined".into()),
            b"$" if is_name(self.rest) => {
                self.take();
                (Form::Union(Vec::new()), Ty::Nodes)
            }
            _ if is_name(token) && self.rest.starts_with('(') && node_type::<M>(token).is_none() => {
                return self.call().map(Some);
            }
            _ => return Ok(None),
        };
        self.take();
        Ok(Some(Expr::new(form, ty)))
    }

    fn call(&mut self) -> Result<Expr<M>> {
        let name = self.token;
        let signature = Signature::of(name);
        if signature.is_none() && self.prefixes.is_some() {
            let hint = suggestion(name, Signature::NAMES.iter().copied());
            return Err(format!("there is no function {}{hint}", quoted(name)));
        }
        self.take();
        self.take();
        let mut arguments =
            if self.token == ")" { Vec::new() } else { self.separated(",", Self::expression)? };
        let Some(Signature { function, least, most, takes_nodes, result }) = signature else {
            return self.expect(")").map(|()| Expr::new(Form::Call(Function::Id, arguments), Ty::Nodes));
        };
        if self.token == ")" && !(least..=most).contains(&arguments.len()) {
            return Err(format!("{name}() cannot take {} arguments", arguments.len()));
        }
        if arguments.is_empty() && most == 1 {
            arguments.push(Expr::new(Form::Path(Start::Context, Vec::new()), Ty::Nodes));
        }
        if takes_nodes {
            require_nodes(&arguments[0], &format!("{name}()"))?;
        }
        self.expect(")").map(|()| Expr::new(Form::Call(function, arguments), result))
    }

    /// `.` is no step at all.
    fn step(&mut self) -> Result<Option<Step<M>>> {
        if self.eat(".") {
            return Ok(None);
        }
        if self.eat("..") {
            return Ok(Some(Step { axis: Axis::Parent, test: Test::Node, predicates: Vec::new() }));
        }
        let mut name = if self.eat("@") { "attribute" } else { "child" };
        if name == "child" && self.rest.starts_with("::") {
            name = self.take();
            self.take();
        }
        let test = self.test()?;
        let (axis, test) = match name {
            "attribute" | "namespace" => (Axis::Itself, Test::Nothing),
            _ => (axis(name).ok_or_else(|| format!("there is no axis {}", quoted(name)))?, test),
        };
        Ok(Some(Step { axis, test, predicates: self.predicates()? }))
    }

    fn test(&mut self) -> Result<Test<M>> {
        let token = self.token;
        if let Some(test) = node_type(token).filter(|_| self.rest.starts_with('(')) {
            self.take();
            self.take();
            if token == "processing-instruction" && matches!(self.token.as_bytes(), [b'"' | b'\'', _, ..]) {
                self.take();
            }
            return self.expect(")").map(|()| test);
        }
        if !is_name(token) && token != "*" {
            return Err(self.unexpected());
        }
        let (prefix, name) = token.split_once(':').unwrap_or(("", token));
        let named =
            |module| if name == "*" { Test::Element(module) } else { Test::Name(module, name.into()) };
        let test = match self.prefixes.filter(|_| !prefix.is_empty()) {
            None => named(None),
            Some(module_of) => module_of(prefix)?.map_or(Test::Nothing, |module| named(Some(module))),
        };
        self.take();
        Ok(test)
    }

    fn predicates(&mut self) -> Result<Vec<Expr<M>>> {
        let mut predicates = Vec::new();
        while self.eat("[") {
            predicates.push(self.expression()?);
            self.expect("]")?;
        }
        Ok(predicates)
    }
}

fn join<M>(mut operands: Vec<Expr<M>>, many: fn(Vec<Expr<M>>) -> Form<M>, ty: Ty) -> Expr<M> {
    if operands.len() == 1 { operands.remove(0) } else { Expr::new(many(operands), ty) }
}

fn node_type<M>(name: &str) -> Option<Test<M>> {
    match name {
        "node" => Some(Test::Node),
        "text" => Some(Test::Text),
        "comment" | "processing-instruction" => Some(Test::Nothing),
        _ => None,
    }
}

fn axis(name: &str) -> Option<Axis> {
    Some(match name {
        "ancestor" => Axis::Ancestor,
        "ancestor-or-self" => Axis::AncestorOrSelf,
        "child" => Axis::Child,
        "descendant" => Axis::Descendant,
        "descendant-or-self" => Axis::DescendantOrSelf,
        "following" => Axis::Following,
        "following-sibling" => Axis::FollowingSibling,
        "parent" => Axis::Parent,
        "preceding" => Axis::Preceding,
        "preceding-sibling" => Axis::PrecedingSibling,
        "self" => Axis::Itself,
        _ => return None,
    })
}

fn require_nodes<M>(expr: &Expr<M>, user: &str) -> Result<()> {
    if expr.ty == Ty::Nodes { Ok(()) } else { Err(format!("{user} needs a node-set")) }
}
