//! The typed operations of a session: a thin layer over the stubs in [`crate::ietf`].
//!
//! Each file adds a group of methods to the session. Most give a builder, which checks the request against the
//! device's capabilities and sends it through `call` when it is awaited. `datastore`, `content` and `modes` are
//! the types of their parameters.

mod call;
mod commit;
mod content;
mod datastore;
mod locking;
mod modes;
mod partial_lock;
pub(super) mod private_candidate;
mod read;
mod read_data;
mod save;
mod schema;
mod view;
mod write;

pub(super) use call::decode;
pub(super) use commit::is_unknown_to_device;
pub use commit::{CancelCommit, Commit};
pub use content::{Content, Source, Target, Url};
pub use datastore::Datastore;
pub(super) use locking::{LockWait, Tried};
pub use modes::{Modes, WithDefaults, WithSystem};
pub use partial_lock::PartialLock;
pub use read::Get;
pub use read_data::GetData;
pub use schema::GetSchema;
pub use write::{CopyConfig, DefaultOperation, EditConfig, EditData, ErrorOption, TestOption};
