//! What the client can know of a confirmed commit's timer.

use std::time::{Duration, SystemTime};

use tokio::time::Instant;

use crate::Error;

/// A device's timer may count in whole seconds, and so fire this much early or late.
pub(super) const TICK: Duration = Duration::from_secs(1);

/// The device starts its timer between these two moments.
#[derive(Clone, Copy)]
pub(super) struct Trial {
    pub asked: (Instant, SystemTime),
    pub granted: Instant,
    pub timeout: Duration,
}

impl Trial {
    /// How long the device is sure to wait. The monotonic clock stands still while this machine sleeps.
    pub fn time_left(self) -> Duration {
        let elapsed = self.asked.0.elapsed().max(self.asked.1.elapsed().unwrap_or_default());
        (self.timeout - TICK.min(self.timeout / 2)).saturating_sub(elapsed)
    }

    pub fn is_surely_over(self) -> bool {
        self.granted.elapsed() > self.timeout + TICK
    }

    pub fn check(self) -> Result<(), Error> {
        if self.time_left().is_zero() { Err(Error::TrialExpired { after: self.timeout }) } else { Ok(()) }
    }
}
