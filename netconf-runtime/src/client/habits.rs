//! The habits of known devices that would stall a session or lose an edit, and how to tell each device.

use crate::protocol::Capabilities;

#[derive(Clone, Copy, Default)]
pub(super) struct Habits {
    /// When it reads the first call together with the hello, it sits on it until more bytes come.
    pub sits_on_first_call: bool,
    /// It does not read while it writes. If more bytes of requests than this wait behind the one that it
    /// is answering, it hangs for good.
    pub backlog_limit: Option<usize>,
    /// It says ok to `insert`, and keeps another order.
    pub ignores_insert: bool,
    /// Validating its candidate makes it forget what was edited: the next commit says ok and discards it.
    pub validation_spoils_candidate: bool,
    /// It cannot roll back while running is locked, and says ok all the same.
    pub lock_blocks_rollback: bool,
}

impl Habits {
    /// yuma's netconfd.
    const NETCONFD: Self = Self {
        sits_on_first_call: true,
        backlog_limit: Some(32 * 1024),
        ignores_insert: true,
        validation_spoils_candidate: true,
        lock_blocks_rollback: true,
    };

    pub fn of(hello: &Capabilities) -> Self {
        let is_netconfd =
            hello.modules().any(|module| module.uri().starts_with("http://netconfcentral.org/"));
        if is_netconfd { Self::NETCONFD } else { Self::default() }
    }
}
