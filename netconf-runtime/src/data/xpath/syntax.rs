//! A parsed expression, and what can be told of it without data.

use super::signatures::Function;
use crate::data::schema::Module;
use crate::data::xml::reader::split_name;

/// An expression with the modules that its prefixes stand for, those in its literals included.
pub struct Parsed {
    pub(super) expr: Expr,
    pub(super) prefixes: Vec<(Box<str>, &'static Module)>,
    /// The module that it was written in. A filter has none.
    pub(super) module: Option<&'static Module>,
}

pub struct Expr {
    pub form: Form,
    /// Without variables, every type is known before evaluation.
    pub ty: Ty,
    pub uses: Uses,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ty {
    Nodes,
    Boolean,
    Number,
    Text,
}

/// What a value depends on, beside the tree.
#[derive(Clone, Copy, Default)]
pub struct Uses {
    pub current: bool,
    pub context: bool,
    pub position: bool,
}

/// Operators of one precedence are held flat, so that a long chain does not recurse.
pub enum Form {
    Literal(Box<str>),
    Number(f64),
    Or(Vec<Expr>),
    And(Vec<Expr>),
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    Union(Vec<Expr>),
    Call(Function, Vec<Expr>),
    Path(Start, Vec<Segment>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
}

pub enum Start {
    Root,
    Context,
    /// A node-set and its predicates.
    Filter(Box<Expr>, Vec<Expr>),
}

/// Steps that are taken together from one node, the anchor.
pub struct Segment {
    pub steps: Vec<Step>,
    /// The steps lead down and do not use `current()`, so their result is worth keeping by anchor.
    pub is_fixed: bool,
    /// Predicates of the last step that use `current()`, and are applied to the kept result.
    pub late: Vec<Expr>,
}

pub struct Step {
    pub axis: Axis,
    pub test: Test,
    pub predicates: Vec<Expr>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Axis {
    Ancestor,
    AncestorOrSelf,
    Child,
    Descendant,
    DescendantOrSelf,
    Following,
    FollowingSibling,
    Parent,
    Preceding,
    PrecedingSibling,
    Itself,
}

pub enum Test {
    Node,
    Text,
    /// `*` or `prefix:*`.
    Element(Option<&'static Module>),
    Name(Option<&'static Module>, Box<str>),
    /// Attributes, comments, and names from a module that is not in the model.
    Nothing,
}

impl Parsed {
    fn bound(&self, prefix: &str) -> Option<&'static Module> {
        self.prefixes.iter().find(|(bound, _)| **bound == *prefix).map(|(_, module)| *module)
    }

    /// RFC 7950 §9.10.3: the prefix by which the expression knows a module.
    pub(super) fn prefix_of(&self, module: &'static Module) -> &str {
        let bound = self.prefixes.iter().find(|(_, bound)| same_module(bound, module));
        bound.map_or(module.prefix, |(prefix, _)| prefix)
    }

    /// Whether the text names this identity.
    pub(super) fn names(&self, text: &str, module: &Module, identity: &str) -> bool {
        let (prefix, name) = split_name(text);
        name == identity
            && match if prefix.is_empty() { self.module } else { self.bound(prefix) } {
                Some(named) => same_module(named, module),
                None => ["", module.prefix, module.name].contains(&prefix),
            }
    }
}

#[inline]
pub fn same_module(a: &Module, b: &Module) -> bool {
    std::ptr::eq(a, b) || a.namespace == b.namespace
}

impl Expr {
    pub fn new(form: Form, ty: Ty) -> Self {
        let uses = match &form {
            Form::Literal(_) | Form::Number(_) => Uses::default(),
            Form::Or(operands) | Form::And(operands) | Form::Union(operands) => Uses::of(operands),
            Form::Chain(first, rest) => first.uses.and(Uses::of(rest.iter().map(|(_, operand)| operand))),
            Form::Call(function, arguments) => Uses::of(arguments).and(Uses {
                current: *function == Function::Current,
                context: false,
                position: matches!(function, Function::Last | Function::Position),
            }),
            Form::Path(start, segments) => {
                let (uses, own) = match start {
                    Start::Root => (Uses::default(), &[][..]),
                    Start::Context => (Uses { context: true, ..Uses::default() }, &[][..]),
                    Start::Filter(nodes, predicates) => (nodes.uses, &predicates[..]),
                };
                let inner = segments.iter().flat_map(|segment| {
                    segment.steps.iter().flat_map(|step| &step.predicates).chain(&segment.late)
                });
                // A predicate has a context of its own.
                Uses { current: uses.current || Uses::of(inner.chain(own)).current, ..uses }
            }
        };
        Self { form, ty, uses }
    }

    /// Whether, as a predicate, it depends on where the node stands among the others.
    pub fn is_positional(&self) -> bool {
        self.ty == Ty::Number || self.uses.position
    }

    /// Each `own = other` that the predicate requires, where `own` are nodes that only the context
    /// decides, and `other` is the same for every context.
    pub fn equalities<'e>(&'e self, found: &mut impl Extend<(&'e Expr, &'e Expr)>) {
        match &self.form {
            Form::And(operands) => operands.iter().for_each(|operand| operand.equalities(found)),
            Form::Chain(left, rest) => {
                let [(Operator::Equal, right)] = &rest[..] else { return };
                found.extend([(&**left, right), (right, &**left)].into_iter().find(|(own, other)| {
                    (own.ty == Ty::Nodes && own.uses.context && !own.uses.current)
                        && (other.ty != Ty::Boolean && !other.uses.context)
                }));
            }
            _ => {}
        }
    }

    /// The test of a path that is one step to a child, and nothing else.
    pub fn as_child(&self) -> Option<&Test> {
        let Form::Path(Start::Context, segments) = &self.form else { return None };
        let [Segment { steps, late, .. }] = &segments[..] else { return None };
        let [Step { axis: Axis::Child, test, predicates }] = &steps[..] else { return None };
        (late.is_empty() && predicates.is_empty()).then_some(test)
    }
}

impl Uses {
    fn of<'e>(all: impl IntoIterator<Item = &'e Expr>) -> Self {
        all.into_iter().fold(Self::default(), |uses, expr| uses.and(expr.uses))
    }

    fn and(self, other: Self) -> Self {
        Self {
            current: self.current || other.current,
            context: self.context || other.context,
            position: self.position || other.position,
        }
    }
}

impl Segment {
    pub fn group(steps: Vec<Step>) -> Vec<Self> {
        let mut segments: Vec<Self> = Vec::new();
        for mut step in steps {
            let is_fixed = matches!(step.axis, Axis::Child | Axis::Descendant | Axis::DescendantOrSelf);
            let mut late = Vec::new();
            if is_fixed && Uses::of(&step.predicates).current {
                late = std::mem::take(&mut step.predicates);
            }
            // Positions count from each parent, so such a step needs the parent as its anchor.
            let can_join = is_fixed && !late.iter().any(Expr::is_positional);
            match segments.last_mut().filter(|last| can_join && last.is_fixed && last.late.is_empty()) {
                Some(last) => {
                    last.steps.push(step);
                    last.late = late;
                }
                None => segments.push(Self { steps: vec![step], is_fixed, late }),
            }
        }
        segments
    }
}
