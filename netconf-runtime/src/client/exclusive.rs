//! Keeping a session to one task. Locks belong to the session, so a transaction needs that.

use std::ops::Deref;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Weak};

use tokio::sync::{OwnedRwLockWriteGuard, RwLockReadGuard};
use tokio::time::timeout;

use super::Session;
use crate::{Delivery, Error};

/// Lets a handle past the gate for as long as the [`Exclusive`] that it came from lives.
pub(super) type Pass = Weak<OwnedRwLockWriteGuard<()>>;

/// A handle whose calls, and those of its clones, are all that is sent besides reads until it is dropped.
#[derive(Clone)]
pub(crate) struct Exclusive {
    session: Session,
    _gate: Arc<OwnedRwLockWriteGuard<()>>,
}

impl Deref for Exclusive {
    type Target = Session;

    fn deref(&self) -> &Session {
        &self.session
    }
}

impl Session {
    /// Waits for any other holder. Calls that are already queued stay ahead, and later ones wait.
    pub(crate) async fn exclusive(&self) -> Result<Exclusive, Error> {
        let gate = Arc::new(self.at_gate(self.state.gate.clone().write_owned()).await?);
        let mut session = self.clone();
        session.pass = Arc::downgrade(&gate);
        Ok(Exclusive { session, _gate: gate })
    }

    /// Hold the result while joining the queue, and no longer.
    pub(super) async fn wait_for_turn(&self) -> Result<Turn<'_>, Error> {
        if let Some(pass) = self.pass.upgrade() {
            return Ok(Turn { _pass: Some(pass), _shared: None });
        }
        Ok(Turn { _pass: None, _shared: Some(self.at_gate(self.state.gate.read()).await?) })
    }

    /// A read changes nothing, so it need not wait for a transaction. It does wait for the rollback of a
    /// dropped one, which its caller cannot wait for otherwise.
    pub(super) async fn wait_to_send(&self, name: &str) -> Result<Turn<'_>, Error> {
        let is_read = matches!(name, "get" | "get-config" | "get-data" | "get-schema");
        if is_read && !self.state.is_rolling_back.load(Ordering::Acquire) {
            return Ok(Turn { _pass: None, _shared: None });
        }
        self.wait_for_turn().await
    }

    async fn at_gate<T>(&self, opened: impl Future<Output = T>) -> Result<T, Error> {
        tokio::select! {
            biased;
            guard = timeout(self.timeout(), opened) => guard.map_err(|_| {
                self.timed_out("a transaction on this session to end; nothing was sent".into(), Delivery::NotSent)
            }),
            () = self.state.until_ended() => Err(self.state.error(Delivery::NotSent)),
        }
    }
}

pub(super) struct Turn<'a> {
    _pass: Option<Arc<OwnedRwLockWriteGuard<()>>>,
    _shared: Option<RwLockReadGuard<'a, ()>>,
}
