//! A transaction's hold on a device, which cleans up after itself wherever it is dropped.
//!
//! Each step runs as a task of its own. A caller that goes away thus never leaves a request half
//! accounted for: the step ends, and then the hold is dropped and undoes just what was done.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use tokio::runtime::Handle;

use super::method::{Method, Options};
use super::outcome::{Outcome, Receipt, Step, TransactionError};
use super::plan::Plan;
use super::progress::Progress;
use crate::protocol::RpcError;
use crate::{Delivery, Error, Session};

pub(super) struct Hold {
    pub progress: Progress,
    is_armed: bool,
}

type Result<T> = std::result::Result<T, TransactionError>;

/// Runs work to its end even if the caller stops waiting. `None` if the runtime shuts down first.
pub(super) async fn detached<T: Send + 'static>(
    runtime: &Handle,
    work: impl Future<Output = T> + Send + 'static,
) -> Option<T> {
    runtime.spawn(Box::pin(work)).await.ok()
}

/// For work that the runtime took with it, along with the session.
pub(super) fn abandoned(step: Step) -> TransactionError {
    TransactionError::unknown(step, Error::Closed { delivery: Delivery::Sent })
}

impl Hold {
    pub async fn lock(session: &Session, method: Method, options: Options) -> Result<Self> {
        let session =
            session.exclusive().await.map_err(|cause| TransactionError::early(Step::Lock, cause))?;
        Self { progress: Progress::new(session, method, options), is_armed: true }.take(Step::Lock).await
    }

    pub fn session(&self) -> &Session {
        &self.progress.session
    }

    pub fn set_plan(&mut self, plan: Plan) {
        self.progress.plan = Arc::new(plan);
    }

    pub async fn take(self, step: Step) -> Result<Self> {
        self.detach(step, move |hold| hold.take_here(step)).await
    }

    pub async fn extend(self, timeout: Duration) -> Result<Self> {
        self.detach(Step::Check, move |mut hold| async move {
            let result = hold.progress.extend(timeout).await;
            hold.unless_failed(Step::Check, result).await
        })
        .await
    }

    /// Confirms, saves and unlocks. Once begun, it is not undone by a drop.
    pub async fn confirm(self) -> Result<Receipt> {
        if let Err(cause) = self.progress.options.interrupt.check() {
            return Err(self.fail(Step::Check, cause).await);
        }
        self.detach(Step::Confirm, |hold| async { hold.take_here(Step::Confirm).await?.finish().await }).await
    }

    /// Saves and unlocks. The caller must be detached.
    pub async fn finish(self) -> Result<Receipt> {
        Ok(self.take_here(Step::Save).await?.disarm().finish().await)
    }

    /// Unlocks, and leaves a persisted trial running. It gives the device's warnings.
    pub async fn leave(self) -> Result<Vec<RpcError>> {
        self.detach(Step::Check, |hold| async {
            let mut progress = hold.disarm();
            progress.is_staged = false;
            progress.release().await;
            Ok(progress.warnings)
        })
        .await
    }

    pub async fn fail(self, step: Step, cause: Error) -> TransactionError {
        let failed =
            self.detach(step, move |hold| async move { Err::<(), _>(hold.disarm().fail(step, cause).await) });
        failed.await.err().unwrap_or_else(|| abandoned(step))
    }

    pub async fn roll_back(self) -> Result<Receipt> {
        self.detach(Step::Check, |hold| async {
            let mut progress = hold.disarm();
            match progress.undo().await {
                (outcome, None) => Ok(progress.into_receipt(outcome)),
                (outcome, Some(cause)) => Err(progress.into_failure(Step::Check, outcome, cause, None)),
            }
        })
        .await
    }

    async fn take_here(mut self, step: Step) -> Result<Self> {
        let result = self.progress.take(step).await;
        self.unless_failed(step, result).await
    }

    async fn unless_failed(self, step: Step, result: std::result::Result<(), Error>) -> Result<Self> {
        match result {
            Ok(()) => Ok(self),
            Err(cause) => Err(self.disarm().fail(step, cause).await),
        }
    }

    async fn detach<T: Send + 'static, F>(self, step: Step, work: impl FnOnce(Self) -> F) -> Result<T>
    where
        F: Future<Output = Result<T>> + Send + 'static,
    {
        let runtime = self.session().state.runtime.clone();
        detached(&runtime, work(self)).await.unwrap_or_else(|| Err(abandoned(step)))
    }

    fn disarm(mut self) -> Progress {
        self.is_armed = false;
        self.progress.clone()
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        if !self.is_armed {
            return;
        }
        let (mut progress, state) = (self.progress.clone(), self.session().state.clone());
        state.is_rolling_back.store(true, Ordering::Release);
        self.session().state.runtime.spawn(async move {
            match progress.undo().await.0 {
                outcome @ (Outcome::NotRolledBack | Outcome::Unknown) => {
                    tracing::error!(session = state.id, %outcome, "a transaction was dropped");
                }
                outcome => tracing::debug!(session = state.id, %outcome, "a transaction was dropped"),
            }
            state.is_rolling_back.store(false, Ordering::Release);
        });
    }
}
