//! The engine's view of a struct: numbered fields, each behind a small trait.

use std::any::Any;
use std::borrow::{Borrow, BorrowMut};

use super::{Entries, RawContainer};
use crate::schema::Node;
use crate::value::{Empty, Leaf, Scalar};

/// A struct, numbered as the children of its schema node are. A choice's enum has one field:
/// what its variant holds.
pub trait Fields: Any + Send + Sync {
    fn field(&self, index: usize) -> Field<'_>;
    fn field_mut(&mut self, index: usize) -> FieldMut<'_>;
    fn shape(&self) -> &'static Shape;
}

/// What is true of a struct at every place in the model where it is used.
pub struct Shape {
    pub name: &'static str,
    /// The number and name of each field or variant, apart by white space.
    pub fields: &'static str,
    pub keys: usize,
    /// For an entry: whether the order of its list counts.
    pub ordered: bool,
    /// The fields that `Debug` hides.
    pub secrets: &'static [usize],
    /// Set only in the untyped tree.
    pub node: Option<&'static Node>,
    /// Set if a generated type has untyped fields: a line for each node of the model whose Rust names do not
    /// follow from its YANG name, with its number, the name of its field or variant, and that of its type.
    pub unusual_names: Option<&'static &'static str>,
    pub make: fn(&'static Shape) -> Box<dyn Fields>,
}

impl Shape {
    pub const fn new(
        name: &'static str,
        fields: &'static str,
        make: fn(&'static Shape) -> Box<dyn Fields>,
    ) -> Self {
        Self { name, fields, keys: 0, ordered: false, secrets: &[], node: None, unusual_names: None, make }
    }

    pub const fn keys(self, keys: usize) -> Self {
        Self { keys, ..self }
    }

    pub const fn ordered(self, ordered: bool) -> Self {
        Self { ordered, ..self }
    }

    pub const fn secrets(self, secrets: &'static [usize]) -> Self {
        Self { secrets, ..self }
    }

    pub const fn unusual_names(self, lines: &'static &'static str) -> Self {
        Self { unusual_names: Some(lines), ..self }
    }

    #[inline]
    pub fn create(&'static self) -> Box<dyn Fields> {
        (self.make)(self)
    }
}

pub trait Struct: Fields + Sized {
    const SHAPE: &'static Shape;

    /// With nothing set, and placeholders in the fields that cannot be absent.
    fn blank() -> Self;
}

pub trait Choice: Fields + Sized {
    fn case(&self) -> usize;

    /// With a blank payload.
    fn with_case(case: usize) -> Self;
}

/// A field that can be absent.
pub trait Unset {
    const UNSET: Self;
}

impl<T> Unset for Option<T> {
    const UNSET: Self = None;
}

impl<T> Unset for Vec<T> {
    const UNSET: Self = Vec::new();
}

#[derive(Clone, Copy)]
pub enum Field<'a> {
    /// A leaf, anydata or anyxml.
    Leaf(&'a dyn LeafSlot),
    LeafList(&'a dyn LeafListSlot),
    /// A non-presence container.
    Container(&'a RawContainer),
    Presence(&'a dyn PresenceSlot),
    /// A non-presence container or a case, held in place.
    Struct(&'a dyn Fields),
    List(&'a dyn ListSlot),
    Choice(&'a dyn ChoiceSlot),
    /// Nothing is there, whatever the kind.
    Absent,
    /// The number is past the last field.
    End,
}

pub enum FieldMut<'a> {
    Leaf(&'a mut dyn LeafSlot),
    LeafList(&'a mut dyn LeafListSlot),
    Container(&'a mut RawContainer),
    Presence(&'a mut dyn PresenceSlot),
    Struct(&'a mut dyn Fields),
    List(&'a mut dyn ListSlot),
    Choice(&'a mut dyn ChoiceSlot),
    End,
}

pub trait LeafSlot {
    fn get(&self) -> Option<Scalar<'_>>;

    /// The error is why the Rust type cannot hold the value. A field that cannot be absent
    /// refuses `None`.
    fn set(&mut self, value: Option<Scalar<'_>>) -> Result<(), String>;
}

pub trait LeafListSlot: Entries {
    fn value(&self, position: usize) -> Scalar<'_>;

    /// Appends without a look for the same value: see [`admit_last`](super::admit_last).
    fn push(&mut self, value: Scalar<'_>) -> Result<(), String>;
}

pub trait ListSlot: Entries {
    fn entry(&self, position: usize) -> &dyn Fields;
    fn entry_mut(&mut self, position: usize) -> &mut dyn Fields;

    /// Appends a blank entry, whose keys the caller sets: see [`admit_last`](super::admit_last).
    fn push(&mut self) -> &mut dyn Fields;
}

pub trait PresenceSlot {
    fn get(&self) -> Option<&dyn Fields>;

    /// Creates or removes the container, and gives what is there afterwards.
    fn set(&mut self, present: bool) -> Option<&mut dyn Fields>;
}

pub trait ChoiceSlot {
    /// The case, and the enum whose one field is its payload.
    fn get(&self) -> Option<(usize, &dyn Fields)>;

    /// Selects a case, keeping its content if it is selected already, or clears the choice.
    /// Gives what is there afterwards.
    fn set(&mut self, case: Option<usize>) -> Option<&mut dyn Fields>;
}

impl<'a> Field<'a> {
    /// The value of a leaf that is set.
    #[inline]
    pub fn value(self) -> Option<Scalar<'a>> {
        match self {
            Self::Leaf(slot) => slot.get(),
            _ => None,
        }
    }

    /// The content of a container that is there, though it may be empty.
    #[inline]
    pub fn content(self) -> Option<&'a dyn Fields> {
        match self {
            Self::Container(container) => container.get(),
            Self::Presence(slot) => slot.get(),
            Self::Struct(fields) => Some(fields),
            _ => None,
        }
    }

    /// A list or leaf-list.
    #[inline]
    pub fn entries(self) -> Option<&'a dyn Entries> {
        match self {
            Self::List(list) => Some(list),
            Self::LeafList(list) => Some(list),
            _ => None,
        }
    }
}

impl<'a> FieldMut<'a> {
    /// The content of a container, which is created if it is absent.
    #[inline]
    pub fn content(self) -> Option<&'a mut dyn Fields> {
        match self {
            Self::Container(container) => Some(container.create()),
            Self::Presence(slot) => slot.set(true),
            Self::Struct(fields) => Some(fields),
            _ => None,
        }
    }

    /// A list or leaf-list.
    #[inline]
    pub fn entries(self) -> Option<&'a mut dyn Entries> {
        match self {
            Self::List(list) => Some(list),
            Self::LeafList(list) => Some(list),
            _ => None,
        }
    }

    /// The field of a variant that stands for an `empty` leaf. A box of no size allocates nothing.
    pub fn unit() -> Self {
        Self::Leaf(Box::leak(Box::new(Empty)))
    }
}

#[allow(
    clippy::manual_map,
    reason = "a debug build would compile `map` and `?` again for each enum of a model"
)]
impl<T: Leaf> LeafSlot for Option<T> {
    fn get(&self) -> Option<Scalar<'_>> {
        match self {
            Some(value) => Some(value.to_scalar()),
            None => None,
        }
    }

    fn set(&mut self, value: Option<Scalar<'_>>) -> Result<(), String> {
        *self = match value {
            Some(value) => match T::from_scalar(value) {
                Ok(value) => Some(value),
                Err(cause) => return Err(cause),
            },
            None => None,
        };
        Ok(())
    }
}

impl<T: Leaf> LeafSlot for T {
    fn get(&self) -> Option<Scalar<'_>> {
        Some(self.to_scalar())
    }

    fn set(&mut self, value: Option<Scalar<'_>>) -> Result<(), String> {
        let Some(value) = value else { return Err("this leaf cannot be absent".into()) };
        *self = T::from_scalar(value)?;
        Ok(())
    }
}

/// What the `Option` of a presence container holds: a generated struct in a box, or a derived one.
pub trait Present: BorrowMut<Self::Content> + From<Self::Content> {
    type Content: Struct;
}

impl<T: Struct> Present for Box<T> {
    type Content = T;
}

impl<P: Present> PresenceSlot for Option<P> {
    fn get(&self) -> Option<&dyn Fields> {
        match self {
            Some(content) => Some(Borrow::<P::Content>::borrow(content)),
            None => None,
        }
    }

    fn set(&mut self, present: bool) -> Option<&mut dyn Fields> {
        if present != self.is_some() {
            *self = if present { Some(P::Content::blank().into()) } else { None };
        }
        match self {
            Some(content) => Some(BorrowMut::<P::Content>::borrow_mut(content)),
            None => None,
        }
    }
}

impl<T: Struct> PresenceSlot for Box<T> {
    fn get(&self) -> Option<&dyn Fields> {
        Some(&**self)
    }

    fn set(&mut self, _present: bool) -> Option<&mut dyn Fields> {
        Some(&mut **self)
    }
}

impl<T: Choice> ChoiceSlot for Option<T> {
    fn get(&self) -> Option<(usize, &dyn Fields)> {
        match self {
            Some(choice) => Some((choice.case(), choice)),
            None => None,
        }
    }

    fn set(&mut self, case: Option<usize>) -> Option<&mut dyn Fields> {
        match (&*self, case) {
            (Some(choice), Some(case)) if choice.case() == case => {}
            (_, Some(case)) => *self = Some(T::with_case(case)),
            (_, None) => *self = None,
        }
        match self {
            Some(choice) => Some(choice),
            None => None,
        }
    }
}

impl<T: Choice> ChoiceSlot for T {
    fn get(&self) -> Option<(usize, &dyn Fields)> {
        Some((self.case(), self))
    }

    fn set(&mut self, case: Option<usize>) -> Option<&mut dyn Fields> {
        match case {
            Some(case) if case != self.case() => *self = T::with_case(case),
            _ => {}
        }
        Some(self)
    }
}

/// The output of an operation that has none.
impl Fields for () {
    fn field(&self, _index: usize) -> Field<'_> {
        Field::End
    }

    fn field_mut(&mut self, _index: usize) -> FieldMut<'_> {
        FieldMut::End
    }

    fn shape(&self) -> &'static Shape {
        Self::SHAPE
    }
}

impl Struct for () {
    const SHAPE: &'static Shape = &Shape::new("()", "", |_| Box::new(()));

    fn blank() -> Self {}
}
