//! A change that is in effect, and not yet final.

use std::fmt;
use std::time::Duration;

use super::hold::Hold;
use super::{Receipt, TransactionError};
use crate::{Edit, Session};

/// A change that is in effect and not yet final. Dropping it rolls it back.
#[must_use = "the change is rolled back unless it is confirmed"]
pub struct OnTrial(pub(super) Hold);

impl OnTrial {
    /// What was sent. It is empty if the device was as wanted already.
    pub fn edit(&self) -> &Edit {
        self.0.progress.plan.edit()
    }

    /// A handle for checking the change, whose calls do not wait for the transaction to end.
    ///
    /// Do not edit or commit through it, nor validate on Junos: that would confirm the change.
    pub fn session(&self) -> &Session {
        self.0.session()
    }

    /// How long there is to confirm. `None` if no timer runs on the device.
    pub fn time_left(&self) -> Option<Duration> {
        self.0.progress.time_left()
    }

    /// Restarts the device's timer with this time. Users of Junos report that its timer then no longer undoes
    /// the change, so a connection that is lost there afterwards gives an unknown outcome.
    pub async fn extend(self, timeout: Duration) -> Result<Self, TransactionError> {
        self.0.extend(timeout).await.map(Self)
    }

    /// Makes the change final, saves it to startup, and unlocks. Once begun, it goes on even if dropped.
    pub async fn confirm(self) -> Result<Receipt, TransactionError> {
        self.0.confirm().await
    }

    /// Undoes the change, and unlocks. On a device that has no operation for it, that ends the session.
    pub async fn roll_back(self) -> Result<Receipt, TransactionError> {
        self.0.roll_back().await
    }
}

impl fmt::Debug for OnTrial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OnTrial").field("edit", self.edit()).field("time_left", &self.time_left()).finish()
    }
}
