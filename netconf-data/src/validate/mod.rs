//! Checking data against the constraints of its model (RFC 7950 §8).
//!
//! `walk` visits every node with a cursor, and asks `values` about types, `lists` about keys, counts and
//! `unique`, and XPath about `must`, `when` and references. Each fault becomes a `violation`.

mod lists;
mod values;
mod violation;
mod walk;
mod whens;

use std::fmt;

pub(crate) use values::{Identities, conform};
pub use values::{value, values};
pub use violation::{Violation, ViolationKind, Violations};
pub use whens::absent_by_when;

use self::walk::Walk;
use super::cursor::Cursor;
use super::path::InstanceId;
use super::tree::{Data, Field};
use super::xpath::{Accessible, Fault, Misplaced, Surroundings};

/// Checks every constraint of the model, and reports all that are broken.
///
/// A `Root` is checked as a configuration datastore, so state in it is a violation. An operation's
/// input or output or a notification is checked by itself: what it says about a datastore is passed
/// over. [`Validator`] has the other ways.
///
/// [`ViolationKind`] lists the constraints. A node that is state or has a false `when` is reported once, and
/// nothing inside it is checked. A union is judged by its text, whichever variant holds it, and a leafref
/// member without its target leaves the value to the other members.
///
/// # What is left to the device
///
/// These give no violation:
///
/// - An expression that steps into nodes that the generator left out (`select`, `exclude`, `state(false)`), into
///   anydata or mounted data, or into a datastore that was not given. It still counts where the rest decides:
///   `unknown and false()` is false.
/// - A `when` on configuration that needs state, and so could never be true. Older OpenConfig has those, and
///   loading warns of them.
/// - A default or mandatory node under a `when` that cannot be judged.
/// - A pattern that is not an XML Schema expression, and a `must` or pattern that is past a limit.
/// - An identity of a module that the device does not implement. Every identity of the model counts, even from
///   a module that is only imported.
///
/// # XPath
///
/// All of XPath 1.0 and the functions of RFC 7950 §10 are there. Expressions see the accessible tree: containers
/// without `presence` exist, and so do the defaults in effect. Configuration sees only configuration. A node
/// whose `when` is false does not exist. Siblings stand in the order of the schema.
///
/// Values compare in their canonical form. An identity equals a string that names it under the prefixes of the
/// expression's own module, or without a prefix if it is from that module. If that module has no identity of
/// the name, the only one that fits is meant.
///
/// Leafrefs, `unique`, and equalities such as `port[name = current()/../port]` or `. = /ports/port/name` use
/// indexes, so their cost grows in line with the data. A predicate with no equality, such as
/// `entry[low < current()/high]`, looks at every entry each time.
///
/// # SR Linux
///
/// Expressions in SR Linux's modules, and in no others, mean what those modules use them for. These rules
/// were tried on excerpts of published configurations, and on no device.
///
/// | expression | here | in XPath 1.0 |
/// |---|---|---|
/// | `x = true()`, where `x` is a boolean leaf | Its value | Whether it exists |
/// | `x = false()`, where `x` is absent | Not judged | True |
/// | `x != 'v'`, where `x` is absent | True | False |
/// | `.` or `current()` in `and`, `or` or `not`, on a boolean leaf | Its value | True |
/// | A `must` whose `srl_nokia-ext:if-feature` is false | Dropped | |
///
/// # Differences from yanglint 2.1.30
///
/// | data | here | why |
/// |---|---|---|
/// | `xyz` for the pattern `[a-z-[aeiou]]+` | valid | XML Schema has class subtraction. |
/// | `1` for a `uint8` with `must ". = '01'"` | invalid | The value is canonical, the literal is not, and XPath compares strings. |
/// | A node under a `when` that needs state, or names an imported identity without its prefix | valid | Devices accept it. |
/// | An instance-identifier that names a default in an absent top-level container | valid | RFC 7950 §9.13 counts defaults in use. |
pub fn validate(data: &impl Data) -> Result<(), Violations> {
    Validator::new().run(data)
}

/// [`validate`] with options.
///
/// ```
/// use netconf_runtime::{Tree, Validator, ViolationKind, ietf as model}; // Any model will do.
///
/// let mut data = Tree::new(model::schema());
/// data.set("/nacm/denied-operations", 7)?;
///
/// // A counter has no place in a configuration, but is a valid part of a filtered reply.
/// let violations = Validator::new().present_modules_only().validate(&data).unwrap_err();
/// assert_eq!(violations[0].kind(), ViolationKind::State);
/// assert_eq!(format!("{:#}", violations[0].path()), "/nacm/denied-operations");
/// Validator::new().values_only().validate(&data)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// An action refers to the datastore, and to the entry that it is called on:
///
/// ```
/// # use netconf_runtime::{Data, InstanceId, Validator, Violations};
/// fn check(datastore: &impl Data, port: &InstanceId, action: &impl Data) -> Result<(), Violations> {
///     Validator::new().against(datastore).at(port).validate(action)
/// }
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Validator<'a> {
    around: Surroundings<'a>,
    with_state: bool,
    values_only: bool,
    present_modules_only: bool,
    work_limit: u64,
    violation_limit: usize,
}

impl<'a> Validator<'a> {
    /// The default for [`Self::work_limit`].
    pub const WORK_LIMIT: u64 = 1_000_000_000;

    /// Checks as [`validate`] does.
    pub fn new() -> Self {
        Self {
            around: Surroundings::default(),
            with_state: false,
            values_only: false,
            present_modules_only: false,
            work_limit: Self::WORK_LIMIT,
            violation_limit: usize::MAX,
        }
    }

    /// Takes a `Root` for configuration and state together, so mandatory state must be there.
    pub fn with_state(self) -> Self {
        Self { with_state: true, ..self }
    }

    /// Checks only that each value fits its type, which suits a part of a datastore. Identities that
    /// the model lacks are accepted, since a device has more modules.
    pub fn values_only(self) -> Self {
        Self { values_only: true, ..self }
    }

    /// Leaves out each module that the data has no node of, so that nothing of it is missed.
    pub fn present_modules_only(self) -> Self {
        Self { present_modules_only: true, ..self }
    }

    /// Gives the datastore that the constraints of an operation or notification refer to.
    pub fn against(self, datastore: &'a impl Data) -> Self {
        Self { around: Surroundings { datastore: Some(datastore), ..self.around }, ..self }
    }

    /// Gives the container or list entry that an action or notification belongs to.
    pub fn at(self, parent: &'a impl AsRef<InstanceId>) -> Self {
        Self { around: Surroundings { parent: Some(parent.as_ref()), ..self.around }, ..self }
    }

    /// Limits the work of all XPath in one validation. A step is about one node visited.
    ///
    /// Going past it is a violation of the kind [`ViolationKind::TooCostly`].
    pub fn work_limit(self, steps: u64) -> Self {
        Self { work_limit: steps, ..self }
    }

    /// Stops at this many violations, which is at least one. It has no effect with [`Self::values_only`].
    pub fn violation_limit(self, count: usize) -> Self {
        Self { violation_limit: count.max(1), ..self }
    }

    /// Checks the data, and reports all that is wrong with it.
    pub fn validate(&self, data: &impl Data) -> Result<(), Violations> {
        self.run(data)
    }

    /// As [`fill_defaults`](crate::fill_defaults), within this limit on work. After [`Self::with_state`], a
    /// `Root` gets the defaults of state too.
    pub fn fill_defaults(&self, data: &mut impl Data) -> Result<(), Violations> {
        super::defaults::fill(data, self.with_state, self.work_limit)
    }

    /// The topmost stored nodes whose `when` is false, which a server removes (RFC 7950 §8.2). A path to a
    /// list or leaf-list has no keys, and means all its entries.
    ///
    /// A `when` that depends on such a node sees it as gone. Removing a case can bring a default case
    /// into effect, though, so ask again until nothing is left. The error is that the limit was reached.
    pub fn false_whens(&self, data: &impl Data) -> Result<Vec<InstanceId>, Violations> {
        whens::false_whens(data, self.work_limit)
    }

    fn run(&self, data: &dyn Data) -> Result<(), Violations> {
        if self.values_only {
            let parent = self.around.parent.cloned().unwrap_or_default();
            return values(data.node(), Field::Struct(data)).map_err(|found| found.under(&parent));
        }
        let (tree, top) = place(data, self.around, self.work_limit)?;
        Violations::check(Walk::run(tree, &top, self))
    }
}

impl Default for Validator<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Validator<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Validator")
            .field("with_state", &self.with_state)
            .field("values_only", &self.values_only)
            .field("present_modules_only", &self.present_modules_only)
            .field("work_limit", &self.work_limit)
            .finish_non_exhaustive()
    }
}

pub(super) fn place<'a>(
    data: &'a dyn Data,
    around: Surroundings<'a>,
    work_limit: u64,
) -> Result<(Accessible<'a>, Cursor<'a>), Violations> {
    Accessible::new(data, around, work_limit).map_err(|misplaced| {
        let (kind, message) = match misplaced {
            Misplaced::OtherModel => {
                (ViolationKind::Misplaced, "the datastore is not the root of the same model")
            }
            Misplaced::WrongParent => {
                (ViolationKind::Misplaced, "the operation is not declared in this node")
            }
            Misplaced::NoParent => (ViolationKind::MissingNode, "the parent of the operation does not exist"),
            Misplaced::Fault(fault) => return too_costly(fault, work_limit),
        };
        Violation::new(kind, around.parent.cloned().unwrap_or_default(), message).into()
    })
}

pub(super) fn too_costly(fault: Fault, work_limit: u64) -> Violations {
    Violation::new(ViolationKind::TooCostly, InstanceId::default(), fault.describe(work_limit)).into()
}

/// Models break their expressions and messages over lines.
fn one_line(text: &str) -> String {
    text.lines().map(str::trim_ascii).collect::<Vec<_>>().join(" ").trim_ascii().into()
}
