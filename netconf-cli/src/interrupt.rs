//! Ctrl-C, for the commands that have something to undo. It simply ends the others.

use tokio::sync::watch;

use crate::failure::{Failure, Result, Status};
use crate::terminal;

/// Whether the user has asked the program to stop.
#[derive(Clone)]
pub struct Interrupt(watch::Receiver<bool>);

impl Interrupt {
    /// From now on the first SIGINT or SIGTERM is only noted, and the second ends the program.
    pub fn catch() -> Result<Self> {
        let (sender, receiver) = watch::channel(false);
        let mut signals = Signals::new().map_err(Failure::cannot_run)?;
        tokio::spawn(async move {
            signals.next().await;
            sender.send_replace(true);
            signals.next().await;
            terminal::error("interrupted again; a device undoes by itself what is still on trial");
            std::process::exit(Status::Interrupted as i32);
        });
        Ok(Self(receiver))
    }

    pub(crate) fn has_come(&self) -> bool {
        *self.0.borrow()
    }

    /// Ends when the first signal has come.
    pub async fn wait(&self) {
        let _ = self.0.clone().wait_for(|has_come| *has_come).await;
    }

    /// The result of the work, or `None` if it was dropped for an interrupt.
    pub async fn unless<T>(&self, work: impl IntoFuture<Output = T>) -> Option<T> {
        tokio::select! {
            biased;
            () = self.wait() => None,
            result = work.into_future() => Some(result).filter(|_| !self.has_come()),
        }
    }
}

#[cfg(unix)]
struct Signals([tokio::signal::unix::Signal; 2]);

#[cfg(unix)]
impl Signals {
    fn new() -> std::io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        Ok(Self([signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?]))
    }

    async fn next(&mut self) {
        let [interrupt, terminate] = &mut self.0;
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    }
}

#[cfg(windows)]
struct Signals(tokio::signal::windows::CtrlC);

#[cfg(windows)]
impl Signals {
    fn new() -> std::io::Result<Self> {
        tokio::signal::windows::ctrl_c().map(Self)
    }

    async fn next(&mut self) {
        self.0.recv().await;
    }
}
