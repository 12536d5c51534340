//! The one way to walk a tree, whether it is made of generated structs or is untyped.
//!
//! `instance` steps from a node to its children, and allocates nothing. [`Cursor`] is an instance that
//! remembers its ancestors. `route` follows a whole path, with its wildcards and conditions.

mod instance;
mod route;

use std::borrow::Cow;
use std::fmt;
use std::rc::Rc;

pub(crate) use instance::Instance;
pub(crate) use route::Route;
pub use route::ToPath;

use super::defaults::is_default;
use super::error::DataError;
use super::path::{InstanceId, Step};
use super::schema::{Kind, Node};
use super::tree::{Data, Field, Fields};
use super::value::{Leaf, Value};
use crate::value::canonical::same_value;

/// A read-only view of one node of any data: a generated `Root`, an operation, or a [`Tree`](crate::Tree).
///
/// A node is a container, a leaf, or one entry of a list or leaf-list. The cursor sees what is stored, so
/// it passes over defaults that are not set, and over containers without `presence` that hold nothing.
/// Call [`fill_defaults`](crate::fill_defaults) first to see defaults.
///
/// It is cheap to clone. It is not `Send`, so drop it before an `await` in a spawned task.
///
/// ```
/// # use netconf_runtime::{Cursor, YangData, xml};
/// # #[derive(YangData)]
/// # #[yang(module = "acme", namespace = "urn:example:acme")]
/// # struct Router { port: Vec<Port> }
/// # #[derive(YangData)]
/// # struct Port { #[yang(key)] name: String, mtu: Option<u16> }
/// let text = "<port xmlns='urn:example:acme'><name>eth0</name><mtu>9000</mtu></port>";
/// let router: Router = xml::from_slice(text.as_bytes())?;
///
/// let root = Cursor::new(&router);
/// assert_eq!(root.get::<u16>("/port[name='eth0']/mtu")?, Some(9000));
///
/// let port = &root.select("/port")?[0];
/// let line = |leaf: Cursor<'_>| format!("{:#} is {}", leaf.path(), leaf.text().unwrap_or_default());
/// let lines: Vec<String> = port.children().map(line).collect();
/// assert_eq!(lines, ["/port[name='eth0']/name is eth0", "/port[name='eth0']/mtu is 9000"]);
/// # Ok::<(), netconf_runtime::DataError>(())
/// ```
#[derive(Clone)]
pub struct Cursor<'a>(pub(crate) Rc<Link<'a>>);

/// Structs do not know their parents, so the way down is kept here.
pub(crate) struct Link<'a> {
    pub parent: Option<Cursor<'a>>,
    pub node: &'static Node,
    pub content: Content<'a>,
    /// Among the entries of its list or leaf-list.
    pub position: u32,
    pub depth: u32,
    /// The address of the closest list entry.
    pub entry: usize,
}

/// The last three occur only in XPath, which sees more than is stored.
pub(crate) enum Content<'a> {
    /// `None` for a container that is only implied.
    Fields(Option<&'a dyn Fields>),
    Value(Value<'a>),
    /// The text inside its parent, which is a leaf.
    Text,
    /// RFC 7950 §7.21.5: it stands in for a node while that node's `when` is evaluated.
    Dummy,
    /// An ancestor of an operation, of which only this step is known.
    Outline(Box<Step>),
}

impl<'a> Cursor<'a> {
    /// A cursor on the top of the data.
    pub fn new(data: &'a dyn Data) -> Self {
        Self::root(data.node(), Content::Fields(Some(data)))
    }

    /// What the model says of this node.
    #[inline]
    pub fn node(&self) -> &'static Node {
        self.0.node
    }

    /// The container or list entry that holds it. The top has none.
    #[inline]
    pub fn parent(&self) -> Option<&Self> {
        self.0.parent.as_ref()
    }

    /// How many ancestors it has.
    #[inline]
    pub fn depth(&self) -> usize {
        self.0.depth as usize
    }

    /// Its place among the entries of its list or leaf-list, counted from 0.
    #[inline]
    pub fn position(&self) -> usize {
        self.0.position as usize
    }

    /// The entry before it in its list or leaf-list.
    pub fn previous(&self) -> Option<Self> {
        let parent = self.parent()?;
        Some(parent.below(parent.instance().nth(self.node(), self.position().checked_sub(1)?)?))
    }

    /// Its path from the top of the data.
    pub fn path(&self) -> InstanceId {
        let below_top = self.lineage().filter(|cursor| cursor.element().is_some());
        let mut steps: Vec<Step> = below_top.map(Self::step).collect();
        steps.reverse();
        InstanceId { steps }
    }

    /// The last step of its path.
    pub fn step(&self) -> Step {
        let node = self.element().unwrap_or(self.node());
        match (&node.kind, self.content()) {
            (_, Content::Outline(step)) => (**step).clone(),
            (Kind::List { .. }, Content::Fields(Some(entry))) => Step::entry(node, *entry, self.position()),
            (Kind::LeafList { .. }, Content::Value(value)) => Step::value(node, value.clone().into()),
            _ => Step::new(node),
        }
    }

    /// The value of a leaf or leaf-list entry as canonical text, with modules named as in JSON. For an
    /// anydata it is the XML. `None` for a container or list entry.
    pub fn text(&self) -> Option<Cow<'_, str>> {
        self.leaf_value().map(Value::text)
    }

    /// The value of a leaf, leaf-list entry or anydata, as the type that generated code has for it.
    ///
    /// # Errors
    /// If the node has no value, or `T` cannot hold it.
    pub fn value<T: Leaf>(&self) -> Result<T, DataError> {
        let value = match self.instance().value() {
            Some(scalar) => T::from_scalar(scalar).map_err(|cause| self.node().unless_secret(cause)),
            None => Err("it is a container or list entry, which has no value".into()),
        };
        value.map_err(|cause| DataError::invalid(cause).on(self.path()))
    }

    /// Whether the two have equal values, or both have none.
    pub fn has_same_value(&self, other: &Cursor<'_>) -> bool {
        match (self.leaf_value(), other.leaf_value()) {
            (Some(own), Some(other)) => same_value(self.node(), own, other),
            (own, other) => own.is_none() && other.is_none(),
        }
    }

    /// Whether it is a leaf that is set to its default, or in a leaf-list that has just its defaults.
    pub fn is_default(&self) -> bool {
        is_default(self.node(), self.instance().field)
    }

    /// Its children in the order of the model, which has a list's keys first.
    pub fn children(&self) -> impl Iterator<Item = Self> + use<'a> {
        let parent = self.clone();
        self.instance().children().map(move |child| parent.below(child))
    }

    /// Its children that are instances of one node of the model: the entries of a list, say.
    pub fn instances(&self, node: &'static Node) -> impl Iterator<Item = Self> + use<'a> {
        let (parent, own) = (self.clone(), self.instance());
        let instances = own.has_member(node).then(|| own.instances(node));
        instances.into_iter().flatten().map(move |child| parent.below(child))
    }

    /// The node at the end of these steps down from here, each of which must name one node.
    pub fn follow(&self, steps: &[Step]) -> Option<Self> {
        steps
            .iter()
            .try_fold(self.clone(), |parent, step| Some(parent.below(parent.instance().follow(step)?)))
    }

    /// Its child that is the same node as a child in other data of this model: the entry with those keys,
    /// say. It serves to walk two trees side by side.
    pub fn counterpart(&self, other: &Cursor<'_>) -> Option<Self> {
        let own = Some(self.instance()).filter(|own| own.has_member(other.node()));
        Some(self.below(other.instance().twin(own)?))
    }

    /// Each node that a path matches, in order. A key that the path leaves out matches any value.
    ///
    /// # Errors
    /// If the path is malformed, or names a node that the model lacks.
    pub fn select(&self, path: impl ToPath) -> Result<Vec<Self>, DataError> {
        let (start, route) = self.start_of(&path)?;
        let mut found = Vec::new();
        route.each_match(start.instance(), &mut |trail| {
            found.push(trail.iter().fold(start.clone(), |parent, child| parent.below(*child)));
        });
        Ok(found)
    }

    /// The node at a path, if it is there.
    ///
    /// # Errors
    /// As [`Self::select`], and if the path does not say which entry of a list it means.
    pub fn find(&self, path: impl ToPath) -> Result<Option<Self>, DataError> {
        let (start, route) = self.start_of(&path)?;
        Route::check_exact(&route.steps)?;
        Ok(start.follow(&route.steps).filter(|_| route.selects_any(start.instance())))
    }

    /// The value of the leaf at a path, if it is set.
    ///
    /// # Errors
    /// As [`Self::find`] and [`Self::value`].
    pub fn get<T: Leaf>(&self, path: impl ToPath) -> Result<Option<T>, DataError> {
        self.find(path)?.map(|leaf| leaf.value()).transpose()
    }

    fn start_of<'p>(&self, path: &'p impl ToPath) -> Result<(&Self, Route<'p>), DataError> {
        let start = if Route::is_relative(path) { self } else { self.lineage().last().unwrap_or(self) };
        Ok((start, Route::of(path, start.node())?))
    }

    pub(crate) fn root(node: &'static Node, content: Content<'a>) -> Self {
        Self(Rc::new(Link { parent: None, node, content, position: 0, depth: 0, entry: 0 }))
    }

    #[inline]
    pub(crate) fn child(&self, node: &'static Node, position: usize, content: Content<'a>) -> Self {
        let (entry, position) = match (&node.kind, &content) {
            (Kind::List { .. }, Content::Fields(Some(entry))) => {
                (std::ptr::from_ref(*entry).addr(), position as u32)
            }
            (_, Content::Dummy | Content::Outline(_)) => (self.0.entry, u32::MAX),
            _ => (self.0.entry, position as u32),
        };
        let parent = Some(self.clone());
        Self(Rc::new(Link { parent, node, content, position, depth: self.0.depth + 1, entry }))
    }

    /// A cursor on one of its children.
    #[inline]
    pub(crate) fn below(&self, child: Instance<'a>) -> Self {
        let content = match child.value() {
            Some(scalar) => Content::Value(scalar.value),
            None => Content::Fields(child.content()),
        };
        self.child(child.node, child.position, content)
    }

    /// The same node, without its ancestors.
    #[inline]
    pub(crate) fn instance(&self) -> Instance<'a> {
        let field = match (self.content(), self.parent()) {
            (Content::Fields(Some(content)), _) => Field::Struct(*content),
            (Content::Value(_), Some(parent)) => parent.field(self.node()),
            _ => Field::Absent,
        };
        Instance { node: self.node(), position: self.position(), field }
    }

    #[inline]
    pub(crate) fn content(&self) -> &Content<'a> {
        &self.0.content
    }

    /// What is stored for a member or choice of this node.
    #[inline]
    pub(crate) fn field(&self, node: &Node) -> Field<'a> {
        match self.0.content {
            Content::Fields(Some(fields)) => super::tree::field_at(fields, node),
            _ => Field::Absent,
        }
    }

    #[inline]
    pub(crate) fn leaf_value(&self) -> Option<&Value<'a>> {
        match self.content() {
            Content::Value(value) => Some(value),
            _ => None,
        }
    }

    /// The schema node that gives it its name, unless it is the top or text.
    pub(crate) fn element(&self) -> Option<&'static Node> {
        match (self.content(), &self.node().kind, self.parent()) {
            (Content::Text, ..) | (.., None) => None,
            (_, Kind::Input | Kind::Output, _) => self.node().parent(),
            _ => Some(self.node()),
        }
    }

    /// Itself, and then each ancestor up to the top.
    pub(crate) fn lineage(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |cursor| cursor.parent())
    }
}

/// Shows its path, without the keys that are secret.
impl fmt::Debug for Cursor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Cursor({:#})", self.path())
    }
}
