//! Follows the paths of a `must`, `when` or leafref through the tree (RFC 7950 §6.4.1).

use std::cell::{Cell, RefCell};

use netconf_syntax::xpath::{self, Axis, Form, Function, Start, Step, Test};

use super::catalog::Catalog;
use super::sources::Stmt;
use super::statement::Keyword;
use super::tree::{DraftId, Tree};
use crate::schema::ModuleId;

pub type Expression = xpath::Expr<ModuleId>;

/// Parses the argument of a `must`, `when` or `path`, or says what is wrong with it.
pub fn parse(catalog: &Catalog, statement: Stmt) -> Result<Expression, String> {
    xpath::parse(statement.text(), &|prefix| match statement.prefix(prefix) {
        Some(module) => Ok(Some(catalog.module_id(module))),
        None => Err(format!("no import has the prefix \"{prefix}\"")),
    })
}

/// The argument of the `deref()` that a path starts with.
pub fn dereferenced(path: &Expression) -> Option<&Expression> {
    match &path.form {
        Form::Path(Start::Filter(start, _), _) => dereferenced(start),
        Form::Call(Function::Deref, arguments) => arguments.first(),
        _ => None,
    }
}

#[derive(Clone, Copy)]
pub enum Reached {
    Root,
    Node(DraftId),
    /// Not a single node that the schema can name.
    Unknown,
}

/// Where a path stops leading anywhere.
pub enum DeadEnd<'a> {
    AboveRoot,
    NoChild(ModuleId, &'a str),
}

impl DeadEnd<'_> {
    pub fn describe(&self, catalog: &Catalog) -> String {
        match *self {
            Self::AboveRoot => "it climbs above the root".into(),
            Self::NoChild(module, name) if catalog.is_implemented(module) => {
                format!("there is no node \"{}:{name}\" there", catalog.module_name(module))
            }
            Self::NoChild(module, _) => {
                format!("module \"{}\" is not asked for", catalog.module_name(module))
            }
        }
    }
}

pub struct Walk<'a, 't> {
    tree: &'t Tree<'a>,
    /// The node that the expression is on.
    origin: DraftId,
    current: Reached,
    /// The target of the leafref at a node.
    deref: &'t dyn Fn(DraftId) -> Option<DraftId>,
    /// A leafref's predicates narrow its instances, and have no say in which node it leads to.
    pub check_predicates: bool,
    /// If there is one, it gets the nodes at which paths end.
    pub visited: Option<RefCell<Vec<DraftId>>>,
    /// The nodes that the expression never finds in data. It may still ask that they be absent.
    pub is_hidden: &'t dyn Fn(DraftId) -> bool,
    is_inside_not: Cell<bool>,
}

impl<'a, 't> Walk<'a, 't> {
    pub fn new(
        tree: &'t Tree<'a>,
        origin: DraftId,
        context_is_self: bool,
        deref: &'t dyn Fn(DraftId) -> Option<DraftId>,
    ) -> Self {
        let mut walk = Self {
            tree,
            origin,
            current: Reached::Node(origin),
            deref,
            check_predicates: true,
            visited: None,
            is_hidden: &|_| false,
            is_inside_not: Cell::new(false),
        };
        if !context_is_self || is_transparent(tree.drafts[origin].keyword) {
            walk.current = walk.parent(origin);
        }
        walk
    }

    pub fn follow<'e>(&self, expression: &'e Expression) -> Result<Reached, DeadEnd<'e>> {
        self.evaluate(expression, self.current)
    }

    fn evaluate<'e>(&self, expression: &'e Expression, context: Reached) -> Result<Reached, DeadEnd<'e>> {
        match &expression.form {
            Form::Literal(_) | Form::Number(_) => {}
            // A grouping's condition often has one alternative for each place where it is used.
            Form::Or(operands) | Form::Union(operands) => {
                let mut outcomes = operands.iter().map(|operand| self.evaluate(operand, context));
                if let Some(Err(first)) = outcomes.next()
                    && !outcomes.any(|outcome| outcome.is_ok())
                {
                    return Err(first);
                }
            }
            Form::Call(Function::Current, _) => return Ok(self.current),
            Form::Call(Function::Deref, arguments) => {
                if let Reached::Node(leaf) = self.evaluate(&arguments[0], context)? {
                    return Ok((self.deref)(leaf).map_or(Reached::Unknown, Reached::Node));
                }
            }
            Form::Call(Function::Not, operands) => {
                let outer = self.is_inside_not.replace(true);
                let followed = self.each(operands, context);
                self.is_inside_not.set(outer);
                followed?;
            }
            Form::And(operands) | Form::Call(_, operands) => self.each(operands, context)?,
            Form::Chain(first, rest) => {
                self.visit(self.evaluate(first, context)?);
                self.each(rest.iter().map(|(_, operand)| operand), context)?;
            }
            Form::Path(start, segments) => {
                let mut place = match start {
                    Start::Root => Reached::Root,
                    Start::Context => context,
                    Start::Filter(nodes, predicates) => {
                        self.filter(self.evaluate(nodes, context)?, predicates)?
                    }
                };
                for segment in segments {
                    for step in &segment.steps {
                        place = self.filter(self.step(step, place)?, &step.predicates)?;
                    }
                    self.filter(place, &segment.late)?;
                }
                self.visit(place);
                return Ok(place);
            }
        }
        Ok(Reached::Unknown)
    }

    fn each<'e>(
        &self,
        all: impl IntoIterator<Item = &'e Expression>,
        context: Reached,
    ) -> Result<(), DeadEnd<'e>> {
        all.into_iter().try_for_each(|expression| self.evaluate(expression, context).map(|it| self.visit(it)))
    }

    fn visit(&self, place: Reached) {
        if let (Some(visited), Reached::Node(node)) = (&self.visited, place) {
            visited.borrow_mut().push(node);
        }
    }

    fn filter<'e>(&self, place: Reached, predicates: &'e [Expression]) -> Result<Reached, DeadEnd<'e>> {
        if self.check_predicates && !predicates.is_empty() {
            self.each(predicates, place)?;
        }
        Ok(place)
    }

    fn step<'e>(&self, step: &'e Step<ModuleId>, from: Reached) -> Result<Reached, DeadEnd<'e>> {
        let drafts = &self.tree.drafts;
        match (step.axis, &step.test, from) {
            (_, Test::Nothing, _) | (_, _, Reached::Unknown) => Ok(Reached::Unknown),
            (Axis::Itself, ..) => Ok(from),
            (Axis::Parent, _, Reached::Root) => Err(DeadEnd::AboveRoot),
            (Axis::Parent, _, Reached::Node(node)) => Ok(self.parent(node)),
            (Axis::Child, Test::Name(module, name), _) => {
                let module = module.unwrap_or(drafts[self.origin].module);
                let found = match from {
                    Reached::Node(node)
                        if matches!(drafts[node].keyword, Keyword::AnyData | Keyword::AnyXml) =>
                    {
                        return Ok(Reached::Unknown);
                    }
                    Reached::Node(node) => self.child(&drafts[node].children, module, name),
                    _ => self
                        .in_template(module, name)
                        .or_else(|| self.child(&self.tree.top[module], module, name)),
                };
                found
                    .filter(|&found| self.is_inside_not.get() || !(self.is_hidden)(found))
                    .map(Reached::Node)
                    .ok_or(DeadEnd::NoChild(module, name))
            }
            // A wildcard, or an axis that reaches far.
            _ => Ok(Reached::Unknown),
        }
    }

    /// In a structure or template, an absolute path may start at its own children.
    fn in_template(&self, module: ModuleId, name: &str) -> Option<DraftId> {
        let mut top = &self.tree.drafts[self.origin];
        while let Some(parent) = top.parent {
            top = &self.tree.drafts[parent];
        }
        let is_template = matches!(top.keyword, Keyword::Structure | Keyword::YangData);
        if is_template { self.child(&top.children, module, name) } else { None }
    }

    fn parent(&self, mut node: DraftId) -> Reached {
        while let Some(parent) = self.tree.drafts[node].parent {
            if !is_transparent(self.tree.drafts[parent].keyword) {
                return Reached::Node(parent);
            }
            node = parent;
        }
        Reached::Root
    }

    fn child(&self, children: &[DraftId], module: ModuleId, name: &str) -> Option<DraftId> {
        let (drafts, candidates) = (&self.tree.drafts[..], self.tree.candidates(children, name));
        let mut children = &*candidates;
        while let [id, rest @ ..] = children {
            children = rest;
            let child = &drafts[*id];
            match child.keyword {
                Keyword::YangData => {}
                Keyword::Input | Keyword::Output if !self.encloses_origin(*id) => {}
                Keyword::Choice | Keyword::Case | Keyword::Input | Keyword::Output => {
                    if let Some(found) = self.child(&child.children, module, name) {
                        return Some(found);
                    }
                }
                _ if child.module == module && *child.name == *name => return Some(*id),
                _ => {}
            }
        }
        None
    }

    fn encloses_origin(&self, node: DraftId) -> bool {
        std::iter::successors(Some(self.origin), |&id| self.tree.drafts[id].parent).any(|id| id == node)
    }
}

/// Whether a node has no step of its own in a data path.
fn is_transparent(keyword: Keyword) -> bool {
    matches!(keyword, Keyword::Choice | Keyword::Case | Keyword::Input | Keyword::Output | Keyword::YangData)
}
