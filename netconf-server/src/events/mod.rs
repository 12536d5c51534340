//! Notifications (RFC 5277 and 8639), and YANG-Push (RFC 8641).

pub mod base;
mod event;
mod feed;
mod outbox;
mod push;
mod subscriptions;

pub use event::{Event, envelope};
pub use feed::{Criterion, Feed, OnChange, Terms, Trigger};
pub use outbox::{Inbox, Outbox, outbox};
pub use subscriptions::{Events, STREAM};
