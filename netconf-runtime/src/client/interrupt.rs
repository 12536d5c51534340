//! A user's wish to stop, which each step of a transaction can look at.

use std::future::pending;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use tokio::sync::watch;

use crate::Error;

/// The default never comes.
#[derive(Clone, Default)]
pub(super) struct Interrupt(Option<watch::Receiver<bool>>);

impl Interrupt {
    pub fn on(mut signal: BoxFuture<'static, ()>) -> Self {
        let has_come = (&mut signal).now_or_never().is_some();
        let (sender, receiver) = watch::channel(has_come);
        if !has_come {
            tokio::spawn(async move {
                tokio::select! {
                    () = signal => drop(sender.send_replace(true)),
                    () = sender.closed() => {}
                }
            });
        }
        Self(Some(receiver))
    }

    pub fn check(&self) -> Result<(), Error> {
        if self.0.as_ref().is_some_and(|has_come| *has_come.borrow()) {
            Err(Error::Interrupted)
        } else {
            Ok(())
        }
    }

    /// Drops the work if the interrupt comes first.
    pub async fn unless<T>(&self, work: impl Future<Output = Result<T, Error>>) -> Result<T, Error> {
        tokio::select! {
            biased;
            () = self.wait() => Err(Error::Interrupted),
            result = work => result,
        }
    }

    async fn wait(&self) {
        let Some(mut has_come) = self.0.clone() else { return pending().await };
        if has_come.wait_for(|has_come| *has_come).await.is_err() {
            pending().await
        }
    }
}
