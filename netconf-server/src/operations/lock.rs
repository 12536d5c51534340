//! Locks, partial locks (RFC 5717), and the ends of sessions.

use std::collections::HashSet;

use netconf_runtime::protocol::ErrorTag;
use netconf_runtime::xml::Writer;
use netconf_runtime::{InstanceId, XPath};

use super::parameters::{Parameters, invalid};
use super::{OK, Request};
use crate::datastores::{PartialLock, Store};
use crate::log::quoted;
use crate::memory::path_bytes;
use crate::namespace::PARTIAL_LOCK;
use crate::peer::Ending;
use crate::read::Filter;
use crate::refusal::{Outcome, Refusal};
use crate::tree::PathSet;

/// RFC 6241 §7.5.
pub fn lock(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    let (store, session) = (parameters.store("target", &request.device.settings)?, request.peer.id);
    parameters.finish()?;
    let mut state = request.device.state();
    if let Some(holder) = state.locks.holder(store) {
        return Err(denied(holder, format_args!("session {holder} has locked {}", store.name())));
    }
    if store == Store::Candidate && state.stores.candidate.is_some() {
        return Err(denied(0, format_args!("the candidate has changes that are not committed or discarded")));
    }
    if store == Store::Running {
        if let Some(holder) = state.locks.partial.values().next().map(|lock| lock.session) {
            return Err(denied(holder, format_args!("session {holder} has locked a part of running")));
        }
        if let Some(holder) = state.trial.as_ref().map(|trial| trial.session).filter(|it| *it != session) {
            let open = if state.sessions.contains_key(&holder) { holder } else { 0 };
            return Err(denied(open, format_args!("session {holder} has begun a confirmed commit")));
        }
    }
    if store == Store::Candidate {
        // The session begins anew.
        request.peer.take_lost_changes();
    }
    state.locks.global.insert(store, (session, request.device.clock.date()));
    Ok(OK.into())
}

pub fn unlock(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    let store = parameters.store("target", &request.device.settings)?;
    parameters.finish()?;
    let mut state = request.device.state();
    match state.locks.holder(store) {
        None => {
            return Err(Refusal::protocol(
                ErrorTag::OperationFailed,
                format_args!("{} is not locked", store.name()),
            ));
        }
        Some(holder) if holder != request.peer.id => {
            return Err(denied(holder, format_args!("the lock on {} is session {holder}'s", store.name())));
        }
        Some(_) => drop(state.locks.global.remove(&store)),
    }
    // RFC 6241 §8.3.5.2.
    if store == Store::Candidate {
        request.device.discard_candidate(&mut state);
    }
    Ok(OK.into())
}

pub fn partial_lock(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    let Request { device, peer, .. } = request;
    request.require("writable-running")?;
    let selects: Vec<_> =
        parameters.take_all("select").iter().map(|it| it.xpath(it.text().trim_ascii())).collect();
    if selects.is_empty() {
        return Err(parameters.missing("select"));
    }
    parameters.finish()?;
    request.check_no_trial("locks")?;
    let nodes = scope(request, &selects)?;
    if nodes.is_empty() {
        return Err(Refusal::failed("the expressions select no node").app_tag("no-matches"));
    }

    let share = peer.account.keep(request.source.len() + nodes.iter().map(path_bytes).sum::<usize>())?;
    let locks = &mut device.state().locks;
    let wanted = PathSet::of(&nodes);
    let overlaps = |other: &&PartialLock| {
        let is_shared = |node: &InstanceId| wanted.covers(node.steps()) || wanted.reaches_into(node.steps());
        other.session != peer.id && other.nodes.iter().any(is_shared)
    };
    if let Some(holder) =
        locks.holder(Store::Running).or(locks.partial.values().find(overlaps).map(|it| it.session))
    {
        return Err(denied(holder, format_args!("session {holder} has locked some of these nodes")));
    }
    let limit = device.settings.limits.partial_locks;
    if locks.partial.values().filter(|lock| lock.session == peer.id).count() >= limit {
        return Err(Refusal::protocol(
            ErrorTag::ResourceDenied,
            format_args!("a session has at most {limit} partial locks"),
        ));
    }
    locks.last_partial_id = locks.last_partial_id.wrapping_add(1);
    let mut reply = Writer::new();
    reply.start("lock-id").namespace("", PARTIAL_LOCK).text(locks.last_partial_id).end();
    for node in &nodes {
        reply.start("locked-node").namespace("", PARTIAL_LOCK).xpath(&node.to_xpath()).end();
    }
    let reply = reply.finish()?;
    locks.partial.insert(
        locks.last_partial_id,
        PartialLock { session: peer.id, since: device.clock.date(), selects, nodes, _share: share },
    );
    Ok(reply)
}

/// The nodes that the expressions select among those that the user can read.
fn scope(request: &Request<'_>, selects: &[XPath]) -> Outcome<Vec<InstanceId>> {
    let (model, mut nodes, mut seen) = (&request.device.model, Vec::new(), HashSet::new());
    let work = request.device.settings.limits.filter_work / selects.len() as u64;
    let readable = request.stores.intended.map(|tree| request.access.prune(tree));
    for select in selects {
        let filter = Filter::xpath(select, model)?;
        if !filter.selects_nodes() {
            return Err(invalid("select", "must give a node set").app_tag("not-a-node-set"));
        }
        for tree in readable.iter() {
            nodes.extend(
                filter.paths(model, tree, work)?.into_iter().filter(|node| seen.insert(node.clone())),
            );
        }
    }
    Ok(nodes)
}

pub fn partial_unlock(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    let id = parameters.need_number("lock-id")?;
    parameters.finish()?;
    let partial = &mut request.device.state().locks.partial;
    partial
        .get(&id)
        .filter(|lock| lock.session == request.peer.id)
        .ok_or_else(|| invalid("lock-id", "is no lock of this session"))?;
    partial.remove(&id);
    Ok(OK.into())
}

/// Its locks are free by the time that the client has the reply.
pub fn close_session(request: &Request<'_>, parameters: Parameters) -> Outcome<String> {
    parameters.finish()?;
    request.device.end_session(request.peer, Ending::Closed);
    Ok(OK.into())
}

/// RFC 6241 §7.9.
pub fn kill_session(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    let id = parameters.need_number("session-id")?;
    parameters.finish()?;
    let victim = request.device.state().sessions.get(&id).cloned().filter(|_| id != request.peer.id);
    let victim = victim.ok_or_else(|| invalid("session-id", "must be that of another open session"))?;
    tracing::info!(user = ?quoted(&request.peer.login.user), session = request.peer.id, victim = id, "a session was killed");
    request.device.end_session(&victim, Ending::KilledBy(request.peer.id));
    victim.cut_off();
    Ok(OK.into())
}

fn denied(holder: u32, message: std::fmt::Arguments<'_>) -> Refusal {
    Refusal::protocol(ErrorTag::LockDenied, message).held_by(holder)
}
