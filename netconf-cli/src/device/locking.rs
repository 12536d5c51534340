//! The options of the commands that change a device.

use std::time::Duration;

use netconf_runtime::Session;

use crate::terminal;

#[derive(Clone, Default, clap::Args, serde::Deserialize, serde::Serialize)]
pub struct Locking {
    /// How long to wait for a lock that another session holds [default: 15]
    #[arg(long, value_name = "SECONDS", help_heading = "Locks")]
    lock_timeout: Option<u32>,
    /// Go ahead on a device that has no locks. A lock that another session holds still stops the change
    #[arg(long, help_heading = "Locks")]
    no_lock: bool,
    /// Edit a private candidate, which no other session shares, if the device offers one
    #[arg(long, help_heading = "Locks")]
    pub private: bool,
}

impl Locking {
    pub fn apply(&self, session: &Session, name: &str) -> Session {
        if self.private && !session.has_private_candidate() {
            terminal::warn(format_args!("{name}: it has no private candidate, so the change takes locks"));
        }
        let (name, seconds) =
            (name.to_owned(), self.lock_timeout.map_or(session.lock_wait().as_secs(), u64::from));
        let session = session.with_lock_wait(Duration::from_secs(seconds), move |refusal| {
            terminal::note(format_args!("{name}: waiting up to {seconds} s for a lock; {refusal}"));
        });
        if self.no_lock { session.without_lock_checks() } else { session }
    }
}
