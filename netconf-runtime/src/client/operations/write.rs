//! `edit-config`.

use super::Datastore;
use crate::client::{Reply, Session};
use crate::data::edit::Operation;
use crate::ietf::rpc::EditConfig;
use crate::ietf::rpc::edit_config::{EditContent, Target, target::ConfigTarget};
use crate::{DataError, Edit, Error};

impl Session {
    /// Changes a datastore by an [`Edit`], or merges the configuration in a `&Root` into it.
    pub async fn edit_config(&self, target: Datastore, edit: impl Into<Edit>) -> Result<Reply<()>, Error> {
        let target = match target {
            Datastore::Running => ConfigTarget::Running,
            Datastore::Candidate => ConfigTarget::Candidate,
            Datastore::Startup => {
                return Err(Error::InvalidData(DataError::invalid(
                    "startup cannot be edited, only replaced",
                )));
            }
        };
        let edit = edit.into();
        if self.state.is_netconfd() && edit.any(|node| node.anchor.is_some()) {
            return Err(Error::InvalidData(DataError::invalid(
                "netconfd says ok to `insert` and keeps another order",
            )));
        }
        let content = edit.to_content(Operation::Merge).map_err(Error::InvalidData)?;
        Ok(self.call(EditConfig::new(Target::new(target), EditContent::Config(content))).await?.map(drop))
    }
}
