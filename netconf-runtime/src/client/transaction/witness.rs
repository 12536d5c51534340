//! Reading the device, to tell whether it has a change. An ok to a commit does not show that: a device
//! that has undone a trial says ok to the confirmation too.

use netconf_data::plan::{fingerprint, scope};

use crate::{Datastore, Edit, Error, Filter, Session};

/// The part of the candidate that a change is about, as it was before and after the change.
#[derive(Clone)]
pub(super) struct Witness {
    scope: Filter,
    old: u64,
    new: u64,
}

/// What a datastore has.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Seen {
    Old,
    New,
    /// The device may rewrite a change when it commits it.
    Neither,
}

impl Seen {
    /// From fingerprints, which are `None` where a read was refused. A change that reads as the old
    /// configuration does is seen as that.
    pub fn of(now: u64, old: Option<u64>, new: Option<u64>) -> Self {
        match Some(now) {
            now if now == old => Self::Old,
            now if now == new => Self::New,
            _ => Self::Neither,
        }
    }
}

impl Witness {
    /// Reads the candidate before an edit, or before a change of unknown extent. `None` if that is refused.
    pub async fn before(session: &Session, edit: Option<&Edit>) -> Result<Option<Self>, Error> {
        let scope = edit.map_or_else(Filter::all, scope);
        let old = read(session, Datastore::Candidate, &scope).await?;
        Ok(old.map(|old| Self { scope, old, new: old }))
    }

    /// Reads the candidate after the change. `None` if that is refused.
    pub async fn after(self, session: &Session) -> Result<Option<Self>, Error> {
        let new = read(session, Datastore::Candidate, &self.scope).await?;
        Ok(new.map(|new| Self { new, ..self }))
    }

    /// Whether the change showed in the candidate. If not, no read can tell old from new.
    pub fn can_tell(&self) -> bool {
        self.old != self.new
    }

    /// `None` if the read is refused.
    pub async fn look(&self, session: &Session, source: Datastore) -> Result<Option<Seen>, Error> {
        let now = read(session, source, &self.scope).await?;
        Ok(now.map(|now| Seen::of(now, Some(self.old), Some(self.new))))
    }
}

/// `None` if the read is refused.
pub(super) async fn read(session: &Session, source: Datastore, scope: &Filter) -> Result<Option<u64>, Error> {
    match fingerprint_of(session, source, scope).await {
        Err(Error::Device(_) | Error::InvalidReply(_) | Error::InvalidData(_)) => Ok(None),
        result => result.map(Some),
    }
}

/// Of a part of a datastore.
pub(in crate::client) async fn fingerprint_of(
    session: &Session,
    source: Datastore,
    scope: &Filter,
) -> Result<u64, Error> {
    let xml = session.get_config(source, scope.clone()).await?.strict()?;
    fingerprint(xml.as_xml(), None).map_err(Error::InvalidReply)
}
