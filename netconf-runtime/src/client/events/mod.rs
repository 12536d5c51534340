//! Notifications as typed values: subscriptions to streams, and YANG-Push.

mod event;
mod patch;
mod push;
mod subscribe;
mod subscription;
mod target;

pub use event::{Event, Notice};
pub use patch::{Change, ChangeKind};
pub use push::{ChangeType, Push, Update, Updates};
pub use subscribe::Subscribe;
pub use subscription::Subscription;
