//! Structs that pick some nodes of a place in a generated model.
//!
//! `fit` has the compiler check each field against the model, and `layout` ties it to its path. `query` reads a
//! view by that, and `edit` writes it.

mod edit;
pub mod fit;
pub mod layout;
mod query;

pub use query::{Everywhere, ViewAt};

use self::layout::Layout;
use crate::path::typed::{Place, RawPath, UniquePlace};

/// A struct that derives `YangData` with `#[yang(at = …)]`, and so picks some nodes of that place.
///
/// It is its own filter: read it with [`Path::view`](crate::Path::view) or [`Self::all`]. Write it
/// with [`Edit::merge_view`](crate::Edit::merge_view) or [`Edit::diff_view`](crate::Edit::diff_view).
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a view of a model",
    note = "derive `YangData` for it, with `#[yang(at = model::path::…)]`"
)]
pub trait View: Sized + 'static {
    /// The place that it was checked against.
    type At: Place;

    #[doc(hidden)]
    fn layout(at: &RawPath) -> Layout<Self>;

    /// The query for every instance of its place, whose reply is a `Vec<Self>`.
    fn all() -> Everywhere<Self>
    where
        Self::At: UniquePlace,
    {
        Everywhere::new()
    }
}

/// A [`View`] of the places that have the form `F`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a view of this place, which is a `{F}`",
    note = "it must derive `YangData`, with this path's place in `#[yang(at = …)]`"
)]
pub trait ViewOf<F>: View {}

#[diagnostic::do_not_recommend]
impl<V: View<At: Place<Form = F>>, F> ViewOf<F> for V {}
