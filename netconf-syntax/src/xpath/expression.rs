//! A parsed expression, and what can be told of it without data.

use super::signatures::Function;

/// An expression, or a part of one.
pub struct Expr<M> {
    pub form: Form<M>,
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
pub enum Form<M> {
    Literal(Box<str>),
    Number(f64),
    Or(Vec<Expr<M>>),
    And(Vec<Expr<M>>),
    Chain(Box<Expr<M>>, Vec<(Operator, Expr<M>)>),
    Union(Vec<Expr<M>>),
    Call(Function, Vec<Expr<M>>),
    Path(Start<M>, Vec<Segment<M>>),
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

pub enum Start<M> {
    Root,
    Context,
    /// A node-set and its predicates.
    Filter(Box<Expr<M>>, Vec<Expr<M>>),
}

/// Steps that are taken together from one node, the anchor.
pub struct Segment<M> {
    pub steps: Vec<Step<M>>,
    /// The steps lead down and do not use `current()`, so their result is worth keeping by anchor.
    pub is_fixed: bool,
    /// Predicates of the last step that use `current()`, and are applied to the kept result.
    pub late: Vec<Expr<M>>,
}

pub struct Step<M> {
    pub axis: Axis,
    pub test: Test<M>,
    pub predicates: Vec<Expr<M>>,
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

pub enum Test<M> {
    Node,
    Text,
    /// `*` or `prefix:*`.
    Element(Option<M>),
    Name(Option<M>, Box<str>),
    /// Attributes, comments, and names from a module that is not in the model.
    Nothing,
}

impl<M> Expr<M> {
    pub fn new(form: Form<M>, ty: Ty) -> Self {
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
    pub fn equalities<'e>(&'e self, found: &mut impl Extend<(&'e Expr<M>, &'e Expr<M>)>) {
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
    pub fn as_child(&self) -> Option<&Test<M>> {
        let Form::Path(Start::Context, segments) = &self.form else { return None };
        let [Segment { steps, late, .. }] = &segments[..] else { return None };
        let [Step { axis: Axis::Child, test, predicates }] = &steps[..] else { return None };
        (late.is_empty() && predicates.is_empty()).then_some(test)
    }
}

impl Operator {
    /// For a comparison.
    #[inline]
    pub fn holds(self, a: f64, b: f64) -> bool {
        match self {
            Self::Less => a < b,
            Self::AtMost => a <= b,
            Self::Greater => a > b,
            Self::AtLeast => a >= b,
            Self::Unequal => a != b,
            _ => a == b,
        }
    }

    /// The comparison that says the same with its operands swapped.
    #[inline]
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Greater => Self::Less,
            Self::AtLeast => Self::AtMost,
            other => other,
        }
    }
}

impl Uses {
    fn of<'e, M: 'e>(all: impl IntoIterator<Item = &'e Expr<M>>) -> Self {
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

impl<M> Segment<M> {
    pub fn group(steps: Vec<Step<M>>) -> Vec<Self> {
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
