//! What a generated struct is in its model.

use super::{Fields, Struct};
use crate::schema::{Node, Schema};

/// A whole piece of data that knows its model: a `Root`, an operation, an output, a notification,
/// a structure, or a [`Tree`](super::Tree).
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a whole piece of YANG data",
    note = "use the model's `Root`, or an operation or notification"
)]
pub trait Data: Fields {
    #[doc(hidden)]
    fn node(&self) -> &'static Node;
}

/// [`Data`] whose type alone says what it is, so that it can be read from text.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a whole piece of YANG data",
    note = "use the model's `Root`, or an operation or notification"
)]
pub trait Typed: Struct {
    #[doc(hidden)]
    fn schema_node() -> &'static Node;

    /// The model that it belongs to.
    fn schema() -> &'static Schema {
        Self::schema_node().schema()
    }
}

#[diagnostic::do_not_recommend]
impl<T: Typed> Data for T {
    fn node(&self) -> &'static Node {
        T::schema_node()
    }
}

/// The input of an `rpc`, bound to the type of its reply.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an rpc",
    note = "the rpcs of a model are in its `rpc` module"
)]
pub trait Rpc: Typed {
    /// What the device answers: `()` if the rpc has no output.
    type Output: Struct;
}

/// The input of an `action`, bound to the type of its reply.
pub trait Action: Typed {
    /// The container or list entry that it acts on.
    type Parent;
    /// What the device answers: `()` if the action has no output.
    type Output: Struct;
}

/// The content of a `notification`.
pub trait Notification: Typed {}

/// An entry of a list that has keys.
pub trait Entry: Struct {
    /// The type of its key, or a tuple of them in the order of the `key` statement.
    type Key;
}

/// An [`Entry`] that needs nothing but its keys, unlike one with mandatory inputs.
pub trait FromKey: Entry {}

/// A struct in which nothing has to be set.
pub trait Vacant: Struct {
    /// What reading through an absent container sees.
    #[doc(hidden)]
    const VACANT: &'static Self;
}
