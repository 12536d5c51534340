//! Reading every instance of a derived struct.

use super::{Datastore, Get};
use crate::client::Session;
use crate::path::{InConfig, Place, UniquePlace};
use crate::{Everywhere, View};

impl Session {
    /// Reads the fields of a [`View`] from every instance of its place in a datastore.
    ///
    /// To get state too, give [`View::all`] to [`Self::get`].
    pub fn get_all<V>(&self, source: Datastore) -> Get<'_, Everywhere<V>>
    where
        V: View<At: UniquePlace + Place<Access: InConfig>>,
    {
        self.get_config(source, V::all())
    }
}
