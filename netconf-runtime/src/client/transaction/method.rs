//! How a transaction is carried out: what the user chose, and what the device offers.

use std::time::Duration;

use crate::client::dialect::PrivateCandidate;
use crate::client::interrupt::Interrupt;
use crate::{Error, Session};

#[derive(Clone)]
pub(super) struct Options {
    pub timeout: Duration,
    pub persist: Option<String>,
    pub comment: Option<String>,
    pub allows_unconfirmed: bool,
    pub saves: bool,
    pub interrupt: Interrupt,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    ConfirmedCommit,
    PlainCommit,
    EditRunning,
    /// A plan was empty. What is left is to see that it still is, that nothing is on trial, and to save.
    NoEdit,
    /// The dry run of text, which only the device can compare. The candidate is discarded afterwards.
    Preview,
    /// Another session has put the change on trial.
    Resumed,
}

impl Method {
    /// The best that the device offers.
    pub fn choose(session: &Session, options: &Options) -> Result<Self, Error> {
        let has = |capability| session.capabilities().has(capability);
        if options.persist.is_some() {
            session.require("a persistent transaction", ":confirmed-commit:1.1")?;
        }
        let state = &session.state;
        let forbids_trials =
            state.is_private && matches!(state.rules.private_candidate, PrivateCandidate::Opened(_));
        match (has(":candidate"), has(":confirmed-commit") && !forbids_trials) {
            (true, true) => Ok(Self::ConfirmedCommit),
            _ if !options.allows_unconfirmed => Err(Error::NoConfirmedCommit),
            (true, false) => Ok(Self::PlainCommit),
            (false, _) => session.require("a transaction", ":writable-running").map(|()| Self::EditRunning),
        }
    }
}
