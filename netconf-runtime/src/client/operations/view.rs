//! Reading every instance of a derived struct.

use super::Datastore;
use crate::client::{Reply, Session};
use crate::path::{InConfig, Place, UniquePlace};
use crate::{Error, View};

impl Session {
    /// Reads the fields of a [`View`] from every instance of its place in a datastore.
    ///
    /// To get state too, give [`View::all`] to [`Self::get`].
    pub async fn get_all<V>(&self, source: Datastore) -> Result<Reply<Vec<V>>, Error>
    where
        V: View<At: UniquePlace + Place<Access: InConfig>>,
    {
        self.get_config(source, V::all()).await
    }
}
