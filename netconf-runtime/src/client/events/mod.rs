//! Notifications as typed values: subscriptions to streams, and YANG-Push.
//!
//! `subscribe` and `push` make the requests, and `subscription` picks out the `event`s that belong to each.
//! `patch` reads pushed changes. `draft` has IOS XE's form of the messages.

mod draft;
mod event;
mod patch;
mod push;
mod subscribe;
mod subscription;

pub use event::{Event, Notice};
pub use patch::{Change, ChangeKind};
pub use push::{ChangeType, Push, Update, Updates};
pub use subscribe::Subscribe;
pub use subscription::Subscription;
