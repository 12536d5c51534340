//! Typed paths, which a generated model's `root()` starts.
//!
//! A path knows the type of its target, whether that is configuration, and whether it has wildcards.
//! Most programs never name these types.

pub use crate::data::path::Step;
pub use crate::data::path::form;
pub use crate::data::path::reach::wildcard_keys;
pub use crate::data::path::reach::{Each, Exact, Given, Keys, Many, One, Reach, Select, Selection, Wild};
pub use crate::data::path::typed::{
    Config, ConfigKey, End, InConfig, Leaf, LeafList, Path, Place, State, UniquePlace, Writable,
};
pub use crate::data::query::Extract;
pub use crate::data::tree::Template;
