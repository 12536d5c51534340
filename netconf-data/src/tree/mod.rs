//! Data trees: the collections that generated structs hold, and the view that the engine has of them.
//!
//! Each struct gives the engine its fields by number and nothing more. Containers and lists
//! store their content behind that view, so that a model adds almost no generic code to compile.
//!
//! `fields` defines that view, and `access` reaches a field through choices. `container`, `list`,
//! `leaf_list` and `sequence` are the collections, whose entries `index` finds by key. `untyped` is the
//! tree that needs no structs, which `by_path`, `merge` and `convert` read and write. `on_demand` puts
//! such trees into the fields of generated structs.

mod access;
mod by_path;
mod compare;
mod container;
mod convert;
mod debug;
mod fields;
mod index;
mod key;
mod leaf_list;
pub(crate) mod list;
mod macros;
mod merge;
mod on_demand;
mod raw_list;
mod roles;
mod sequence;
mod untyped;

pub use access::{Removal, case_fields, content_at_mut, field_at, field_at_mut, remove_at};
pub use compare::{clone, copy, copy_field, equal, equal_fields, is_empty};
pub use container::{Container, RawContainer, clone_boxed};
pub use convert::{Output, Template};
pub use debug::{debug, debug_choice};
pub use fields::{
    Choice, ChoiceSlot, Field, FieldMut, Fields, LeafListSlot, ListSlot, PresenceSlot, Present, Shape,
    Struct, Unset,
};
pub use index::{
    Entries, Index, KeyValues, Lookup, admit_last, arrange, key_of, keys_of, position, position_in,
    same_keys, same_keys_in,
};
pub use key::{IntoKey, Key};
pub use leaf_list::{LeafList, OrderedLeafList};
pub use list::List;
pub(crate) use merge::{merge, put};
pub use on_demand::{Named, Unnamed, Untyped};
pub use raw_list::RawList;
pub use roles::{Action, Data, Entry, FromKey, Notification, Rpc, Typed, Vacant};
pub use sequence::Item;
pub use untyped::Tree;
