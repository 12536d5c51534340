//! XPath 1.0, parsed only as far as it takes to tell which nodes an expression names.

use super::catalog::Catalog;
use super::sources::Stmt;
use crate::schema::ModuleId;

/// Brackets and calls inside one another.
const MAX_NESTING: usize = 50;

pub enum Expression<'a> {
    /// Operands of `or` or `|`, of which one is enough.
    Either(Vec<Expression<'a>>),
    /// Operands of any other operator, or arguments. A constant has none.
    Each(Vec<Expression<'a>>),
    Path(Start<'a>, Vec<Step<'a>>),
}

pub enum Start<'a> {
    Root,
    Context,
    Current,
    Deref(Box<Expression<'a>>),
    Value(Box<Expression<'a>>),
}

pub enum Step<'a> {
    Child(Option<ModuleId>, &'a str),
    Parent,
    Predicate(Expression<'a>),
    /// A wildcard or a far-reaching axis, after which the place is unknown.
    Anywhere,
}

fn in_name(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '-' | '.')
}

/// Every word before a colon, in string literals too.
pub fn prefixes(text: &str) -> impl Iterator<Item = &str> {
    text.match_indices(':').map(|(colon, _)| {
        let word = &text[text[..colon].trim_end_matches(in_name).len()..colon];
        word.trim_start_matches(|first: char| !first.is_alphabetic() && first != '_')
    })
}

/// Parses the argument of a `must`, `when` or `path`, or says what is wrong with it.
pub fn parse<'a>(catalog: &Catalog, statement: Stmt<'a>) -> Result<Expression<'a>, String> {
    let mut tokens = tokens(statement.text())?;
    tokens.reverse();
    let mut parser = Parser { catalog, statement, tokens, nesting: 0 };
    let expression = parser.expression()?;
    parser.expect("")?;
    Ok(expression)
}

fn tokens(text: &str) -> Result<Vec<&str>, String> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    let span = |text: &str, part: fn(char) -> bool| text.len() - text.trim_start_matches(part).len();
    while let Some(first) = rest.chars().next() {
        let length = match rest.as_bytes() {
            [b'"' | b'\'', ..] => rest[1..].find(first).ok_or("a string never ends")? + 2,
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => span(rest, |c| c.is_ascii_digit() || c == '.'),
            [b'.', b'.', ..] | [b'/', b'/', ..] | [b':', b':', ..] | [b'!' | b'<' | b'>', b'=', ..] => 2,
            _ if is_name(rest) => {
                let name = span(rest, in_name);
                match rest[name..].strip_prefix(':') {
                    Some(local) if local.starts_with('*') => name + 2,
                    Some(local) if is_name(local) => name + 1 + span(local, in_name),
                    _ => name,
                }
            }
            _ => first.len_utf8(),
        };
        tokens.push(&rest[..length]);
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

fn is_name(token: &str) -> bool {
    token.starts_with(|first: char| first.is_alphabetic() || first == '_')
}

/// The least and most arguments of the functions of XPath 1.0 §4 and RFC 7950 §10.
fn arity(function: &str) -> Option<(usize, usize)> {
    Some(match function {
        "current" | "false" | "last" | "position" | "true" => (0, 0),
        "local-name" | "name" | "namespace-uri" | "normalize-space" | "number" | "string" => (0, 1),
        "string-length" => (0, 1),
        "boolean" | "ceiling" | "count" | "deref" | "enum-value" | "floor" | "id" | "lang" => (1, 1),
        "not" | "round" | "sum" => (1, 1),
        "bit-is-set" | "contains" | "derived-from" | "derived-from-or-self" | "re-match" => (2, 2),
        "starts-with" | "substring-after" | "substring-before" => (2, 2),
        "substring" => (2, 3),
        "translate" => (3, 3),
        "concat" => (2, usize::MAX),
        _ => return None,
    })
}

fn is_node_type(name: &str) -> bool {
    matches!(name, "node" | "text" | "comment" | "processing-instruction")
}

struct Parser<'a, 'c> {
    catalog: &'c Catalog<'c>,
    statement: Stmt<'a>,
    /// The next one is last.
    tokens: Vec<&'a str>,
    nesting: usize,
}

impl<'a> Parser<'a, '_> {
    fn peek(&self, ahead: usize) -> &'a str {
        self.tokens.len().checked_sub(ahead + 1).map_or("", |at| self.tokens[at])
    }

    fn take(&mut self) -> &'a str {
        self.tokens.pop().unwrap_or("")
    }

    fn eat(&mut self, token: &str) -> bool {
        self.peek(0) == token && self.take() == token
    }

    fn expect(&mut self, token: &str) -> Result<(), String> {
        if self.eat(token) { Ok(()) } else { Err(unexpected(self.peek(0))) }
    }

    fn expression(&mut self) -> Result<Expression<'a>, String> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err("it is nested too deep".into());
        }
        let (mut alternatives, mut operands) = (Vec::new(), Vec::new());
        loop {
            while self.eat("-") {}
            let mut union = vec![self.path()?];
            while self.eat("|") {
                union.push(self.path()?);
            }
            operands.push(join(union, Expression::Either));
            match self.peek(0) {
                "and" | "=" | "!=" | "<" | "<=" | ">" | ">=" | "+" | "-" | "*" | "div" | "mod" => {}
                "or" => alternatives.push(join(std::mem::take(&mut operands), Expression::Each)),
                _ => break,
            }
            self.take();
        }
        self.nesting -= 1;
        alternatives.push(join(operands, Expression::Each));
        Ok(join(alternatives, Expression::Either))
    }

    fn path(&mut self) -> Result<Expression<'a>, String> {
        let mut steps = Vec::new();
        let token = self.peek(0);
        let start = match token.as_bytes() {
            [b'"' | b'\'' | b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
                self.take();
                return Ok(Expression::Each(Vec::new()));
            }
            b"(" => {
                self.take();
                let inner = self.expression()?;
                self.expect(")")?;
                Start::Value(Box::new(inner))
            }
            b"/" if !is_name(self.peek(1)) && !matches!(self.peek(1), "*" | "." | ".." | "@") => {
                self.take();
                Start::Root
            }
            b"/" | b"//" => Start::Root,
            _ if self.peek(1) == "(" && !is_node_type(token) => self.call()?,
            _ => {
                self.step(&mut steps)?;
                Start::Context
            }
        };
        loop {
            if self.eat("[") {
                steps.push(Step::Predicate(self.expression()?));
                self.expect("]")?;
            } else if self.eat("/") {
                self.step(&mut steps)?;
            } else if self.eat("//") {
                steps.push(Step::Anywhere);
                self.step(&mut steps)?;
            } else {
                return Ok(Expression::Path(start, steps));
            }
        }
    }

    fn call(&mut self) -> Result<Start<'a>, String> {
        let function = self.take();
        let (least, most) = arity(function).ok_or_else(|| format!("there is no function {function}()"))?;
        self.take();
        let mut arguments = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() {
                self.expect(",")?;
            }
            arguments.push(self.expression()?);
        }
        if !(least..=most).contains(&arguments.len()) {
            return Err(format!("{function}() has the wrong number of arguments"));
        }
        Ok(match function {
            "current" => Start::Current,
            "deref" => Start::Deref(Box::new(join(arguments, Expression::Each))),
            _ => Start::Value(Box::new(Expression::Each(arguments))),
        })
    }

    fn step(&mut self, steps: &mut Vec<Step<'a>>) -> Result<(), String> {
        let mut axis = if self.eat("@") { "attribute" } else { "child" };
        if self.peek(1) == "::" {
            axis = self.take();
            self.take();
        }
        let test = self.take();
        let mut named = None;
        match test {
            "." => axis = "self",
            ".." => axis = "parent",
            "*" => {}
            _ if is_node_type(test) && self.eat("(") => self.expect(")")?,
            _ if !is_name(test) => return Err(unexpected(test)),
            _ => match test.split_once(':') {
                Some((prefix, name)) => {
                    let module = self.statement.prefix(prefix);
                    let module = module.ok_or_else(|| format!("no import has the prefix \"{prefix}\""))?;
                    named = (name != "*").then(|| Step::Child(Some(self.catalog.module_id(module)), name));
                }
                None => named = Some(Step::Child(None, test)),
            },
        }
        match axis {
            "self" => {}
            "parent" => steps.push(Step::Parent),
            "child" => steps.push(named.unwrap_or(Step::Anywhere)),
            "ancestor" | "ancestor-or-self" | "attribute" | "descendant" | "descendant-or-self"
            | "following" | "following-sibling" | "namespace" | "preceding" | "preceding-sibling" => {
                steps.push(Step::Anywhere)
            }
            _ => return Err(format!("there is no axis \"{axis}\"")),
        }
        Ok(())
    }
}

fn join<'a>(
    mut operands: Vec<Expression<'a>>,
    many: fn(Vec<Expression<'a>>) -> Expression<'a>,
) -> Expression<'a> {
    if operands.len() == 1 { operands.remove(0) } else { many(operands) }
}

fn unexpected(token: &str) -> String {
    if token.is_empty() { "it ends too early".into() } else { format!("{token:?} is out of place") }
}
