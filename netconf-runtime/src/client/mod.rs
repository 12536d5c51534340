//! The client's side of a session.
//!
//! A [`Session`] is a handle. One task, the `driver`, owns the connection: it `send`s the queued calls, and
//! `receive`s replies and notifications. `exchange` is a call as its caller sees it, after the `checks`.
//! `overlap` decodes a large reply while it arrives, and `entries` hands one over in parts.
//!
//! On that stand the `operations` of the protocol, `events`, the device's `modules`, and a [`Transaction`].
//! What differs by vendor is data, in `dialect`. Whatever needs no device is in `netconf-data`.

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
