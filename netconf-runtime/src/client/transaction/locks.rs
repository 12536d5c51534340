//! A transaction's locks. They keep the work of others from being committed or discarded here: a device
//! refuses to lock a candidate with changes in it, or running during another's trial (RFC 6241 §7.5).

use super::Caveat;
use super::method::Method;
use super::progress::Progress;
use super::timer::TICK;
use crate::Datastore::{self, Candidate, Running, Startup};
use crate::client::state::lock;
use crate::{Error, Reply};

impl Progress {
    pub async fn lock(&mut self) -> Result<(), Error> {
        let (session, interrupt) = (self.session.clone(), self.options.interrupt.clone());
        if lock(&session.state.trial).is_some_and(|(since, timeout)| since.elapsed() < timeout + TICK) {
            return Err(Error::CommitPending);
        }
        let (edited, others) = self.wanted_locks();
        if let Some(datastore) = edited {
            self.note_lock(datastore, session.lock_edited(datastore, &interrupt).await)?;
        }
        for datastore in others {
            self.note_lock(datastore, session.lock_other(datastore, &interrupt).await)?;
        }
        match session.has_trial().await? {
            Some(true) if self.method == Method::Preview => self.caveats.push(Caveat::OnTrial),
            Some(true) => return Err(Error::CommitPending),
            Some(false) => {}
            None => self.caveats.push(Caveat::TrialUnknown),
        }
        Ok(())
    }

    /// The lock that is required, and those that are only tried.
    fn wanted_locks(&self) -> (Option<Datastore>, Vec<Datastore>) {
        let (possible, has) =
            (self.session.state.rules.other_locks, |it| self.session.capabilities().has(it));
        let startup = (self.options.saves && has(":startup")).then_some(Startup);
        let (edited, others) = match self.method {
            Method::ConfirmedCommit | Method::PlainCommit => (Some(Candidate), [Some(Running), startup]),
            Method::EditRunning => (Some(Running), [None, startup]),
            Method::Preview => (Some(Candidate), [None, None]),
            // Changes that wait in the candidate are no reason to stop here.
            Method::NoEdit if possible.contains(&Running) || !has(":candidate") => {
                return (None, vec![Running]);
            }
            Method::NoEdit => return (None, vec![Candidate]),
        };
        (edited, others.into_iter().flatten().filter(|datastore| possible.contains(datastore)).collect())
    }

    fn note_lock(
        &mut self,
        datastore: Datastore,
        result: Result<Option<Reply<()>>, Error>,
    ) -> Result<(), Error> {
        let Some(result) = result.transpose() else { return Ok(()) };
        self.note(result).map(|()| self.locks.push(datastore))
    }

    /// The lock on running may keep a device from rolling back. Where only a commit can write to running,
    /// the candidate's lock is enough, so no device is given that chance.
    pub async fn unlock_for_trial(&mut self) -> Result<(), Error> {
        let is_needed = self.session.capabilities().has(":writable-running")
            && !self.session.state.rules.lock_blocks_rollback;
        if is_needed { Ok(()) } else { self.unlock(Running).await }
    }

    /// Some devices let a session's own lock stand in the way of its saving.
    pub async fn unlock_for_saving(&mut self) -> Result<(), Error> {
        for datastore in [Startup, Running] {
            match self.unlock(datastore).await {
                Ok(()) | Err(Error::Device(_)) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    async fn unlock(&mut self, datastore: Datastore) -> Result<(), Error> {
        if self.locks.contains(&datastore) {
            let session = self.session.clone();
            self.note(session.unlock(datastore).await)?;
            self.locks.retain(|held| *held != datastore);
        }
        Ok(())
    }

    /// A session's end discards its edits and frees its locks (RFC 6241 §7.5 and §8.3.5.2), so that is
    /// the answer to any failure here.
    pub async fn release(&mut self) {
        let released = async {
            if self.is_staged {
                self.session.discard_changes().await?;
            }
            for datastore in self.locks.iter().rev() {
                self.session.unlock(*datastore).await?;
            }
            Ok::<_, Error>(())
        };
        if released.await.is_err() && !self.session.is_closed() {
            tracing::warn!(session = self.session.id(), "ending the session, to free a transaction's locks");
            self.session.abort();
        }
    }
}
