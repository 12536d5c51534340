//! Text to a path (RFC 7950 §9.13), with keys typed wherever the model knows the node.

use std::borrow::Cow;

use super::USER;
use super::{InstanceId, Name, Predicate, Step};
use crate::error::{DataError, quoted, suggestion};
use crate::schema::{Kind, Node, Schema};
use crate::value::{self, JsonScope, ModuleName, Scalar, Scope, Value, is_identifier};
use crate::xml::escape;
use crate::xml::reader::{split_name, undeclared};

impl InstanceId {
    /// Reads a path in a model, such as `/ietf-interfaces:interfaces/interface[name='eth0']`.
    ///
    /// A module's name may be left out wherever only one node fits, and so may keys. A node that
    /// the model lacks is an error.
    pub fn parse(schema: &'static Schema, text: &str) -> Result<Self, DataError> {
        Self::read_known(schema.root(), text.trim_ascii(), text)
    }

    /// As [`Self::parse`], for the steps down from any node. The first `/` may be left out.
    pub(crate) fn parse_below(start: &'static Node, text: &str) -> Result<Self, DataError> {
        let steps = text.trim_ascii();
        match steps.is_empty() || steps.starts_with('/') {
            true => Self::read_known(start, steps, text),
            false => Self::read_known(start, &format!("/{steps}"), text),
        }
    }

    fn read_known(start: &'static Node, steps: &str, text: &str) -> Result<Self, DataError> {
        let parser =
            Parser { rest: steps, scope: &JsonScope(start.module), known_only: true, takes_user: false };
        parser.path(start, text).map_err(DataError::invalid)
    }

    /// Reads a value, which may name nodes that the model lacks. The error is the cause.
    pub(crate) fn read(text: &str, scope: &dyn Scope) -> Result<Self, String> {
        Parser { rest: text.trim_ascii(), scope, known_only: false, takes_user: false }
            .path(scope.schema().root(), text)
    }

    /// As [`Self::read`], for a path of NACM.
    pub(crate) fn read_node_path(text: &str, scope: &dyn Scope) -> Option<Self> {
        Parser { rest: text, scope, known_only: false, takes_user: true }.steps(scope.schema().root()).ok()
    }

    /// Reads the keys of one entry, as the `key` attribute of RFC 7950 §7.8.6 gives them.
    pub(crate) fn read_keys(list: &'static Node, text: &str, scope: &dyn Scope) -> Result<Step, String> {
        let mut parser = Parser { rest: text.trim_ascii(), scope, known_only: true, takes_user: false };
        let step = parser.predicates(Step::new(list))?;
        match parser.rest.is_empty() && step.key().len() == list.keys().len() {
            true => Ok(step),
            false => Err(format!("{} does not give each key of {} once", quoted(text), list.name)),
        }
    }
}

struct Parser<'a> {
    rest: &'a str,
    scope: &'a dyn Scope,
    known_only: bool,
    /// A key may be compared with [`USER`].
    takes_user: bool,
}

impl Parser<'_> {
    fn path(mut self, start: &'static Node, text: &str) -> Result<InstanceId, String> {
        self.steps(start).map_err(|cause| format!("{} is not a path: {cause}", quoted(text)))
    }

    fn steps(&mut self, start: &'static Node) -> Result<InstanceId, String> {
        let mut steps: Vec<Step> = Vec::new();
        if self.known_only && self.rest == "/" {
            return Ok(InstanceId { steps });
        }
        while steps.is_empty() || !self.rest.is_empty() {
            self.expect("/")?;
            let parent = steps.last().map_or(Name::Node(start), |step| step.name.clone());
            let name = self.name(&parent)?;
            steps.push(self.predicates(Step { name, predicates: Vec::new() })?);
        }
        Ok(InstanceId { steps })
    }

    fn name(&mut self, parent: &Name) -> Result<Name, String> {
        let end = self.rest.find(['/', '[', ']', '=', ' ', '\t', '\n']).unwrap_or(self.rest.len());
        let (word, rest) = self.rest.split_at(end);
        let (prefix, local) = split_name(word);
        if !is_identifier(local) {
            return Err(format!("expected a name at {}", quoted(self.rest)));
        }
        self.rest = rest.trim_ascii_start();

        let module = match prefix {
            "" => parent.module(),
            _ => self.scope.module(prefix).ok_or_else(|| undeclared(prefix))?,
        };
        let siblings = parent.node().map(children).unwrap_or_default();
        let named: Vec<&'static Node> = siblings.iter().copied().filter(|node| node.name == local).collect();
        let found = named.iter().find(|node| ModuleName::Known(node.module) == module);
        match (found, &named[..]) {
            (Some(node), _) => Ok(Name::Node(node)),
            (None, [only]) if prefix.is_empty() => Ok(Name::Node(only)),
            (None, [first, _, ..]) if prefix.is_empty() => Err(format!(
                "several modules define {local:?}; name one, as in {}:{local}",
                first.module.name
            )),
            (None, _) if self.known_only => {
                let hint = suggestion(local, siblings.iter().map(|node| node.name));
                Err(format!("the model has no node {} there{hint}", quoted(word)))
            }
            (None, _) if module.namespace() == Some("") => Err(format!("{} names no module", quoted(word))),
            (None, _) => Ok(Step::other(module, local).name),
        }
    }

    fn predicates(&mut self, mut step: Step) -> Result<Step, String> {
        let mut keys = foldhash::HashSet::default();
        while self.eat("[") {
            let predicate = if self.eat(".") {
                Predicate::Value(self.comparison(&step.name)?)
            } else if self.rest.starts_with(|c: char| matches!(c, '1'..='9')) {
                let (digits, rest) =
                    self.rest.split_at(self.rest.bytes().take_while(u8::is_ascii_digit).count());
                self.rest = rest.trim_ascii_start();
                Predicate::Position(
                    digits.parse().map_err(|_| format!("the position {} is too large", quoted(digits)))?,
                )
            } else {
                let name = self.name(&step.name)?;
                if !keys.insert(name.local().to_owned()) {
                    return Err(format!("the key {:?} is given twice", name.local()));
                }
                let value = self.comparison(&name)?;
                Predicate::Key(name, value)
            };
            self.expect("]")?;
            if step.node().is_some_and(|node| !suits(node, &predicate)) {
                return Err(format!("{:?} has no such key, value or position", step.name.local()));
            }
            // RFC 7950 §14: a step has keys, or one value, or one position.
            let is_key = |predicate: &Predicate| matches!(predicate, Predicate::Key(..));
            if step.predicates.first().is_some_and(|first| !is_key(first) || !is_key(&predicate)) {
                return Err(format!(
                    "{:?} has a value or position beside another predicate",
                    step.name.local()
                ));
            }
            step.predicates.push(predicate);
        }
        step.predicates.sort_by_key(|predicate| match predicate {
            Predicate::Key(Name::Node(key), _) => key.index,
            _ => 0,
        });
        Ok(step)
    }

    fn comparison(&mut self, name: &Name) -> Result<Scalar<'static>, String> {
        self.expect("=")?;
        if self.takes_user && self.eat(USER) {
            return Ok(Value::XPath(USER.into()).into());
        }
        let mut text = String::new();
        // XPath has no escapes, so a value with both kinds of quote comes in pieces.
        if self.eat("concat(") {
            text.push_str(self.literal()?);
            while self.eat(",") {
                text.push_str(self.literal()?);
            }
            self.expect(")")?;
        } else {
            text.push_str(self.literal()?);
        }
        let Some((node, ty)) = name.node().and_then(|node| Some((node, node.ty()?))) else {
            escape::check(&text).map_err(|forbidden| forbidden.to_string())?;
            return Ok(Value::String(text.into()).into());
        };
        let scope = KeyScope { outer: self.scope, key: node };
        value::parse(ty, Cow::Owned(text), &scope)
    }

    fn literal(&mut self) -> Result<&str, String> {
        let quote = self.rest.chars().next().filter(|c| matches!(c, '\'' | '"'));
        let parts = quote.and_then(|quote| self.rest[1..].split_once(quote));
        let (text, rest) =
            parts.ok_or_else(|| format!("expected a quoted value at {}", quoted(self.rest)))?;
        self.rest = rest.trim_ascii_start();
        Ok(text)
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest.trim_ascii_start()).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<(), String> {
        if self.eat(token) { Ok(()) } else { Err(format!("expected {token} at {}", quoted(self.rest))) }
    }
}

/// An identity without a prefix in a key belongs to the key's module.
struct KeyScope<'a> {
    outer: &'a dyn Scope,
    key: &'static Node,
}

impl Scope for KeyScope<'_> {
    fn schema(&self) -> &'static Schema {
        self.outer.schema()
    }

    fn module(&self, prefix: &str) -> Option<ModuleName> {
        if prefix.is_empty() { Some(ModuleName::Known(self.key.module)) } else { self.outer.module(prefix) }
    }
}

/// What the next step can name. The parameters of an operation come right after it.
fn children(parent: &'static Node) -> Vec<&'static Node> {
    match parent.kind {
        Kind::Rpc | Kind::Action => parent.children()[0].data_children().to_vec(),
        _ => [parent.data_children(), parent.operations()].concat(),
    }
}

fn suits(node: &Node, predicate: &Predicate) -> bool {
    match predicate {
        Predicate::Key(name, _) => name.node().is_some_and(Node::is_key),
        Predicate::Value(_) => matches!(node.kind, Kind::LeafList { .. }),
        Predicate::Position(_) => matches!(node.kind, Kind::List { .. } | Kind::LeafList { .. }),
    }
}
