//! The tree for a model that is loaded at run time.

use std::fmt;

use super::{
    ChoiceSlot, Data, Field, FieldMut, Fields, LeafList, OrderedLeafList, PresenceSlot, RawContainer,
};
use super::{RawList, Shape, copy, debug, equal};
use crate::schema::{Kind, Node, Schema};
use crate::value::Scalar;

/// Data of a model that has no Rust types, which is read and written by path.
///
/// A [`Schema`] comes from the generator's `to_table`, by way of [`Schema::from_table`].
///
/// ```
/// # use netconf_runtime::{Typed, YangData};
/// use netconf_runtime::{Tree, diff, validate};
/// # #[derive(YangData)]
/// # #[yang(module = "acme", namespace = "urn:example:acme")]
/// # struct Router { port: Vec<Port> }
/// # #[derive(YangData)]
/// # struct Port { #[yang(key)] name: String, mtu: Option<u16> }
/// # let schema = Router::schema();
///
/// let mut tree = Tree::new(schema);
/// tree.set("/port[name='eth0']/mtu", 9000)?;
/// tree.create("/port[name='eth1']")?;
/// validate(&tree)?;
///
/// assert_eq!(tree.get::<u16>("/port[name='eth0']/mtu")?, Some(9000));
/// assert_eq!(tree.select("/port")?.len(), 2);
/// assert!(tree.get::<u16>("/port[name='eth0']/mut").is_err()); // A typo never passes for an unset leaf.
///
/// let before = tree.clone();
/// tree.remove("/port/mtu")?; // Of every port.
/// assert!(diff(&before, &tree).to_string().starts_with("- /port[name='eth0']/mtu"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// A key from outside may hold a quote, so do not format it into the text of a path. Use
/// [`Step::to_entry`](crate::path::Step::to_entry).
///
/// # Beside a generated `Root`
///
/// A `Tree` is [`Data`], so it can be written, validated, compared, walked, filtered, and sent as an edit. It is not
/// [`Typed`](crate::Typed), since its type does not tell its model, and it has no typed paths of its own.
///
/// | with a `Root` | with a `Tree` |
/// |---|---|
/// | [`xml::from_slice`](crate::xml::from_slice), and its like for JSON and YAML | [`xml::tree_from_slice`](crate::xml::tree_from_slice), and its like |
/// | [`xml::read`](crate::xml::read), [`json::read`](crate::json::read) | [`FileReader::lenient`](crate::FileReader::lenient) |
/// | A path as the query of a read | [`Filter::untyped`](crate::Filter::untyped) |
/// | [`Edit::merge`](crate::Edit::merge) and the other changes by path; a transaction's `modify` | Change a copy, and use [`diff`](crate::diff) or a transaction's `intend`. |
///
/// [`Self::from_data`] and [`Self::to_data`] copy between the two.
pub struct Tree(Untyped);

/// Holds only the fields that were written, since vendors' containers have hundreds.
struct Untyped {
    node: &'static Node,
    /// Without spare room: most structs hold two or three fields, and a slot is large.
    slots: Box<[(usize, Slot)]>,
}

pub(super) enum Slot {
    Leaf(Option<Scalar<'static>>),
    Values(LeafList<Scalar<'static>>),
    OrderedValues(OrderedLeafList<Scalar<'static>>),
    Container(RawContainer),
    Presence(Presence),
    List(RawList),
    Choice(Variant),
}

pub(super) struct Presence(RawContainer);

pub(super) struct Variant {
    choice: &'static Node,
    selected: Option<Untyped>,
}

impl Tree {
    /// A datastore of this model, with nothing in it.
    pub fn new(schema: &'static Schema) -> Self {
        Self::of(schema.root())
    }

    /// The empty content of any node: the input of an operation, say.
    pub fn of(node: &'static Node) -> Self {
        Self(Untyped { node, slots: Box::default() })
    }

    /// Takes what the shape of a tree has made.
    pub(crate) fn from_content(content: Box<dyn Fields>) -> Option<Self> {
        (content as Box<dyn std::any::Any>).downcast().ok().map(|content| Self(*content))
    }

    /// What it is the content of: the root for a datastore.
    #[inline]
    pub fn node(&self) -> &'static Node {
        self.0.node
    }

    /// Whether it holds nothing.
    pub fn is_empty(&self) -> bool {
        super::is_empty(Field::Struct(self))
    }

    /// The model that it belongs to.
    pub fn schema(&self) -> &'static Schema {
        self.0.node.schema()
    }
}

fn shape_of(node: &'static Node) -> &'static Shape {
    node.untyped_shape.get_or_init(|| {
        let make = |shape: &'static Shape| -> Box<dyn Fields> {
            Box::new(Untyped {
                node: shape.node.expect("an untyped shape has its node"),
                slots: Box::default(),
            })
        };
        let shape = Shape::new(node.name, "", make).keys(node.keys().len()).ordered(node.is_user_ordered());
        Box::leak(Box::new(Shape { node: Some(node), ..shape }))
    })
}

impl Slot {
    pub(super) fn new(node: &'static Node) -> Self {
        match node.kind {
            Kind::Leaf(_) | Kind::AnyData | Kind::AnyXml | Kind::Rest => Self::Leaf(None),
            Kind::LeafList { .. } if node.is_user_ordered() || node.is_sequence() => {
                Self::OrderedValues(LeafList::new())
            }
            Kind::LeafList { .. } => Self::Values(LeafList::new()),
            Kind::Container { presence: true } => {
                Self::Presence(Presence(RawContainer::Absent(shape_of(node))))
            }
            Kind::List { .. } => Self::List(RawList::Empty(shape_of(node))),
            Kind::Choice { .. } => Self::Choice(Variant { choice: node, selected: None }),
            _ => Self::Container(RawContainer::Absent(shape_of(node))),
        }
    }

    #[inline]
    pub(super) fn field(&self) -> Field<'_> {
        match self {
            Self::Leaf(slot) => Field::Leaf(slot),
            Self::Values(slot) => Field::LeafList(slot),
            Self::OrderedValues(slot) => Field::LeafList(slot),
            Self::Container(slot) => Field::Container(slot),
            Self::Presence(slot) => Field::Presence(slot),
            Self::List(slot) => Field::List(slot),
            Self::Choice(slot) => Field::Choice(slot),
        }
    }

    #[inline]
    pub(super) fn field_mut(&mut self) -> FieldMut<'_> {
        match self {
            Self::Leaf(slot) => FieldMut::Leaf(slot),
            Self::Values(slot) => FieldMut::LeafList(slot),
            Self::OrderedValues(slot) => FieldMut::LeafList(slot),
            Self::Container(slot) => FieldMut::Container(slot),
            Self::Presence(slot) => FieldMut::Presence(slot),
            Self::List(slot) => FieldMut::List(slot),
            Self::Choice(slot) => FieldMut::Choice(slot),
        }
    }
}

impl Fields for Untyped {
    fn field(&self, index: usize) -> Field<'_> {
        match self.slots.binary_search_by_key(&index, |(index, _)| *index) {
            Ok(place) => self.slots[place].1.field(),
            Err(_) if index < self.node.children().len() => Field::Absent,
            Err(_) => Field::End,
        }
    }

    fn field_mut(&mut self, index: usize) -> FieldMut<'_> {
        let Some(child) = self.node.children().get(index) else { return FieldMut::End };
        let place = self.slots.binary_search_by_key(&index, |(index, _)| *index).unwrap_or_else(|place| {
            let mut slots = std::mem::take(&mut self.slots).into_vec();
            slots.reserve_exact(1);
            slots.insert(place, (index, Slot::new(child)));
            self.slots = slots.into_boxed_slice();
            place
        });
        self.slots[place].1.field_mut()
    }

    fn shape(&self) -> &'static Shape {
        shape_of(self.node)
    }
}

impl PresenceSlot for Presence {
    fn get(&self) -> Option<&dyn Fields> {
        self.0.get()
    }

    fn set(&mut self, present: bool) -> Option<&mut dyn Fields> {
        if !present {
            self.0.take();
        }
        present.then(|| self.0.create())
    }
}

impl ChoiceSlot for Variant {
    fn get(&self) -> Option<(usize, &dyn Fields)> {
        Some((self.selected.as_ref()?.node.index, self))
    }

    fn set(&mut self, case: Option<usize>) -> Option<&mut dyn Fields> {
        if self.selected.as_ref().map(|selected| selected.node.index) != case {
            let case = case.and_then(|case| self.choice.children().get(case));
            self.selected = case.map(|node| Untyped { node, slots: Box::default() });
        }
        if self.selected.is_some() { Some(self) } else { None }
    }
}

/// Like a generated enum, it holds the lone child of a case directly.
impl Fields for Variant {
    fn field(&self, _index: usize) -> Field<'_> {
        match self.selected.as_ref() {
            Some(case) if case.node.children().len() == 1 => case.field(0),
            Some(case) => Field::Struct(case),
            None => Field::Absent,
        }
    }

    fn field_mut(&mut self, _index: usize) -> FieldMut<'_> {
        let Some(case) = self.selected.as_mut() else { return FieldMut::End };
        if case.node.children().len() == 1 { case.field_mut(0) } else { FieldMut::Struct(case) }
    }

    fn shape(&self) -> &'static Shape {
        shape_of(self.choice)
    }
}

impl Fields for Tree {
    fn field(&self, index: usize) -> Field<'_> {
        self.0.field(index)
    }

    fn field_mut(&mut self, index: usize) -> FieldMut<'_> {
        self.0.field_mut(index)
    }

    fn shape(&self) -> &'static Shape {
        self.0.shape()
    }
}

impl Data for Tree {
    fn node(&self) -> &'static Node {
        self.0.node
    }
}

impl Clone for Tree {
    fn clone(&self) -> Self {
        let mut clone = Self::of(self.0.node);
        copy(self, &mut clone);
        clone
    }
}

impl PartialEq for Tree {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0.node, other.0.node) && equal(self, other)
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        debug(self, f)
    }
}
