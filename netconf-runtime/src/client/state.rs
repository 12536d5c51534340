//! What the handles of a session share with the task that drives it.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use tokio::sync::{Notify, RwLock, watch};
use tokio::time::Instant;

use super::call::Waiter;
use super::dialect::{Dialect, Rules};
use super::notifications::Mailboxes;
use super::trace::Trace;
use crate::protocol::{Capabilities, Fault, Version};
use crate::{Delivery, Error};

pub(super) struct State {
    pub id: u32,
    pub capabilities: Capabilities,
    pub dialect: Dialect,
    pub rules: &'static Rules,
    /// It asked for a private candidate, and the device has those.
    pub is_private: bool,
    pub version: Version,
    pub message_limit: usize,
    /// Held for writing by a transaction, and for reading by any other call while it joins the queue.
    pub gate: Arc<RwLock<()>>,
    /// The calls that were sent and not answered, by message id. Abandoned ones keep their place.
    pub waiting: Mutex<BTreeMap<u64, Waiter>>,
    /// The highest message id whose reply has come whole.
    pub answered: watch::Sender<u64>,
    pub notifications: Mailboxes,
    /// When bytes last came, or `None` while a reply is arriving.
    pub idle_since: Mutex<Option<Instant>>,
    /// `close-session` is on its way, so a hang-up is no failure.
    pub closing: AtomicBool,
    /// A subscription of RFC 5277 is under way.
    pub is_subscribed: AtomicBool,
    /// A transaction was dropped, and is being undone.
    pub is_rolling_back: AtomicBool,
    /// When this session's confirmed commit was granted and for how long, until it is confirmed or cancelled.
    pub trial: Mutex<Option<(Instant, Duration)>>,
    /// Where what is dropped gets cleaned up, which may be dropped outside any runtime.
    pub runtime: tokio::runtime::Handle,
    pub ending: OnceLock<Ending>,
    pub ended: Notify,
    pub trace: Trace,
}

/// Why a session ended.
#[derive(Clone, Debug)]
pub(super) enum Ending {
    Closed,
    Lost(String),
    Fault(Fault),
}

impl Ending {
    pub fn into_error(self, delivery: Delivery) -> Error {
        match self {
            Self::Closed => Error::Closed { delivery },
            Self::Lost(cause) => Error::ConnectionLost { cause, delivery },
            Self::Fault(fault) => Error::Protocol { fault, delivery },
        }
    }
}

impl From<Fault> for Ending {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl From<std::io::Error> for Ending {
    fn from(error: std::io::Error) -> Self {
        Self::Lost(error.to_string())
    }
}

impl State {
    /// Ends the session. The first reason given is the one that is kept.
    pub fn end(&self, ending: Ending) {
        self.ending.get_or_init(|| ending);
        self.ended.notify_waiters();
    }

    pub async fn until_ended(&self) {
        let notified = self.ended.notified();
        if self.ending.get().is_none() {
            notified.await;
        }
    }

    pub fn error(&self, delivery: Delivery) -> Error {
        self.ending.get().cloned().unwrap_or(Ending::Closed).into_error(delivery)
    }
}

/// No code here can panic between two changes under one lock, so poison means nothing.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
