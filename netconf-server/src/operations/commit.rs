//! `commit`, `cancel-commit` and `discard-changes` (RFC 6241 §8.3 and §8.4).

use std::num::NonZeroU32;
use std::time::Duration;

use netconf_runtime::ietf::notification::netconf_confirmed_commit::ConfirmEvent;
use netconf_runtime::protocol::ErrorTag;

use super::parameters::{Parameters, invalid};
use super::{OK, Request};
use crate::datastores::{Cause, Store, Trial};
use crate::events::base;
use crate::refusal::{Outcome, Refusal};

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
    parameters.finish()?;
    [Store::Running, Store::Candidate]
        .into_iter()
        .try_for_each(|store| device.state().locks.check(store, peer.id))?;
    let earlier = own_trial(request, persist_id)?;

    let next = match &stores.candidate {
        Some(candidate) => request.editor(Store::Running, false).adopt(candidate.clone())?,
        None => device.settle_regardless(stores.running.clone(), &stores.system),
    };
    device.install(next, if is_confirmed { Cause::Trial(peer) } else { Cause::Commit(peer) })?;

    let seconds = seconds.map_or(DEFAULT_SECONDS, NonZeroU32::get);
    let event = match (is_confirmed, &earlier) {
        (true, None) => base::confirmed_commit(device, Some(peer), ConfirmEvent::Start, Some(seconds)),
        (true, Some(_)) => base::confirmed_commit(device, Some(peer), ConfirmEvent::Extend, Some(seconds)),
        (false, Some(_)) => base::confirmed_commit(device, Some(peer), ConfirmEvent::Complete, None),
        (false, None) => return Ok(OK.into()),
    };
    let (before, token) =
        earlier.map_or((stores.running.clone(), None), |trial| (trial.before, trial.persist));
    let deadline = device.clock.elapsed().saturating_add(Duration::from_secs(seconds.into()));
    let mut state = device.state();
    state.trial =
        is_confirmed.then(|| Trial { before, deadline, session: peer.id, persist: persist.or(token) });
    if is_confirmed {
        device.wake_at(deadline);
    }
    device.publish(&mut state, event);
    Ok(OK.into())
}

pub fn cancel_commit(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    request.require("confirmed-commit")?;
    let persist_id = parameters.text("persist-id");
    parameters.finish()?;
    let nothing = || Refusal::protocol(ErrorTag::OperationFailed, "no confirmed commit is under way");
    own_trial(request, persist_id)?.ok_or_else(nothing)?;
    // RFC 6241 §7.5: the token does not open another session's lock.
    request.device.state().locks.check(Store::Running, request.peer.id)?;
    request.device.roll_back(Some(request.peer));
    Ok(OK.into())
}

pub fn discard_changes(request: &Request<'_>, parameters: Parameters) -> Outcome<String> {
    request.require("candidate")?;
    parameters.finish()?;
    let mut state = request.device.state();
    state.locks.check(Store::Candidate, request.peer.id)?;
    request.device.update(&mut state, |stores| stores.candidate = None);
    Ok(OK.into())
}

/// The confirmed commit that is under way. Fails unless this request may continue it.
fn own_trial(request: &Request<'_>, persist_id: Option<String>) -> Outcome<Option<Trial>> {
    let trial = request.device.state().trial.clone();
    match (&trial, persist_id) {
        (None, None) => Ok(None),
        (Some(Trial { persist: Some(token), .. }), Some(id)) if *token == id => Ok(trial),
        (_, Some(_)) => Err(invalid("persist-id", "is not that of a confirmed commit under way")),
        (Some(Trial { persist: None, session, .. }), None) if *session == request.peer.id => Ok(trial),
        (Some(Trial { persist, session, .. }), None) => {
            let how = if persist.is_some() { "give its persist-id" } else { "only that session can end it" };
            let message = format_args!("session {session} has begun a confirmed commit; {how}");
            Err(Refusal::protocol(ErrorTag::InUse, message).held_by(*session))
        }
    }
}
