//! Walking, selecting from, merging and comparing the runtime's untyped trees.

mod changes;
mod forest;
mod instance;
mod merge;
mod paths;
mod selection;

pub use changes::{Change, ChangeKind, changes};
pub use forest::{Forest, to_tree, to_typed};
pub use instance::Instance;
pub use merge::{merge, overlay, put, remove};
pub use paths::PathSet;
pub use selection::Selection;
