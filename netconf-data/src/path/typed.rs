//! Paths that know the type of their target, whether it is configuration, and how many they match.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::Arc;

use super::form::{self, Form};
use super::reach::{One, Reach, Select, Selection};
use super::{InstanceId, Name, Predicate, Step};
use crate::schema::Node;
use crate::tree::{Shape, Typed};
use crate::value::{self, IntoLeaf, Scalar};

/// A path in a generated model. Start one with the model's `root()`.
///
/// It dereferences to its [`Place`], which has a method for each child. A list's method takes a
/// key, a tuple of keys, or `..` for any.
///
/// ```
/// use netconf_runtime::{Query, ietf as model}; // Any generated model will do.
///
/// let session = model::root().netconf_state().sessions().session(7);
/// assert_eq!(format!("{:#}", session.username()), "/netconf-state/sessions/session[session-id='7']/username");
/// assert!(session.to_filter().to_subtree()?.is_some());
/// # Ok::<(), netconf_runtime::DataError>(())
/// ```
///
/// | path to | reading it gives |
/// |---|---|
/// | A leaf, presence container or list entry | `Option<T>` |
/// | A container, the root, or a leaf-list | `T`, which is empty if nothing is there |
/// | Any of these below a wildcard | `Vec<(Key, T)>`. Two wildcards give `((outer, inner), T)`. |
///
/// In a tuple of keys, any may be `..`. A list without keys always matches every entry, and the position stands
/// for the key. A list with over 24 keys is treated likewise.
///
/// A read sends a subtree filter, which cannot say everything that a path can, and devices send more than they are
/// asked for. So keys and [`Self::matching`] are checked again on the reply.
pub struct Path<P> {
    place: P,
    /// The place has it too. To ask for it there would take a function for each place, which rustc pays for.
    raw: Arc<RawPath>,
}

/// The type in a model's `path` module that stands for one kind of node.
// Each is `Send` and `Sync`, but demanding that here adds a seventh to a large model's build.
pub trait Place: Sized + 'static {
    /// What is there.
    type Form: Form;
    /// [`Config`], [`ConfigKey`] or [`State`].
    type Access;
    /// [`One`], or [`Each`](super::reach::Each) after a wildcard.
    type Reach: Reach;

    #[doc(hidden)]
    fn from_trail(trail: Trail<Self::Reach>) -> Self;
}

/// A [`Place`] that occurs only once in its model, so that its type alone says where it is.
#[diagnostic::on_unimplemented(
    message = "`{Self}` stands for several places in the model",
    note = "give the path of the one that you mean"
)]
pub trait UniquePlace: Place {
    #[doc(hidden)]
    type ModelRoot: Typed;

    /// The number of its node in the table.
    #[doc(hidden)]
    const NODE: usize;

    #[doc(hidden)]
    fn everywhere() -> RawPath {
        RawPath::everywhere::<Self::ModelRoot>(Self::NODE)
    }
}

/// Marks a path to configuration.
#[derive(Debug)]
pub enum Config {}

/// Marks a path to a key of a configured list, which is written only with its entry.
#[derive(Debug)]
pub enum ConfigKey {}

/// Marks a path to state.
#[derive(Debug)]
pub enum State {}

/// The paths that `get-config` can read.
#[diagnostic::on_unimplemented(
    message = "this path leads to state, which is in no configuration datastore",
    label = "a path to state",
    note = "read it with `get`"
)]
pub trait InConfig {}

impl InConfig for Config {}
impl InConfig for ConfigKey {}

/// The paths that an edit can change.
#[diagnostic::on_unimplemented(
    message = "this path leads to state or to a key, so it cannot be written",
    label = "a read-only path"
)]
pub trait Writable {}

impl Writable for Config {}

/// A path without its types.
#[derive(Clone)]
pub struct RawPath {
    pub(crate) id: InstanceId,
    /// The node that it ends at.
    pub(crate) node: &'static Node,
    /// Makes the tree that a reply is read into.
    pub(crate) root: &'static Shape,
    pub(crate) conditions: Vec<Condition>,
}

/// A leaf that must have a value for the step at `depth` to match.
#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    /// How many steps lead to the node that is tested.
    pub depth: usize,
    /// From that node down to the leaf.
    pub steps: Vec<Step>,
    pub value: Scalar<'static>,
}

impl RawPath {
    /// Every instance of a node.
    pub fn everywhere<T: Typed>(id: usize) -> Self {
        let node = T::schema().node(id);
        let ancestors = std::iter::successors(Some(node), |node| node.data_parent());
        let mut steps: Vec<Step> = ancestors.filter(|node| node.parent().is_some()).map(Step::new).collect();
        steps.reverse();
        Self { id: InstanceId { steps }, node, root: T::SHAPE, conditions: Vec::new() }
    }

    fn child(&self, member: usize, keys: Vec<Option<Scalar<'static>>>) -> Self {
        let node = self.node.data_children()[member];
        let given = node.keys().iter().zip(keys);
        let predicates =
            given.filter_map(|(key, value)| Some(Predicate::Key(Name::Node(key), value?))).collect();
        let mut child = Self { node, ..self.clone() };
        child.id.steps.push(Step { name: Name::Node(node), predicates });
        child
    }
}

/// What a [`Place`] holds.
pub struct Trail<R>(Arc<RawPath>, PhantomData<fn() -> R>);

impl<R> Trail<R> {
    /// The path to a child, by its place among the members.
    pub fn child<P: Place>(&self, member: usize) -> Path<P> {
        Path::from_raw(self.0.child(member, Vec::new()))
    }

    /// The path to the entries of a list that a key selects.
    pub fn entry<P: Place, K, S: Selection>(&self, member: usize, key: impl Select<K, S>) -> Path<P> {
        let mut keys = Vec::new();
        key.push_keys(&mut keys);
        Path::from_raw(self.0.child(member, keys))
    }
}

impl<P: Place> Path<P> {
    #[doc(hidden)]
    pub fn from_raw(raw: RawPath) -> Self {
        let raw = Arc::new(raw);
        Self { place: P::from_trail(Trail(raw.clone(), PhantomData)), raw }
    }

    #[doc(hidden)]
    pub fn as_raw(&self) -> &RawPath {
        &self.raw
    }

    /// The same path without its types. Keys that are wildcards are left out.
    pub fn to_instance_id(&self) -> InstanceId {
        self.as_raw().id.clone()
    }

    /// Matches only where a leaf below has this value (RFC 6241 §6.2.5).
    ///
    /// ```
    /// # use netconf_runtime::ietf as model;
    /// let sessions = model::root().netconf_state().sessions().session(..);
    /// let of_admin = sessions.matching(|session| session.username(), "admin");
    /// ```
    #[must_use]
    pub fn matching<T: value::Leaf, A: 'static>(
        &self,
        leaf: impl FnOnce(&P) -> Leaf<T, A, P::Reach>,
        value: impl IntoLeaf<T>,
    ) -> Self
    where
        P::Reach: super::reach::Many,
    {
        let mut raw = self.as_raw().clone();
        let depth = raw.id.steps.len();
        let steps = leaf(&self.place).as_raw().id.steps.iter().skip(depth).cloned().collect();
        raw.conditions.push(Condition { depth, steps, value: value.as_scalar().into_owned() });
        Self::from_raw(raw)
    }
}

impl<P> Deref for Path<P> {
    type Target = P;

    fn deref(&self) -> &P {
        &self.place
    }
}

impl<P: Place> Clone for Path<P> {
    fn clone(&self) -> Self {
        Self::from_raw(self.as_raw().clone())
    }
}

impl<P: Place> AsRef<InstanceId> for Path<P> {
    fn as_ref(&self) -> &InstanceId {
        &self.as_raw().id
    }
}

impl AsRef<InstanceId> for InstanceId {
    fn as_ref(&self) -> &InstanceId {
        self
    }
}

impl<P: Place> AsRef<Path<P>> for Path<P> {
    fn as_ref(&self) -> &Self {
        self
    }
}

impl<P: Place<Reach = One>> From<Path<P>> for InstanceId {
    fn from(path: Path<P>) -> Self {
        path.to_instance_id()
    }
}

impl<P: Place, Q: Place> PartialEq<Path<Q>> for Path<P> {
    fn eq(&self, other: &Path<Q>) -> bool {
        let (a, b) = (self.as_raw(), other.as_raw());
        a.id == b.id && a.conditions == b.conditions
    }
}

impl<P: Place> Eq for Path<P> {}

impl<P: Place> std::hash::Hash for Path<P> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.as_raw().id.hash(state);
    }
}

impl<P: Place> PartialEq<InstanceId> for Path<P> {
    fn eq(&self, other: &InstanceId) -> bool {
        self.as_raw().id == *other
    }
}

impl<P: Place> PartialEq<Path<P>> for InstanceId {
    fn eq(&self, other: &Path<P>) -> bool {
        other == self
    }
}

/// As its [`InstanceId`].
impl<P: Place> fmt::Display for Path<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_raw().id.fmt(f)
    }
}

impl<P: Place> fmt::Debug for Path<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.as_raw().id, f)
    }
}

/// The [`Place`] of a node that has no children.
pub struct End<F, A, R>(Trail<R>, PhantomData<fn() -> (F, A)>);

impl<F: Form, A: 'static, R: Reach> Place for End<F, A, R> {
    type Form = F;
    type Access = A;
    type Reach = R;

    fn from_trail(trail: Trail<R>) -> Self {
        Self(trail, PhantomData)
    }
}

/// A path to a leaf, anydata or anyxml of type `T`.
pub type Leaf<T, A = Config, R = One> = Path<End<form::Leaf<T>, A, R>>;

/// A path to a whole leaf-list, whose collection is `C`.
pub type LeafList<C, A = Config, R = One> = Path<End<form::LeafList<C>, A, R>>;

impl<C: form::Values, A: 'static, R: Reach> End<form::LeafList<C>, A, R> {
    /// The path to one value of the leaf-list.
    pub fn value(&self, value: impl IntoLeaf<C::Value>) -> Path<End<form::Value<C>, A, R>> {
        let mut raw = RawPath::clone(&self.0.0);
        raw.id.steps.pop();
        raw.id.steps.push(Step::value(raw.node, value.as_scalar()));
        Path::from_raw(raw)
    }
}

/// Joins a generated struct to [`Place`].
#[doc(hidden)]
#[macro_export]
macro_rules! __place_v1 {
    ($type:ident: $form:ident<$target:ty>, $access:ident $(, $id:literal in $root:ty)?) => {
        #[allow(deprecated)]
        impl<R_: $crate::path::Reach> $crate::path::Place for $type<R_> {
            type Form = $crate::path::form::$form<$target>;
            type Access = $crate::path::$access;
            type Reach = R_;

            fn from_trail(trail: $crate::__private::v1::Trail<R_>) -> Self {
                Self(trail)
            }
        }

        $(impl $crate::path::UniquePlace for $type {
            type ModelRoot = $root;
            const NODE: usize = $id;
        })?
    };
}
