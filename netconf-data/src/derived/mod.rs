//! What `#[derive(YangData)]` builds on: types that describe themselves, and views of a generated model.
//!
//! The macro writes a `description` of each struct, and makes each field's type a `part`. `table` turns the
//! descriptions into a schema table, as the generator would write it. A `view` uses a generated model's schema instead.

pub mod description;
mod macros;
pub mod part;
pub mod table;
pub mod view;

use super::path::{InstanceId, Step};
use super::query::{Filter, Filtered};
use super::tree::Typed;

impl Filter {
    /// Selects the top-level nodes that a type has, such as a derived module, and reads them as that type.
    pub fn of<T: Typed>() -> Filtered<T> {
        let top_level = T::schema().root().data_children().iter();
        Self::paths(top_level.map(|node| InstanceId { steps: vec![Step::new(node)] })).typed()
    }
}
