//! Putting a change into the candidate, with all that is needed to check it and to go back.

use super::Caveat;
use netconf_data::plan::{Reading, with_explicit_removals};

use super::checkpoint::Checkpoint;
use super::method::Method;
use super::progress::Progress;
use super::reading::read;
use super::witness::Witness;
use crate::Datastore::Candidate;
use crate::client::dialect::TextOperations;
use crate::protocol::RpcError;
use crate::{Error, Filter, Reply, Session};

impl Progress {
    pub async fn stage(&mut self) -> Result<(), Error> {
        let (session, plan) = (self.session.clone(), self.plan.clone());
        let edit = plan.texts.is_empty().then_some(plan.edit());
        if matches!(self.method, Method::PlainCommit | Method::EditRunning) {
            self.checkpoint = Some(Checkpoint::take(&session, edit).await?);
        }
        session.check_edit(plan.edit())?;
        let witness = match self.method {
            Method::EditRunning => return Ok(()),
            Method::Preview => None,
            _ => Witness::before(&session, edit).await?,
        };
        self.is_staged = true;
        if !plan.edit().is_empty() {
            self.send_edit().await?;
        }
        if !plan.texts.is_empty() {
            self.load_texts().await?;
        }
        let ignored = session.state.rules.ignored_warning;
        let says_so = |it: &&RpcError| {
            it.message.as_ref().zip(ignored).is_some_and(|(text, phrase)| text.contains(phrase))
        };
        if let Some(warning) = self.warnings.iter().find(says_so) {
            return Err(Error::NotCarriedOut {
                cause: format!("it leaves out a part of the change: {warning}"),
            });
        }
        if let Some(witness) = witness {
            self.witness = witness.after(&session).await?;
        }
        Ok(())
    }

    /// For sending the edit, which [`Self::stage`] has checked.
    pub fn unchecked(&self) -> Session {
        self.session.without_capability_checks().without_value_checks()
    }

    async fn send_edit(&mut self) -> Result<(), Error> {
        let (session, plan) = (self.unchecked(), self.plan.clone());
        if session.state.rules.needs_explicit_removals
            && let Some(reading) = Reading::of_edit(plan.edit())
        {
            let before = read(&reading, &session).await?;
            let explicit = with_explicit_removals(plan.edit(), &before);
            // A default that nobody set cannot be deleted, so this has `remove` whatever the base version.
            return self.note(session.edit_config(Candidate, explicit).await);
        }
        self.note(session.edit_config(Candidate, plan.edit()).await)
    }

    async fn load_texts(&mut self) -> Result<(), Error> {
        let (session, plan) = (self.session.clone(), self.plan.clone());
        let operations = text_operations(&session)?;
        for text in &plan.texts {
            self.note(session.call_xml((operations.load)(text)?).await.map(Reply::of_warnings))?;
        }
        let reply = session.call_xml(operations.compare.into()).await?;
        let comparison = (operations.differences)(reply.as_str()).map_err(Error::InvalidReply)?;
        if plan.comparison.as_ref().is_some_and(|planned| *planned != comparison) {
            return Err(Error::DataChanged { changes: format!("the text would now do this:\n{comparison}") });
        }
        self.comparison = Some(comparison);
        match session.get_config(Candidate, Filter::all()).await {
            Ok(candidate) => {
                let paths = (operations.deactivated)(candidate.as_xml(), &plan.texts.join("\n"));
                self.caveats.extend(paths.into_iter().map(Caveat::Deactivated));
            }
            Err(Error::Device(_)) => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }
}

pub(super) fn text_operations(session: &Session) -> Result<TextOperations, Error> {
    session.state.rules.text.filter(|_| session.capabilities().has(":candidate")).ok_or_else(|| {
        Error::Settings(format!(
            "a device of the dialect {} takes no configuration as text",
            session.dialect()
        ))
    })
}
