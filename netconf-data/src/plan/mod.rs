//! Working out a safe change. The reads and writes are the caller's.
//!
//! An [`Intent`] says what is wanted and what must be read for that. From the answer it works out the edit:
//! `graft` puts intended data into a copy of the device's, and `difference` takes what has changed.
//! [`scope`] and [`fingerprint`] then tell whether a device has the change, and [`repair`] takes it back.
//!
//! ```
//! use netconf_data::plan::{Basis, Intent};
//! use netconf_runtime::{Query, YangData};
//!
//! #[derive(YangData, Clone)]
//! #[yang(module = "acme", namespace = "urn:example:acme")]
//! struct Router {
//!     host_name: Option<String>,
//! }
//!
//! let mut intent = Intent::new();
//! intent.intend(&Router { host_name: Some("core".into()) });
//! let reading = intent.reading()?.expect("intended data is compared with the device's");
//! // A client sends `reading.to_filter()`, and gets this.
//! let running = reading.decode("<data><host-name xmlns='urn:example:acme'>edge</host-name></data>")?.data;
//! let planned = intent.plan(Some(Basis::new(&running)))?;
//! assert_eq!(planned.edit.to_string(), "~ /host-name: \"edge\" -> \"core\"\n");
//! # Ok::<(), netconf_data::DataError>(())
//! ```

mod activation;
mod checkpoint;
mod difference;
mod explicit;
mod fingerprint;
mod graft;
mod intent;
mod reading;
mod scope;

pub use self::checkpoint::repair;
pub use self::explicit::with_explicit_removals;
pub use self::fingerprint::fingerprint;
pub use self::intent::Intent;
pub use self::reading::Reading;
pub use self::scope::scope;
use crate::reply::Snapshot;
use crate::{Edit, InstanceId};

/// What a plan builds on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Basis<'a> {
    /// What the device has.
    pub running: &'a Snapshot,
    /// Only what clients set, from a device that shows its own configuration beside that. The rest is not deleted.
    pub of_clients: Option<&'a Snapshot>,
    /// Whether the device tells a default from the same value that was set (RFC 6243 §2.3).
    pub is_explicit: bool,
}

impl<'a> Basis<'a> {
    /// For a device of which nothing more is known.
    pub fn new(running: &'a Snapshot) -> Self {
        Self { running, of_clients: None, is_explicit: false }
    }
}

/// What an [`Intent`] comes to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Planned {
    /// What to send.
    pub edit: Edit,
    /// The nodes that the device keeps out of effect, and that the edit does not activate.
    pub deactivated: Vec<InstanceId>,
}
