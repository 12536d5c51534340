//! How a transaction is carried out: what the user chose, and what the device offers.

use std::time::Duration;

use crate::{Error, Session};

#[derive(Clone)]
pub(super) struct Options {
    pub timeout: Duration,
    pub persist: Option<String>,
    pub allows_unconfirmed: bool,
    pub saves: bool,
}

/// The best that the device offers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    ConfirmedCommit,
    PlainCommit,
    EditRunning,
}

impl Method {
    pub fn choose(session: &Session, options: &Options) -> Result<Self, Error> {
        let has = |capability| session.capabilities().has(capability);
        if options.persist.is_some() {
            session.require("a persistent transaction", ":confirmed-commit:1.1")?;
        }
        match (has(":candidate"), has(":confirmed-commit")) {
            (true, true) => Ok(Self::ConfirmedCommit),
            _ if !options.allows_unconfirmed => Err(Error::NoConfirmedCommit),
            (true, false) => Ok(Self::PlainCommit),
            (false, _) => session.require("a transaction", ":writable-running").map(|()| Self::EditRunning),
        }
    }
}
