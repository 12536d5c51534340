//! Calls that the session makes by itself, only to get an answer.

use std::future::pending;
use std::time::Duration;

use tokio::sync::{mpsc, oneshot};
use tokio::time::{sleep, timeout};

use super::call::{Request, Waiter};
use super::state::{Ending, State, lock};

/// An empty filter selects nothing (RFC 6241 §6.4.2).
pub(crate) const PROBE: &str =
    r#"<get-config><source><running/></source><filter type="subtree"/></get-config>"#;
const FIRST_NUDGE: Duration = Duration::from_millis(50);

pub(super) struct Prober {
    /// The keepalive interval, if there is one.
    pub idle: Option<Duration>,
    pub patience: Duration,
    /// Weak, so that dropping the last handle still ends the session.
    pub queue: mpsc::WeakUnboundedSender<Request>,
}

impl Prober {
    /// Returns only if the device is found dead.
    pub async fn run(&self, state: &State) -> Ending {
        tokio::select! {
            () = async { self.nudge(state).await; pending().await } => Ending::Closed,
            ending = self.keep_alive(state) => ending,
        }
    }

    async fn nudge(&self, state: &State) {
        if !state.rules.sits_on_first_call {
            return;
        }
        // A probe that nobody waits for would not be sent.
        let mut answers = Vec::new();
        for doubling in 0..10 {
            sleep(FIRST_NUDGE * (1 << doubling)).await;
            if lock(&state.waiting).contains_key(&1) {
                answers.push(self.probe());
            }
        }
    }

    async fn keep_alive(&self, state: &State) -> Ending {
        let Some(idle) = self.idle else { return pending().await };
        loop {
            let since = *lock(&state.idle_since);
            let quiet = since.map_or(Duration::ZERO, |since| since.elapsed());
            if quiet < idle {
                sleep(idle - quiet).await;
            } else if lock(&state.waiting).values().any(|waiter| !waiter.is_abandoned()) {
                // The device answers in order, and that call has a timeout of its own.
                sleep(idle).await;
            } else {
                match timeout(self.patience, self.probe()).await {
                    Err(_) if *lock(&state.idle_since) == since => {
                        return Ending::Lost(format!("a keepalive got no answer in {:?}", self.patience));
                    }
                    // The session is ending.
                    Ok(Err(_)) => return pending().await,
                    _ => {}
                }
            }
        }
    }

    fn probe(&self) -> oneshot::Receiver<impl Send + use<>> {
        let (reply, answer) = oneshot::channel();
        if let Some(queue) = self.queue.upgrade() {
            queue
                .send(Request::new(PROBE.into(), Waiter::Whole { reply, progress: None, target: None }).0)
                .ok();
        }
        answer
    }
}
