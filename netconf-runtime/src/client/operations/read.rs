//! `get` and `get-config`.

use super::datastore::{Datastore, case_of, misfit};
use super::{WithDefaults, WithSystem};
use crate::client::awaitable::awaitable;
use crate::client::entries::streaming_reads;
use crate::client::{Reply, Session};
use crate::ietf::rpc;
use crate::path::InConfig;
use crate::{Error, Query, xml};

/// A `get` or `get-config`. Await it to send it.
///
/// A reply of more than 256 kB is decoded by its model while it arrives, on a thread of its own. Decoding waits
/// for the last byte if 16 such threads are busy, or if the reply holds warnings, is paged or is not UTF-8.
/// Either way all of its text is held until the end, which [`Self::entries`] and [`Self::split_at`] avoid.
#[must_use = "nothing is sent until it is awaited"]
pub struct Get<'a, Q> {
    session: &'a Session,
    query: Q,
    source: Option<Datastore>,
    with_defaults: Option<WithDefaults>,
    with_system: Option<WithSystem>,
}

impl Session {
    /// Reads running configuration and state. The [`Query`] decides the type of the reply.
    pub fn get<Q: Query>(&self, query: Q) -> Get<'_, Q> {
        Get { session: self, query, source: None, with_defaults: None, with_system: None }
    }

    /// Reads configuration from a datastore. The [`Query`] decides the type of the reply.
    pub fn get_config<Q: Query<Access: InConfig>>(&self, source: Datastore, query: Q) -> Get<'_, Q> {
        Get { source: Some(source), ..self.get(query) }
    }
}

impl<Q: Query> Get<'_, Q> {
    /// How default values are shown (RFC 6243). See also [`Reply::is_default`].
    pub fn with_defaults(self, mode: WithDefaults) -> Self {
        Self { with_defaults: Some(mode), ..self }
    }

    /// How the configuration that the device supplies is shown. See also [`Reply::origin`].
    pub fn with_system(self, mode: WithSystem) -> Self {
        Self { with_system: Some(mode), ..self }
    }

    fn operation(&self) -> Result<String, Error> {
        use rpc::get_config::{Source, source::ConfigSource};
        let Self { session, with_defaults, with_system, .. } = *self;
        let filter = self.query.to_filter();
        session.check_filter(&filter)?;
        session.check_modes(with_defaults, with_system)?;
        let filter = filter.to_parameter()?;
        let Some(datastore) = self.source else {
            return session.spelt(xml::to_string(&rpc::Get {
                filter,
                with_defaults,
                with_system,
                augments: None,
            })?);
        };
        let source = case_of!(datastore, ConfigSource, other => return Err(misfit("get-config", other, "use `get_data`")));
        session.check_datastore(&datastore.into())?;
        let source = Source::new(source);
        session.spelt(xml::to_string(&rpc::GetConfig {
            source,
            filter,
            with_defaults,
            with_system,
            augments: None,
        })?)
    }

    async fn send(self) -> Result<Reply<Q::Output>, Error> {
        let operation = self.operation()?;
        self.session.call_query(operation, self.query).await
    }
}

awaitable!(Get<Q> => Reply<Q::Output>);
streaming_reads!(Get);
