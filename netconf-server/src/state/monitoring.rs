//! What the server says of its sessions, locks and schemas (RFC 6022), and of what it denied (RFC 8341).

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use netconf_runtime::ietf::identity::ietf_netconf_monitoring::YANG;
use netconf_runtime::ietf::netconf_state::datastores::datastore::locks::{GlobalLock, LockType, PartialLock};
use netconf_runtime::ietf::netconf_state::datastores::{Datastore, datastore};
use netconf_runtime::ietf::netconf_state::schemas::Schema;
use netconf_runtime::ietf::netconf_state::schemas::schema::Location;
use netconf_runtime::ietf::netconf_state::sessions::Session;
use netconf_runtime::ietf::typedef::ietf_inet_types::Host;
use netconf_runtime::ietf::typedef::ietf_netconf_monitoring::NetconfDatastoreType;
use netconf_runtime::ietf::{Nacm, NetconfState, netconf_state};

use crate::access::Access;
use crate::datastores::{self, Locks, Store};
use crate::device::{Device, Statistics};
use crate::model::Source;
use crate::peer::Peer;
use crate::tree::writable_part;

pub fn netconf_state(device: &Device, access: &Access) -> NetconfState {
    let mut state = NetconfState::default();
    state.capabilities.capability = device.capabilities.iter().map(|it| it.as_str().into()).collect();
    state.schemas.schema = device.model.sources().map(schema).collect();
    *state.statistics = statistics(device);
    let shared = device.state();
    let stores = Store::ALL.into_iter().filter(|store| store.exists(&device.settings));
    state.datastores.datastore = stores.filter_map(|store| datastore(store, &shared.locks, access)).collect();
    let started = shared.sessions.values().filter(|peer| peer.is_started.load(Relaxed));
    state.sessions.session = started.map(|peer| session(peer)).collect();
    state
}

pub fn denials(statistics: &Statistics) -> Nacm {
    Nacm {
        denied_operations: count(&statistics.denied_operations),
        denied_data_writes: count(&statistics.denied_data_writes),
        denied_notifications: count(&statistics.denied_notifications),
        ..Nacm::default()
    }
}

/// `None` for one that RFC 6022 does not know.
fn datastore(store: Store, locks: &Locks, access: &Access) -> Option<Datastore> {
    let lock_type = match locks.global.get(&store) {
        Some((session, since)) => {
            let lock = GlobalLock { locked_by_session: Some(*session), locked_time: Some((*since).into()) };
            Some(LockType::GlobalLock(lock.into()))
        }
        None if store == Store::Running && !locks.partial.is_empty() => Some(LockType::PartialLock(
            locks.partial.iter().map(|(id, lock)| partial_lock(*id, lock, access)).collect(),
        )),
        None => None,
    };
    let locks = lock_type.is_some().then(|| Box::new(datastore::Locks { lock_type }));
    Some(Datastore { locks, ..Datastore::new(store.name().parse::<NetconfDatastoreType>().ok()?) })
}

fn partial_lock(id: u32, lock: &datastores::PartialLock, access: &Access) -> PartialLock {
    // Both the nodes and the expressions tell of the data that is locked.
    let seen: Vec<_> =
        lock.nodes.iter().filter(|node| access.can_see(node.steps())).map(writable_part).collect();
    PartialLock {
        locked_by_session: Some(lock.session),
        locked_time: Some(lock.since.into()),
        select: if seen.len() == lock.nodes.len() { lock.selects.clone() } else { Vec::new() },
        locked_node: seen.into_iter().filter(|node| !node.is_root()).collect(),
        ..PartialLock::new(id)
    }
}

fn schema(source: Source) -> Schema {
    Schema {
        namespace: Some(source.namespace.into()),
        location: vec![Location::Netconf],
        ..Schema::new(source.name, source.version, YANG)
    }
}

fn session(peer: &Peer) -> Session {
    Session {
        transport: peer.login.transport.clone(),
        username: Some(peer.login.user.clone()),
        source_host: peer.login.host.map(|host| Host::IpAddress(host.into())),
        login_time: Some(peer.since.into()),
        in_rpcs: count(&peer.counters.in_rpcs),
        in_bad_rpcs: count(&peer.counters.in_bad_rpcs),
        out_rpc_errors: count(&peer.counters.out_rpc_errors),
        out_notifications: count(&peer.counters.out_notifications),
        ..Session::new(peer.id)
    }
}

fn statistics(device: &Device) -> netconf_state::Statistics {
    let Statistics { all_sessions, in_bad_hellos, in_sessions, dropped_sessions, .. } = &device.statistics;
    netconf_state::Statistics {
        netconf_start_time: Some(device.started.into()),
        in_bad_hellos: count(in_bad_hellos),
        in_sessions: count(in_sessions),
        dropped_sessions: count(dropped_sessions),
        in_rpcs: count(&all_sessions.in_rpcs),
        in_bad_rpcs: count(&all_sessions.in_bad_rpcs),
        out_rpc_errors: count(&all_sessions.out_rpc_errors),
        out_notifications: count(&all_sessions.out_notifications),
    }
}

fn count(counter: &AtomicU32) -> Option<u32> {
    Some(counter.load(Relaxed))
}
