//! A transaction's locks. They keep the work of others from being committed or discarded here: a device
//! refuses to lock a candidate with changes in it, or running during another's trial (RFC 6241 §7.5).

use super::Caveat;
use super::method::Method;
use super::progress::Progress;
use super::timer::TICK;
use crate::Datastore::{self, Candidate, Running, Startup};
use crate::client::operations::Tried;
use crate::client::state::lock;
use crate::{Error, Reply};

impl Progress {
    pub async fn lock(&mut self) -> Result<(), Error> {
        let (session, interrupt) = (self.session.clone(), self.options.interrupt.clone());
        if lock(&session.state.trial).is_some_and(|(since, timeout)| since.elapsed() < timeout + TICK) {
            return Err(Error::CommitPending);
        }
        if self.method == Method::NoEdit {
            self.lock_against_trials().await?;
        } else {
            let edited = if self.method == Method::EditRunning { Running } else { Candidate };
            let reply = session.lock_edited(edited, &interrupt).await;
            self.note_lock(edited, reply)?;
            for datastore in self.other_locks() {
                self.try_lock(datastore).await?;
            }
        }
        match session.has_trial().await? {
            Some(true) if self.method == Method::Preview => self.caveats.push(Caveat::OnTrial),
            Some(true) => return Err(Error::CommitPending),
            Some(false) => {}
            None => self.caveats.push(Caveat::TrialUnknown),
        }
        Ok(())
    }

    fn other_locks(&self) -> Vec<Datastore> {
        let is_wanted = |datastore: &Datastore| match (datastore, self.method) {
            (_, Method::Preview) => false,
            (Startup, _) => self.options.saves && self.session.capabilities().has(":startup"),
            (_, method) => method != Method::EditRunning,
        };
        self.session.state.rules.other_locks.iter().copied().filter(is_wanted).collect()
    }

    /// With nothing to edit, only a trial matters, and not what waits in the candidate.
    async fn lock_against_trials(&mut self) -> Result<(), Error> {
        let session = self.session.clone();
        if session.state.rules.history.is_some() {
            return Ok(());
        }
        let is_doubtful = self.try_lock(Running).await?;
        if self.locks.is_empty() && session.capabilities().has(":confirmed-commit") {
            self.try_lock(Candidate).await?;
            self.caveats.extend(is_doubtful.then_some(Caveat::TrialUnknown));
        }
        Ok(())
    }

    /// Gives whether it was refused as busy, without the name of a holder.
    async fn try_lock(&mut self, datastore: Datastore) -> Result<bool, Error> {
        let tried = self.session.lock_other(datastore, &self.options.interrupt).await;
        let is_busy = matches!(tried, Ok(Tried::Busy));
        let reply = tried.map(|tried| if let Tried::Taken(reply) = tried { Some(reply) } else { None });
        self.note_lock(datastore, reply).map(|()| is_busy)
    }

    pub fn note_lock(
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
        self.locks.clear();
    }
}
