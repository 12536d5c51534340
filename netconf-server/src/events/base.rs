//! The base events (RFC 6470).

use netconf_runtime::edit::Change;
use netconf_runtime::ietf::notification::netconf_config_change::changed_by::{
    ServerOrUser, server_or_user::ByUser,
};
use netconf_runtime::ietf::notification::netconf_confirmed_commit::ConfirmEvent;
use netconf_runtime::ietf::notification::netconf_session_end::TerminationReason;
use netconf_runtime::ietf::notification::{
    NetconfConfigChange, NetconfConfirmedCommit, NetconfSessionEnd, NetconfSessionStart,
};

use super::Event;
use crate::datastores::Store;
use crate::device::Device;
use crate::memory::path_bytes;
use crate::peer::{Ending, Peer};

/// An event is kept for replay, so one of more changes lists none, as RFC 6470 allows.
const MOST_EDITS: usize = 256;
/// Nor does one whose paths take more memory.
const MOST_BYTES: usize = 512 << 10;

pub fn config_change(device: &Device, store: Store, peer: Option<&Peer>, changes: Vec<Change>) -> Event {
    let mut content = NetconfConfigChange { datastore: store.name().parse().ok(), ..Default::default() };
    content.changed_by.server_or_user = Some(match peer.map(session) {
        Some(user) => ServerOrUser::ByUser(user),
        None => ServerOrUser::Server,
    });
    let event = Event::new(device, &content);
    let bytes = || changes.iter().map(|change| path_bytes(&change.path)).sum::<usize>();
    if changes.len() > MOST_EDITS || bytes() > MOST_BYTES { event } else { Event { changes, ..event } }
}

pub fn session_start(device: &Device, peer: &Peer) -> Event {
    let ByUser { username, session_id, source_host } = session(peer);
    Event::new(device, &NetconfSessionStart { username, session_id, source_host })
}

pub fn session_end(device: &Device, peer: &Peer, ending: Ending) -> Event {
    let ByUser { username, session_id, source_host } = session(peer);
    let termination_reason = Some(match ending {
        Ending::Closed => TerminationReason::Closed,
        Ending::KilledBy(_) => TerminationReason::Killed,
        Ending::Dropped => TerminationReason::Dropped,
        Ending::Timeout => TerminationReason::Timeout,
        Ending::BadHello => TerminationReason::BadHello,
        Ending::Other => TerminationReason::Other,
    });
    let killed_by = if let Ending::KilledBy(killer) = ending { Some(killer) } else { None };
    Event::new(
        device,
        &NetconfSessionEnd { username, session_id, source_host, killed_by, termination_reason },
    )
}

pub fn confirmed_commit(
    device: &Device,
    peer: Option<&Peer>,
    what: ConfirmEvent,
    timeout: Option<u32>,
) -> Event {
    let ByUser { username, session_id, source_host } = peer.map(session).unwrap_or_default();
    Event::new(
        device,
        &NetconfConfirmedCommit { username, session_id, source_host, confirm_event: Some(what), timeout },
    )
}

fn session(peer: &Peer) -> ByUser {
    ByUser {
        username: Some(peer.login.user.clone()),
        session_id: Some(peer.id),
        source_host: peer.login.host.map(Into::into),
    }
}
