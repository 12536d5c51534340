//! What generated code has in place of the types that no program names.

use std::hash::{Hash, Hasher};

use super::compare::hash_of;
use super::untyped::Slot;
use super::{Field, FieldMut, Unset, copy_field, equal_fields};
use crate::schema::{Node, Schema};

/// Stands for a type that was not generated, because the generator saw no code that names it.
///
/// Name it in the crate that has the model, give the folder of your code to `on_demand_in` in that crate's
/// `build.rs`, or `select` the subtree there.
// The name is what rustc shows. The number differs between shapes, so that data cannot move to a wrong place.
pub struct NameItInTheModelsCrateOrUseOnDemandIn<const NODE: u32> {
    #[doc(hidden)]
    pub __raw: RawUntyped,
}

/// A field or variant whose data the engine holds as a [`Tree`](super::Tree) does.
pub type Untyped<const NODE: u32> = NameItInTheModelsCrateOrUseOnDemandIn<NODE>;

/// A type or path that is not there. It has no values, since the root is no field.
pub type Unnamed = Untyped<0>;

/// Nothing implements this, so a path to a node without a type does not compile.
#[diagnostic::on_unimplemented(
    message = "this node has no Rust type, because the generator saw no code that names it",
    label = "not generated",
    note = "name it in the crate that has the model, or in that crate's build.rs give this code's folder to `on_demand_in`, or `select` the subtree"
)]
pub trait Named {
    fn path() -> Unnamed;
}

pub struct RawUntyped(Option<Box<(&'static Node, Slot)>>);

impl RawUntyped {
    pub fn field(&self) -> Field<'_> {
        self.0.as_ref().map_or(Field::Absent, |held| held.1.field())
    }

    /// The node is any that has this field's shape. The engine looks to the true one for all else.
    pub fn field_mut(&mut self, schema: fn() -> &'static Schema, node: usize) -> FieldMut<'_> {
        self.0.get_or_insert_with(|| holding(crate::__private::v1::node(schema(), node))).1.field_mut()
    }
}

fn holding(node: &'static Node) -> Box<(&'static Node, Slot)> {
    Box::new((node, Slot::new(node)))
}

impl Clone for RawUntyped {
    fn clone(&self) -> Self {
        Self(self.0.as_ref().map(|held| {
            let mut clone = holding(held.0);
            copy_field(held.1.field(), clone.1.field_mut()).expect("an untyped tree holds any value");
            clone
        }))
    }
}

impl<const NODE: u32> Unset for Untyped<NODE> {
    const UNSET: Self = Self { __raw: RawUntyped(None) };
}

// The rest is for the derives of the type that holds it.

impl<const NODE: u32> Clone for Untyped<NODE> {
    fn clone(&self) -> Self {
        Self { __raw: self.__raw.clone() }
    }
}

impl<const NODE: u32> PartialEq for Untyped<NODE> {
    fn eq(&self, other: &Self) -> bool {
        equal_fields(self.__raw.field(), other.__raw.field())
    }
}

impl<const NODE: u32> Eq for Untyped<NODE> {}

impl<const NODE: u32> Hash for Untyped<NODE> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(hash_of(self.__raw.field()));
    }
}
