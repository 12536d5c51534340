//! Running as raw XML, to go back to on a device without confirmed commit.
//!
//! Only the top-level nodes that differ are replaced. A `copy-config` of the whole would also erase,
//! everywhere else, what access control hides from us.

use netconf_data::plan::repair;

use crate::path::Step;
use crate::{AnyData, Datastore, Edit, Error, Filter, InstanceId, Schema, Session};

#[derive(Clone)]
pub(super) struct Checkpoint {
    scope: Filter,
    xml: AnyData,
}

impl Checkpoint {
    /// All of running or, from a device that cannot give that, the top-level nodes of the edit.
    pub async fn take(session: &Session, edit: Option<&Edit>) -> Result<Self, Error> {
        let Some(edit) = edit else { return Self::of(session, Filter::all()).await };
        if !session.state.rules.checkpoints_only_edited {
            match Self::of(session, Filter::all()).await {
                Err(Error::Device(_)) => {}
                result => return result,
            }
        }
        let tops = edit.nodes().map(|top| InstanceId::from_iter([Step::new(top.node())]));
        Self::of(session, Filter::paths(tops)).await
    }

    async fn of(session: &Session, scope: Filter) -> Result<Self, Error> {
        Ok(Self { xml: read(session, Datastore::Running, &scope).await?, scope })
    }

    pub fn into_xml(self) -> AnyData {
        self.xml
    }

    /// The content of an edit that brings running back. `None` if it is the same already.
    pub async fn repair(&self, session: &Session, model: &'static Schema) -> Result<Option<AnyData>, Error> {
        let now = read(session, Datastore::Running, &self.scope).await?;
        repair(&self.xml, &now, model).map_err(Error::InvalidReply)
    }
}

async fn read(session: &Session, source: Datastore, scope: &Filter) -> Result<AnyData, Error> {
    session.get_config(source, scope.clone()).await?.strict()
}
