//! Notifications, kept for each reader in a buffer that drops its oldest instead of blocking replies.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

use tokio::sync::Notify;

use super::state::{Ending, lock};
use super::{Event, Session};
use crate::protocol::RawNotification;
use crate::{Delivery, Error};

/// A reader of a session's notifications, from [`Session::notifications`]. It keeps the session open.
pub struct Notifications {
    session: Session,
    mailbox: Arc<Mailbox>,
}

impl Notifications {
    pub(super) fn new(session: Session) -> Self {
        Self { mailbox: session.state.notifications.open(true), session }
    }

    /// A reader that leaves what came before it to another.
    pub(super) fn from_now(session: Session) -> Self {
        Self { mailbox: session.state.notifications.open(false), session }
    }

    /// Waits for the next one, for as long as the session lives. `None` after a clean close.
    ///
    /// After [`Error::MissedNotifications`], reading goes on with the oldest that was kept. It is safe
    /// to cancel.
    pub async fn next(&mut self) -> Result<Option<Event>, Error> {
        let state = &self.session.state;
        loop {
            // Read first, so that nothing delivered before the end is left behind.
            let ending = state.ending.get();
            if let Some(notification) = lock(&self.mailbox.buffer).pop()? {
                return Ok(Some(notification.into()));
            }
            match ending {
                Some(Ending::Closed) => return Ok(None),
                Some(_) => return Err(state.error(Delivery::NotSent)),
                None => tokio::select! {
                    () = self.mailbox.filled.notified() => {}
                    () = state.until_ended() => {}
                },
            }
        }
    }

    /// Like [`Self::next`], with a timeout after which reading can go on.
    pub async fn next_within(&mut self, timeout: Duration) -> Result<Option<Event>, Error> {
        crate::transport::within(timeout, "a notification", self.next()).await
    }
}

impl std::fmt::Debug for Notifications {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Notifications").field("session", &self.session).finish_non_exhaustive()
    }
}

pub(super) struct Mailboxes {
    limit: usize,
    readers: Mutex<Readers>,
}

#[derive(Default)]
struct Readers {
    open: Vec<Weak<Mailbox>>,
    /// What came while nobody was reading.
    unclaimed: Buffer,
}

struct Mailbox {
    buffer: Mutex<Buffer>,
    filled: Notify,
}

impl Mailboxes {
    pub fn new(limit: usize) -> Self {
        Self { limit, readers: Mutex::default() }
    }

    pub fn deliver(&self, notification: RawNotification) {
        let notification = Arc::new(notification);
        let mut readers = lock(&self.readers);
        readers.open.retain(|reader| {
            let Some(mailbox) = reader.upgrade() else { return false };
            lock(&mailbox.buffer).push(notification.clone(), self.limit);
            mailbox.filled.notify_one();
            true
        });
        if readers.open.is_empty() {
            readers.unclaimed.push(notification, self.limit);
        }
    }

    fn open(&self, claims: bool) -> Arc<Mailbox> {
        let mut readers = lock(&self.readers);
        let buffer =
            Mutex::new(if claims { std::mem::take(&mut readers.unclaimed) } else { Buffer::default() });
        let mailbox = Arc::new(Mailbox { buffer, filled: Notify::new() });
        readers.open.retain(|reader| reader.strong_count() > 0);
        readers.open.push(Arc::downgrade(&mailbox));
        mailbox
    }
}

#[derive(Default)]
struct Buffer {
    kept: VecDeque<Arc<RawNotification>>,
    bytes: usize,
    missed: u64,
}

impl Buffer {
    /// The newest is always kept, however large.
    fn push(&mut self, notification: Arc<RawNotification>, limit: usize) {
        self.bytes += notification.as_str().len();
        while self.bytes > limit && self.take_oldest().is_some() {
            self.missed += 1;
        }
        self.kept.push_back(notification);
    }

    fn pop(&mut self) -> Result<Option<RawNotification>, Error> {
        match std::mem::take(&mut self.missed) {
            0 => Ok(self.take_oldest().map(Arc::unwrap_or_clone)),
            count => Err(Error::MissedNotifications { count }),
        }
    }

    fn take_oldest(&mut self) -> Option<Arc<RawNotification>> {
        self.kept.pop_front().inspect(|oldest| self.bytes -= oldest.as_str().len())
    }
}
