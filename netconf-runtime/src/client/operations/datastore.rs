//! Datastores, and the operations on one as a whole.

use super::content::{Source, SourceKind, Target};
use crate::client::{Reply, Session};
use crate::ietf::identity::{ietf_datastores, ietf_system_datastore};
use crate::ietf::rpc;
use crate::{DataError, Error, Filter, Identity};

/// A datastore of a device. The last three are those of NMDA (RFC 8342), for [`Session::get_data`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Datastore {
    /// The configuration that is in use.
    Running,
    /// Where edits gather until they are committed.
    Candidate,
    /// What the device boots with.
    Startup,
    /// The configuration that the device tries to apply. It is read-only.
    Intended,
    /// The configuration in effect, and state. It is read-only.
    Operational,
    /// The configuration that the device itself supplies. It is read-only.
    System,
}

impl From<Datastore> for Identity {
    fn from(datastore: Datastore) -> Self {
        match datastore {
            Datastore::Running => ietf_datastores::RUNNING,
            Datastore::Candidate => ietf_datastores::CANDIDATE,
            Datastore::Startup => ietf_datastores::STARTUP,
            Datastore::Intended => ietf_datastores::INTENDED,
            Datastore::Operational => ietf_datastores::OPERATIONAL,
            Datastore::System => ietf_system_datastore::SYSTEM,
        }
    }
}

/// The case for a datastore in the `source` or `target` choice of an operation.
macro_rules! case_of {
    ($datastore:expr, $choice:ty, $other:ident => $otherwise:expr) => {
        match $datastore {
            Datastore::Running => <$choice>::Running,
            Datastore::Candidate => <$choice>::Candidate,
            Datastore::Startup => <$choice>::Startup,
            $other => $otherwise,
        }
    };
}
pub(super) use case_of;

pub(super) fn misfit(operation: &str, datastore: Datastore, advice: &str) -> Error {
    DataError::invalid(format!("{operation} cannot take the datastore {datastore:?}; {advice}")).into()
}

impl Session {
    /// Keeps other sessions from changing a datastore, until [`Self::unlock`] or the end of this one.
    pub async fn lock(&self, datastore: Datastore) -> Result<Reply<()>, Error> {
        self.run(rpc::Lock::new(rpc::lock::Target::new(self.lock_target(datastore)?))).await
    }

    /// Gives up a lock. Unlocking the candidate discards the changes in it.
    pub async fn unlock(&self, datastore: Datastore) -> Result<Reply<()>, Error> {
        self.run(rpc::Unlock::new(rpc::unlock::Target::new(self.lock_target(datastore)?))).await
    }

    fn lock_target(&self, datastore: Datastore) -> Result<rpc::lock::target::ConfigTarget, Error> {
        use rpc::lock::target::ConfigTarget;
        self.check_datastore(&datastore.into())?;
        Ok(case_of!(datastore, ConfigTarget, other => ConfigTarget::Datastore(other.into())))
    }

    /// Has the device check a datastore, a whole configuration or a URL against its constraints.
    pub async fn validate(&self, source: impl Into<Source>) -> Result<Reply<()>, Error> {
        use rpc::validate::source::ConfigSource;
        self.require("validate", ":validate")?;
        let source = match self.check_source(source.into().0)? {
            // A copy gets the same verdict, and does no harm.
            SourceKind::Datastore(Datastore::Candidate) if self.state.rules.validation_spoils_candidate => {
                ConfigSource::Config(self.get_config(Datastore::Candidate, Filter::all()).await?.into_inner())
            }
            SourceKind::Datastore(datastore) => {
                case_of!(datastore, ConfigSource, other => ConfigSource::Datastore(other.into()))
            }
            SourceKind::Url(url) => ConfigSource::Url(url.0),
            SourceKind::Inline(content) => ConfigSource::Config(content.into_whole()?),
        };
        self.run(rpc::Validate::new(rpc::validate::Source::new(source))).await
    }

    /// Deletes startup, or the configuration at a URL.
    pub async fn delete_config(&self, target: impl Into<Target>) -> Result<Reply<()>, Error> {
        use rpc::delete_config::target::ConfigTarget;
        let target = match self.check_target(target.into())? {
            Target::Datastore(Datastore::Startup) => ConfigTarget::Startup,
            Target::Datastore(other) => return Err(misfit("delete-config", other, "only startup can go")),
            Target::Url(url) => ConfigTarget::Url(url.0),
        };
        self.run(rpc::DeleteConfig::new(rpc::delete_config::Target::new(target))).await
    }

    /// Ends another session, which frees its locks and undoes its confirmed commit.
    pub async fn kill_session(&self, id: u32) -> Result<Reply<()>, Error> {
        self.run(rpc::KillSession::new(id)).await
    }

    pub(in crate::client) fn check_datastore(&self, datastore: &Identity) -> Result<(), Error> {
        match datastore {
            _ if *datastore == ietf_datastores::RUNNING => Ok(()),
            _ if *datastore == ietf_datastores::CANDIDATE => self.require("the candidate", ":candidate"),
            _ if *datastore == ietf_datastores::STARTUP => self.require("startup", ":startup"),
            other => self.require_nmda(&format!("the datastore {}", other.name())),
        }
    }

    // RFC 8526 §2.
    pub(super) fn require_nmda(&self, feature: &str) -> Result<(), Error> {
        self.require_module(feature, "ietf-netconf-nmda", ":yang-library:1.1")
    }
}
