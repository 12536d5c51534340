//! What validation reports.

use std::fmt::{self, Write};
use std::ops::Deref;

use crate::path::{InstanceId, Predicate};
use crate::schema::ErrorText;

/// Every constraint that some data breaks, in document order. It is never empty.
///
/// It reads as a slice, and displays one violation a line.
#[derive(Clone, PartialEq, Eq)]
pub struct Violations(Vec<Violation>);

/// One constraint that is broken, with all that an `<rpc-error>` says of it.
///
/// The value of a secret node is in neither its message nor its path.
#[derive(Clone, PartialEq, Eq)]
pub struct Violation {
    kind: ViolationKind,
    path: InstanceId,
    message: String,
    error_message: Option<&'static str>,
    app_tag: Option<&'static str>,
    choice: Option<&'static str>,
    non_unique: Vec<InstanceId>,
}

/// The kinds of [`Violation`].
///
/// `RpcError::from(&violation)` gives an `<rpc-error>` with these tags. The model's own `error-app-tag` replaces
/// the one here.
///
/// | kind | `error-tag` | `error-app-tag` | `error-info` |
/// |---|---|---|---|
/// | `InvalidValue`, `Misplaced` | `invalid-value` | | |
/// | `Duplicate` | `bad-element` | | `bad-element` |
/// | `State`, `When` | `unknown-element` | | `bad-element` |
/// | `Must` | `operation-failed` | `must-violation` | |
/// | `MissingNode` | `data-missing` | | |
/// | `MissingElement` | `missing-element` | | `bad-element` |
/// | `MissingChoice` | `data-missing` | `missing-choice` | `missing-choice` |
/// | `TooFewElements` | `operation-failed` | `too-few-elements` | |
/// | `TooManyElements` | `operation-failed` | `too-many-elements` | |
/// | `NotUnique` | `operation-failed` | `data-not-unique` | `non-unique` |
/// | `MissingInstance` | `data-missing` | `instance-required` | |
/// | `TooCostly` | `resource-denied` | | |
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ViolationKind {
    /// A value does not fit its type, range, length or patterns, or XML cannot carry it.
    InvalidValue,
    /// Two entries have the same key, or a configuration leaf-list has a value twice.
    Duplicate,
    /// Configuration holds state data.
    State,
    /// A node is there though its `when` is false.
    When,
    /// A `must` is false.
    Must,
    /// A mandatory node of a datastore is absent, or so is the parent of an action.
    MissingNode,
    /// A key is absent, or a mandatory node of an operation or notification.
    MissingElement,
    /// A mandatory choice has no case.
    MissingChoice,
    /// There are fewer entries than `min-elements`.
    TooFewElements,
    /// There are more entries than `max-elements`.
    TooManyElements,
    /// Two entries agree in all the leaves of a `unique`.
    NotUnique,
    /// A leafref or instance-identifier refers to nothing.
    MissingInstance,
    /// Validation was cut short by its limit on work, so more may be wrong.
    TooCostly,
    /// The datastore or parent given to the [`Validator`](super::Validator) does not suit the data.
    Misplaced,
}

impl Violation {
    #[cold]
    pub(crate) fn new(kind: ViolationKind, path: InstanceId, message: impl Into<String>) -> Self {
        let (path, message) = (unless_secret(path), message.into());
        Self { kind, path, message, error_message: None, app_tag: None, choice: None, non_unique: Vec::new() }
    }

    pub(super) fn with_error_text(self, error_text: ErrorText) -> Self {
        Self { error_message: error_text.message, app_tag: error_text.app_tag, ..self }
    }

    pub(super) fn of_choice(self, choice: &'static str) -> Self {
        Self { choice: Some(choice), ..self }
    }

    pub(super) fn of_leaves(self, leaves: impl Iterator<Item = InstanceId>) -> Self {
        Self { non_unique: leaves.map(unless_secret).collect(), ..self }
    }

    pub(super) fn move_under(&mut self, parent: &InstanceId) {
        self.path.steps.splice(..0, unless_secret(parent.clone()).steps);
    }

    /// What sort of constraint it is.
    pub fn kind(&self) -> ViolationKind {
        self.kind
    }

    /// The node at fault, or where it should be. For a missing choice it is the parent.
    pub fn path(&self) -> &InstanceId {
        &self.path
    }

    /// The cause in our words, without the path.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The model's `error-message`.
    pub fn error_message(&self) -> Option<&str> {
        self.error_message
    }

    /// The `error-tag` of RFC 7950 §8.3.1 and §15.
    pub fn error_tag(&self) -> crate::ErrorTag {
        self.tag_name().into()
    }

    fn tag_name(&self) -> &'static str {
        use ViolationKind as K;
        match self.kind {
            K::InvalidValue | K::Misplaced => "invalid-value",
            K::Duplicate => "bad-element",
            K::State | K::When => "unknown-element",
            K::MissingElement => "missing-element",
            K::MissingNode | K::MissingChoice | K::MissingInstance => "data-missing",
            K::Must | K::TooFewElements | K::TooManyElements | K::NotUnique => "operation-failed",
            K::TooCostly => "resource-denied",
        }
    }

    /// The model's `error-app-tag`, or else that of RFC 7950 §15.
    pub fn app_tag(&self) -> Option<&str> {
        self.app_tag.or(match self.kind {
            ViolationKind::NotUnique => Some("data-not-unique"),
            ViolationKind::TooManyElements => Some("too-many-elements"),
            ViolationKind::TooFewElements => Some("too-few-elements"),
            ViolationKind::Must => Some("must-violation"),
            ViolationKind::MissingInstance => Some("instance-required"),
            ViolationKind::MissingChoice => Some("missing-choice"),
            _ => None,
        })
    }

    /// The `bad-element` of `error-info`, for the tags that have one (RFC 6241 appendix A).
    pub fn bad_element(&self) -> Option<&str> {
        self.path.steps.last().filter(|_| self.tag_name().ends_with("-element")).map(|step| step.name.local())
    }

    /// The `missing-choice` of `error-info` (RFC 7950 §15.6).
    pub fn missing_choice(&self) -> Option<&str> {
        self.choice
    }

    /// Each `non-unique` of `error-info` (RFC 7950 §15.1).
    pub fn non_unique(&self) -> &[InstanceId] {
        &self.non_unique
    }
}

/// Leaves out the keys and leaf-list values that are secret.
fn unless_secret(mut path: InstanceId) -> InstanceId {
    for step in &mut path.steps {
        let own = step.node();
        step.predicates.retain(|predicate| {
            matches!(predicate, Predicate::Position(_))
                || !predicate.key().or(own).is_some_and(|node| node.secret)
        });
    }
    path
}

impl Violations {
    pub(crate) fn check(found: Vec<Violation>) -> Result<(), Self> {
        if found.is_empty() { Ok(()) } else { Err(Self(found)) }
    }

    /// Puts the path of a parent before each path.
    pub(crate) fn under(mut self, parent: &InstanceId) -> Self {
        self.0.iter_mut().for_each(|violation| violation.move_under(parent));
        self
    }
}

impl From<Violation> for Violations {
    fn from(violation: Violation) -> Self {
        Self(vec![violation])
    }
}

/// Such as the `rpc-error`s of a reply.
impl<E: From<Violation>> From<Violations> for Vec<E> {
    fn from(violations: Violations) -> Self {
        violations.into_iter().map(E::from).collect()
    }
}

impl Deref for Violations {
    type Target = [Violation];

    fn deref(&self) -> &[Violation] {
        &self.0
    }
}

impl IntoIterator for Violations {
    type Item = Violation;
    type IntoIter = std::vec::IntoIter<Violation>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a> IntoIterator for &'a Violations {
    type Item = &'a Violation;
    type IntoIter = std::slice::Iter<'a, Violation>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

/// One line: `/interfaces/interface[name='eth0']/ipv4/mtu: 20 is outside 68..65535`.
impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = match self.error_message {
            Some(theirs) => format!("{:#}: {} ({})", self.path, super::one_line(theirs), self.message),
            None => format!("{:#}: {}", self.path, self.message),
        };
        // Keys come from outside, and messages go to terminals.
        line.chars()
            .try_for_each(|it| if it.is_control() { it.escape_default().fmt(f) } else { f.write_char(it) })
    }
}

impl fmt::Display for Violations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = self.iter().enumerate();
        lines
            .try_for_each(|(index, violation)| write!(f, "{}{violation}", if index == 0 { "" } else { "\n" }))
    }
}

impl fmt::Debug for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind)
    }
}

impl fmt::Debug for Violations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Violation {}

impl std::error::Error for Violations {}
