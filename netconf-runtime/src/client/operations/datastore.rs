//! Datastores, and the operations on one as a whole.

use crate::client::{Reply, Session};
use crate::ietf::rpc;
use crate::{Error, Filter};

/// A datastore of a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Datastore {
    /// The configuration that is in use.
    Running,
    /// Where edits gather until they are committed.
    Candidate,
    /// What the device boots with.
    Startup,
}

/// The case for a datastore in the `source` or `target` choice of an operation.
macro_rules! case_of {
    ($datastore:expr, $choice:ty) => {
        match $datastore {
            Datastore::Running => <$choice>::Running,
            Datastore::Candidate => <$choice>::Candidate,
            Datastore::Startup => <$choice>::Startup,
        }
    };
}
pub(super) use case_of;

impl Session {
    /// Keeps other sessions from changing a datastore, until [`Self::unlock`] or the end of this one.
    pub async fn lock(&self, datastore: Datastore) -> Result<Reply<()>, Error> {
        use rpc::lock::{Target, target::ConfigTarget};
        Ok(self.call(rpc::Lock::new(Target::new(case_of!(datastore, ConfigTarget)))).await?.map(drop))
    }

    /// Gives up a lock.
    pub async fn unlock(&self, datastore: Datastore) -> Result<Reply<()>, Error> {
        use rpc::unlock::{Target, target::ConfigTarget};
        Ok(self.call(rpc::Unlock::new(Target::new(case_of!(datastore, ConfigTarget)))).await?.map(drop))
    }

    /// Has the device check a datastore against its constraints.
    pub async fn validate(&self, datastore: Datastore) -> Result<Reply<()>, Error> {
        use rpc::validate::{Source, source::ConfigSource};
        let source = match datastore {
            // Validating its candidate makes netconfd forget what was edited: the next commit
            // says ok and discards it. A copy gets the same verdict and does no harm.
            Datastore::Candidate if self.state.is_netconfd() => {
                ConfigSource::Config(self.get_config(datastore, Filter::all()).await?.into_inner())
            }
            _ => case_of!(datastore, ConfigSource),
        };
        Ok(self.call(rpc::Validate::new(Source::new(source))).await?.map(drop))
    }

    /// Makes the candidate the running configuration.
    pub async fn commit(&self) -> Result<Reply<()>, Error> {
        Ok(self.call(rpc::Commit::default()).await?.map(drop))
    }

    /// Makes the candidate equal to running again.
    pub async fn discard_changes(&self) -> Result<Reply<()>, Error> {
        Ok(self.call(rpc::DiscardChanges::default()).await?.map(drop))
    }
}
