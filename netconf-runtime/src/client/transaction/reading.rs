//! Reading the data that a transaction builds on.

use netconf_data::plan::Reading;
use netconf_data::reply::Snapshot;

use crate::client::WithSystem;
use crate::{Datastore, Error, Reply, Session, diff};

/// A value that cannot be read would look unset, so nothing is built on a reply that has one.
pub(super) async fn read(reading: &Reading, session: &Session) -> Result<Snapshot, Error> {
    let reply = session.get_config(Datastore::Running, reading.clone()).await?;
    let annotations = reply.annotations().to_vec();
    Ok(reply.readable()?.with_annotations(&annotations))
}

/// Whether startup lacks something that running has here. A device that does not show it counts as saved.
pub(super) async fn is_unsaved(reading: &Reading, session: &Session, running: &Snapshot) -> bool {
    if !session.capabilities().has(":startup") {
        return false;
    }
    let startup = session.get_config(Datastore::Startup, reading.clone()).await.and_then(Reply::readable);
    startup.is_ok_and(|startup| !diff(&startup, running).is_empty())
}

/// Only what clients set, from a device that shows its own configuration beside that.
pub(super) async fn read_without_system(
    reading: &Reading,
    session: &Session,
) -> Result<Option<Snapshot>, Error> {
    if !session.capabilities().with_system().is_some_and(|modes| modes.supports(WithSystem::Trim)) {
        return Ok(None);
    }
    let read = session.get_config(Datastore::Running, reading.clone()).with_system(WithSystem::Trim);
    read.await?.readable().map(Some)
}
