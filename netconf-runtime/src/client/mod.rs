//! The client's side of a session.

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
mod nested;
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
pub use transaction::{Transaction, TransactionError, Verdict};
