//! Notifications (RFC 5277 and 8639), and YANG-Push (RFC 8641).
//!
//! An `event` comes from the program or from `base`. `subscriptions` logs it, and queues it for each `feed`
//! in that session's `outbox`, whose own task filters and writes it. `push` makes the updates of a datastore
//! there, with the `churn` of a dampening period, and `listing` shows streams and subscriptions as state.

pub mod base;
mod churn;
mod event;
mod feed;
mod listing;
mod outbox;
mod push;
mod subscriptions;

pub use event::{Event, envelope};
pub use feed::{Criterion, Feed, GivenFilter, Known, OnChange, Terms, Trigger};
pub use outbox::{Inbox, Outbox, outbox};
pub use subscriptions::{Events, STREAM};
