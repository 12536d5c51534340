//! `get-data` (RFC 8526 §3.1.1).

use super::WithDefaults;
use crate::client::awaitable::awaitable;
use crate::client::entries::streaming_reads;
use crate::client::{Reply, Session};
use crate::ietf::identity::ietf_datastores::OPERATIONAL;
use crate::ietf::rpc;
use crate::ietf::rpc::get_data::{FilterSpec, MaxDepth, OriginFilters};
use crate::{Empty, Error, Identity, Query, xml};

/// A `get-data`. Await it to send it.
#[must_use = "nothing is sent until it is awaited"]
pub struct GetData<'a, Q> {
    session: &'a Session,
    query: Q,
    request: rpc::GetData,
}

impl Session {
    /// Reads any datastore: a [`Datastore`](crate::Datastore), or the identity of another.
    pub fn get_data<Q: Query>(&self, datastore: impl Into<Identity>, query: Q) -> GetData<'_, Q> {
        GetData { session: self, query, request: rpc::GetData::new(datastore.into()) }
    }
}

impl<Q: Query> GetData<'_, Q> {
    /// Leaves out state.
    pub fn config_only(mut self) -> Self {
        self.request.config_filter = Some(true);
        self
    }

    /// Leaves out configuration, apart from the keys and ancestors of state.
    pub fn state_only(mut self) -> Self {
        self.request.config_filter = Some(false);
        self
    }

    /// Reads this many levels, of which the selected nodes are the first.
    pub fn max_depth(mut self, levels: u16) -> Self {
        self.request.max_depth = Some(MaxDepth::Uint16(levels));
        self
    }

    /// Asks where each value in the operational datastore came from. See [`Reply::origin`].
    pub fn with_origin(mut self) -> Self {
        self.request.with_origin = Some(Empty);
        self
    }

    /// Keeps only the configuration that has one of these origins, in place of [`Self::except_origins`].
    pub fn only_origins(mut self, origins: impl IntoIterator<Item = Identity>) -> Self {
        self.request.origin_filters = Some(OriginFilters::OriginFilter(origins.into_iter().collect()));
        self
    }

    /// Leaves out the configuration that has one of these origins, in place of [`Self::only_origins`].
    pub fn except_origins(mut self, origins: impl IntoIterator<Item = Identity>) -> Self {
        self.request.origin_filters = Some(OriginFilters::NegatedOriginFilter(origins.into_iter().collect()));
        self
    }

    /// How default values are shown (RFC 6243). See also [`Reply::is_default`].
    pub fn with_defaults(mut self, mode: WithDefaults) -> Self {
        self.request.with_defaults = Some(mode);
        self
    }

    fn operation(&self) -> Result<String, Error> {
        let (session, mut request, filter) = (self.session, self.request.clone(), self.query.to_filter());
        session.require_nmda("get-data")?;
        session.check_datastore(&request.datastore)?;
        session.check_filter(&filter)?;
        session.check_modes(request.with_defaults, None)?;
        if request.with_defaults.is_some() && request.datastore == OPERATIONAL {
            session.require("with-defaults on the operational datastore", ":with-operational-defaults")?;
        }
        session.check_values(&request)?;
        request.filter_spec = match filter.is_xpath() {
            true => filter.to_xpath()?.map(FilterSpec::XpathFilter),
            false => filter.to_subtree()?.map(FilterSpec::SubtreeFilter),
        };
        Ok(xml::to_string(&request)?)
    }

    async fn send(self) -> Result<Reply<Q::Output>, Error> {
        let operation = self.operation()?;
        self.session.call_query(operation, self.query).await
    }
}

awaitable!(GetData<Q> => Reply<Q::Output>);
streaming_reads!(GetData);
