//! `commit`, `cancel-commit` and `discard-changes` (RFC 6241 §8.3 and §8.4).

use std::num::NonZeroU32;
use std::time::Duration;

use netconf_runtime::ietf::notification::netconf_confirmed_commit::ConfirmEvent;
use netconf_runtime::protocol::ErrorTag;

use super::parameters::{Parameters, invalid};
use super::{OK, Request};
use crate::datastores::{Cause, EmptyTrial, MOST_TOKEN_BYTES, Settled, Store, Trial};
use crate::events::base;
use crate::log::quoted;
use crate::refusal::{Outcome, Refusal};
use crate::tree::Forest;

const DEFAULT_SECONDS: u32 = 600;

pub fn commit(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    let Request { device, peer, stores, .. } = request;
    request.require("candidate")?;
    let is_confirmed = parameters.flag("confirmed")?;
    let seconds: Option<NonZeroU32> = parameters.parse("confirm-timeout", "from 1 to 4294967295 seconds")?;
    let (persist, persist_id) = (parameters.text("persist"), parameters.text("persist-id"));
    // Committing for good what was meant to be on trial could cut a device off.
    if !is_confirmed && (seconds.is_some() || persist.is_some()) {
        return Err(parameters.missing("confirmed"));
    }
    if persist.as_ref().is_some_and(|token| token.len() > MOST_TOKEN_BYTES) {
        return Err(invalid("persist", format_args!("is longer than {MOST_TOKEN_BYTES} bytes")));
    }
    parameters.finish()?;
    [Store::Running, Store::Candidate]
        .into_iter()
        .try_for_each(|store| device.state().locks.check(store, peer.id))?;
    let was_empty = continues_empty_trial(request, persist_id.as_deref()) && device.state().trial.is_none();
    let earlier = own_trial(request, persist_id.as_deref().filter(|_| !was_empty))?;
    if let Some(trial) = &earlier {
        request.check_takeover(trial, [&trial.confirmed, &stores.running])?;
    }
    request.check_candidate_is_whole()?;

    let next = match &stores.candidate {
        Some(candidate) => {
            request.editor(Store::Running, false).adopt(Store::Candidate, candidate.config.clone())?
        }
        None => Settled::new(stores.running.clone(), stores.intended.clone()),
    };
    let is_changed =
        device.install(next, if is_confirmed { Cause::Trial(peer) } else { Cause::Commit(peer) })?;

    let seconds = seconds.map_or(DEFAULT_SECONDS, NonZeroU32::get);
    let deadline = device.clock.elapsed().saturating_add(Duration::from_secs(seconds.into()));
    let mut state = device.state();
    state.empty_trials.end(peer.id, persist_id.as_deref());
    let persist = persist.or(persist_id);
    let (event, timeout) = match (is_confirmed, &earlier) {
        (true, None) if !is_changed => {
            state.empty_trials.add(EmptyTrial { deadline, session: peer.id, persist });
            return Ok(OK.into());
        }
        (true, None) => (ConfirmEvent::Start, Some(seconds)),
        (true, Some(_)) => (ConfirmEvent::Extend, Some(seconds)),
        (false, Some(_)) => (ConfirmEvent::Complete, None),
        (false, None) => return Ok(OK.into()),
    };
    state.trial = is_confirmed.then(|| {
        let (confirmed, mut authors) =
            earlier.map_or((stores.running.clone(), Default::default()), |it| (it.confirmed, it.authors));
        authors.extend(stores.candidate.iter().flat_map(|candidate| &candidate.authors));
        authors.retain(|session| state.sessions.contains_key(session));
        device.wake_at(deadline);
        Trial { confirmed, deadline, session: peer.id, user: peer.login.user.clone(), persist, authors }
    });
    device.publish(&mut state, base::confirmed_commit(device, Some(peer), event, timeout));
    Ok(OK.into())
}

pub fn cancel_commit(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    let Request { device, peer, stores, .. } = request;
    request.require("confirmed-commit")?;
    let persist_id = parameters.text("persist-id");
    parameters.finish()?;
    if persist_id.is_some() || !is_overruled(request) {
        if continues_empty_trial(request, persist_id.as_deref()) {
            device.state().empty_trials.end(peer.id, persist_id.as_deref());
            return Ok(OK.into());
        }
        let nothing = || Refusal::protocol(ErrorTag::OperationFailed, "no confirmed commit is under way");
        let trial = own_trial(request, persist_id.as_deref())?.ok_or_else(nothing)?;
        request.check_takeover(&trial, [&stores.running, &trial.confirmed])?;
    }
    // RFC 6241 §7.5: neither the token nor an administrator opens another session's lock.
    device.state().locks.check(Store::Running, peer.id)?;
    device.roll_back(Some(peer));
    Ok(OK.into())
}

pub fn discard_changes(request: &Request<'_>, parameters: Parameters) -> Outcome<String> {
    let Request { device, peer, stores, access, .. } = request;
    request.require("candidate")?;
    parameters.finish()?;
    device.state().locks.check(Store::Candidate, peer.id)?;
    // RFC 8341 §3.2.9 lets anyone discard. It need not go unnoticed.
    if let Some(candidate) =
        stores.candidate.as_ref().filter(|it| !access.may_change(&stores.running, &it.config))
    {
        tracing::warn!(user = ?quoted(&peer.login.user), session = peer.id, "changes of others were discarded");
        let fate = format!("were discarded by session {}", peer.id);
        device.tell_authors(&candidate.authors, Some(&peer.login.user), &fate);
    }
    peer.take_lost_changes();
    device.discard_candidate(&mut device.state());
    Ok(OK.into())
}

/// Whether the request is about a confirmed commit that changed nothing, and not about one under way.
fn continues_empty_trial(request: &Request<'_>, persist_id: Option<&str>) -> bool {
    let (state, session) = (request.device.state(), request.peer.id);
    state.empty_trials.has(session, persist_id, request.device.clock.elapsed())
        && !state.trial.as_ref().is_some_and(|trial| trial.is_continued_by(session, persist_id))
}

/// An administrator can cancel any confirmed commit of another user, or of a session that has gone.
fn is_overruled(request: &Request<'_>) -> bool {
    let (state, login) = (request.device.state(), &request.peer.login);
    let is_of_another =
        |trial: &Trial| trial.user != login.user || !state.sessions.contains_key(&trial.session);
    login.is_admin && state.trial.as_ref().is_some_and(is_of_another)
}

/// The confirmed commit that is under way. Fails unless this request may continue it.
fn own_trial(request: &Request<'_>, persist_id: Option<&str>) -> Outcome<Option<Trial>> {
    match (request.device.state().trial.clone(), persist_id) {
        (None, None) => Ok(None),
        (Some(trial), _) if trial.is_continued_by(request.peer.id, persist_id) => Ok(Some(trial)),
        (_, Some(_)) => Err(invalid("persist-id", "is not that of a confirmed commit under way")),
        (Some(Trial { persist, session, .. }), None) => {
            let how =
                if persist.is_some() { "give its persist-id" } else { "only that session can confirm it" };
            let message = format_args!("session {session} has begun a confirmed commit; {how}");
            Err(Refusal::protocol(ErrorTag::InUse, message).held_by(session))
        }
    }
}

impl Request<'_> {
    /// Fails once, if the candidate has lost changes of this session.
    pub fn check_candidate_is_whole(&self) -> Outcome {
        let Some(fate) = self.peer.take_lost_changes() else { return Ok(()) };
        let message = format_args!(
            "nothing was committed, since changes that this session made to the candidate {fate}"
        );
        Err(Refusal::failed(message))
    }

    /// A token may be guessed, so it gives no right to keep or undo another user's changes.
    fn check_takeover(&self, trial: &Trial, [before, after]: [&Forest; 2]) -> Outcome {
        self.access.require(trial.user == self.peer.login.user || self.access.may_change(before, after), &[])
    }
}
