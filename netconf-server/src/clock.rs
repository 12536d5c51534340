//! The server's time, which a test can move.

use std::time::{Duration, SystemTime};

use tokio::sync::watch;
use tokio::time::Instant;

pub struct Clock {
    origin: Instant,
    /// The date at the start, if time passes only when it is advanced.
    stopped_at: Option<SystemTime>,
    advanced: watch::Sender<Duration>,
}

impl Clock {
    pub fn new(stopped_at: Option<SystemTime>) -> Self {
        Self { origin: Instant::now(), stopped_at, advanced: watch::Sender::default() }
    }

    /// The time since the start. Deadlines use this, since the date may be set back.
    pub fn elapsed(&self) -> Duration {
        let passed = if self.stopped_at.is_some() { Duration::ZERO } else { self.origin.elapsed() };
        passed.saturating_add(*self.advanced.borrow())
    }

    pub fn date(&self) -> SystemTime {
        let date = self.stopped_at.unwrap_or_else(SystemTime::now);
        date.checked_add(*self.advanced.borrow()).unwrap_or(date)
    }

    /// What [`Self::elapsed`] will be at a date, or what it is if that has passed.
    pub fn deadline_at(&self, date: SystemTime) -> Duration {
        self.elapsed().saturating_add(date.duration_since(self.date()).unwrap_or_default())
    }

    pub fn advance(&self, by: Duration) {
        self.advanced.send_modify(|advanced| *advanced = advanced.saturating_add(by));
    }

    pub async fn sleep_until(&self, deadline: Duration) {
        let mut advanced = self.advanced.subscribe();
        while let Some(left) = deadline.checked_sub(self.elapsed()).filter(|left| !left.is_zero()) {
            tokio::select! {
                _ = advanced.changed() => {}
                () = tokio::time::sleep(left), if self.stopped_at.is_none() => {}
            }
        }
    }
}
