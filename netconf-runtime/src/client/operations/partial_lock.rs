//! Locks on parts of running (RFC 5717).

use netconf_data::reply::Outputs;

use super::call::decode;
use crate::client::{Reply, Session};
use crate::ietf::rpc;
use crate::path::InConfig;
use crate::schema::Node;
use crate::xml::Writer;
use crate::{DataError, DataErrorKind, Error, Filter, InstanceId, Query, XPath};

/// A lock on parts of running. It lasts until [`Session::partial_unlock`] or the end of the session.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PartialLock {
    /// What to unlock with.
    pub id: u32,
    /// The top of each subtree that is locked.
    pub nodes: Vec<InstanceId>,
}

impl Session {
    /// Keeps other sessions from changing the nodes that some paths or an XPath filter select now.
    pub async fn partial_lock(
        &self,
        nodes: impl Query<Access: InConfig>,
    ) -> Result<Reply<PartialLock>, Error> {
        self.require("partial-lock", ":partial-lock")?;
        let operation = request(&self.selections(&nodes.to_filter())?)?;
        decode(self.call_xml(operation).await?, |reply| {
            let (output, decoded) = Outputs::of_rpc::<rpc::PartialLock>(reply)?.output.split();
            let missing = || DataError::new(DataErrorKind::Missing, "there is no lock-id to unlock with");
            Ok(decoded
                .with(PartialLock { id: output.lock_id.ok_or_else(missing)?, nodes: output.locked_node }))
        })
    }

    /// Gives up the partial lock with this id.
    pub async fn partial_unlock(&self, id: u32) -> Result<Reply<()>, Error> {
        self.require("partial-unlock", ":partial-lock")?;
        self.run(rpc::PartialUnlock { lock_id: Some(id), augments: None }).await
    }

    /// RFC 5717 §2.4.1: without `:xpath`, each must be an instance identifier.
    fn selections(&self, filter: &Filter) -> Result<Vec<XPath>, Error> {
        let filters = match filter.to_paths().filter(|paths| !paths.iter().any(InstanceId::is_root)) {
            Some(paths) => paths.iter().map(|path| Filter::paths([path])).collect(),
            None => self
                .require("a partial lock on more than plain paths", ":xpath")
                .map(|()| vec![filter.clone()])?,
        };
        let refusal = || DataError::invalid("a partial lock takes paths or XPath, not a subtree filter");
        filters.iter().map(|filter| Ok(filter.to_xpath()?.ok_or_else(refusal)?)).collect()
    }
}

/// The model calls `select` a string, so the stub has no place for its prefixes.
fn request(selections: &[XPath]) -> Result<String, DataError> {
    let mut writer = Writer::new();
    writer.start("partial-lock").namespace("", Node::of::<rpc::PartialLock>().module().namespace());
    for selection in selections {
        writer.start("select").xpath(selection).end();
    }
    writer.finish()
}
