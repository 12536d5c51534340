//! The client's side of a session.
//!
//! Start from [`Session`]. The other types here are its requests, their options and their results. To change
//! a device, see [`Transaction`], and for many, [`Fleet`].

// How the files work together:
//
// - `options` opens a `session`, which is a handle. One task, the `driver`, owns the connection, and shares
//   `state` with the handles. It `send`s each queued `call`, and `receive`s replies and `notifications`.
//   `trace` records what passes, and `probe` makes the calls that only test or wake the device.
// - `exchange` is a call as its caller sees it: after the `checks`, and after any transaction that has made
//   the session `exclusive`. Its result is a `reply`, in which `namesakes` judges nodes of another namespace.
// - `overlap` decodes a large reply while it arrives. `reply_stream` hands one to `entries` in pieces.
// - On that stand the `operations`, `events`, the device's `modules`, and `transaction`. Their builders are
//   `awaitable`, and `interrupt` lets a user stop one that waits.
// - What differs by vendor is data, in `dialect`. Whatever needs no device is in `netconf-data`.

mod awaitable;
mod call;
mod checks;
mod dialect;
mod driver;
mod entries;
mod events;
mod exchange;
mod exclusive;
mod interrupt;
mod modules;
mod namesakes;
mod notifications;
mod operations;
mod options;
mod overlap;
mod probe;
mod receive;
mod reply;
mod reply_stream;
mod send;
mod session;
mod state;
#[cfg(test)]
mod tests;
mod trace;
mod transaction;

pub use dialect::Dialect;
pub use entries::{Entries, Parts};
pub use events::{
    Change, ChangeKind, ChangeType, Event, Notice, Push, Subscribe, Subscription, Update, Updates,
};
pub use modules::{Difference, Module, ModuleList};
pub use notifications::Notifications;
pub use operations::{CancelCommit, Commit, CopyConfig, EditConfig, EditData, Get, GetData, GetSchema};
pub use operations::{Content, Datastore, Modes, PartialLock, Source, Target, Url};
pub use operations::{DefaultOperation, ErrorOption, TestOption, WithDefaults, WithSystem};
pub use options::SessionOptions;
pub(crate) use probe::PROBE;
pub use reply::Reply;
pub use session::Session;
pub use transaction::{Caveat, Fleet, FleetOnTrial, FleetReport, OnTrial, Outcome, Plan, Receipt, Step};
pub use transaction::{PersistedTrial, Transaction, TransactionError, Verdict};
