//! `get` and `get-config`.

use super::call::decode;
use super::datastore::{Datastore, case_of};
use crate::client::{Reply, Session};
use crate::ietf::rpc;
use crate::path::InConfig;
use crate::{Error, Query};

impl Session {
    /// Reads running configuration and state. The [`Query`] decides the type of the reply.
    pub async fn get<Q: Query>(&self, query: Q) -> Result<Reply<Q::Output>, Error> {
        let request = rpc::Get {
            filter: query.to_filter().to_parameter().map_err(Error::InvalidData)?,
            ..Default::default()
        };
        decode(self.send_rpc(&request).await?, |reply| query.decode(reply))
    }

    /// Reads configuration from a datastore. The [`Query`] decides the type of the reply.
    pub async fn get_config<Q: Query<Access: InConfig>>(
        &self,
        source: Datastore,
        query: Q,
    ) -> Result<Reply<Q::Output>, Error> {
        use rpc::get_config::{Source, source::ConfigSource};
        let mut request = rpc::GetConfig::new(Source::new(case_of!(source, ConfigSource)));
        request.filter = query.to_filter().to_parameter().map_err(Error::InvalidData)?;
        decode(self.send_rpc(&request).await?, |reply| query.decode(reply))
    }
}
