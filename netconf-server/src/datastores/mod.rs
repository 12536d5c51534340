//! The datastores, and the rules by which they change.
//!
//! A datastore is never changed in place. `edit` works out the next version, `settle` adds the system's
//! configuration and removes what a `when` forbids, and `commit` puts it into effect if `locks` allow.
//! The `candidate` follows it, a `trial` may take it back, and `storage` keeps it on the disk, as a `document`.

mod candidate;
mod commit;
mod document;
mod edit;
mod locks;
mod settle;
mod storage;
mod trial;

use std::sync::Arc;

pub use candidate::Candidate;
pub use commit::Cause;
pub use document::{read_config, write_config};
pub use edit::Editor;
pub use locks::{Locks, PartialLock};
pub use settle::{Settled, settle, validate};
pub use storage::{Storage, replace_file};
pub use trial::{EmptyTrial, EmptyTrials, MOST_TOKEN_BYTES, Trial};

use netconf_runtime::Identity;
use netconf_runtime::ietf::identity::{ietf_datastores, ietf_system_datastore};

use crate::access::Policy;

use crate::settings::Settings;
use crate::tree::Forest;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Store {
    Running,
    Candidate,
    Startup,
    Intended,
    Operational,
    System,
}

/// All of them at one moment. A reader keeps this while writers make the next.
#[derive(Clone)]
pub struct Datastores {
    /// What clients set, without the system's configuration.
    pub running: Forest,
    /// `None` while it has no changes.
    pub candidate: Option<Arc<Candidate>>,
    pub startup: Forest,
    pub system: Forest,
    /// Running over system.
    pub intended: Forest,
    /// Whether intended lacks nodes of those two, for their `when`.
    pub has_dormant: bool,
    /// The state that the program has set.
    pub state: Forest,
    pub policy: Arc<Policy>,
    /// Rises with each change.
    pub generation: u64,
}

impl Store {
    pub const ALL: [Self; 6] =
        [Self::Running, Self::Candidate, Self::Startup, Self::Intended, Self::Operational, Self::System];

    pub fn name(self) -> &'static str {
        match self {
            Self::Running => "running",
            Self::Candidate => "candidate",
            Self::Startup => "startup",
            Self::Intended => "intended",
            Self::Operational => "operational",
            Self::System => "system",
        }
    }

    pub fn identity(self) -> Identity {
        match self {
            Self::Running => ietf_datastores::RUNNING,
            Self::Candidate => ietf_datastores::CANDIDATE,
            Self::Startup => ietf_datastores::STARTUP,
            Self::Intended => ietf_datastores::INTENDED,
            Self::Operational => ietf_datastores::OPERATIONAL,
            Self::System => ietf_system_datastore::SYSTEM,
        }
    }

    pub fn exists(self, settings: &Settings) -> bool {
        match self {
            Self::Candidate => settings.has_candidate,
            Self::Startup => settings.has_startup,
            _ => true,
        }
    }

    /// Whether RFC 6241 knows it.
    pub fn is_classic(self) -> bool {
        matches!(self, Self::Running | Self::Candidate | Self::Startup)
    }
}

impl Datastores {
    /// What is stored for a datastore. Intended and operational are views of running.
    pub fn get(&self, store: Store) -> &Forest {
        match store {
            Store::Candidate => self.candidate.as_ref().map_or(&self.running, |it| &it.config),
            Store::Startup => &self.startup,
            Store::System => &self.system,
            Store::Running | Store::Intended | Store::Operational => &self.running,
        }
    }
}
