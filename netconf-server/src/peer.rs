//! A session as the rest of the server knows it, from its admission to the release of what it holds.

use std::net::IpAddr;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use netconf_runtime::protocol::ErrorTag;
use netconf_runtime::{Identity, xml};
use tokio::sync::watch;

use crate::access::Access;
use crate::datastores::{Datastores, Store};
use crate::device::{Device, Phase};
use crate::events::{Outbox, base};
use crate::log::quoted;
use crate::memory::Account;
use crate::refusal::{Outcome, Refusal};
use crate::sync::lock;

/// Administrators can have this many sessions, however many others have.
const ADMIN_SESSIONS: usize = 8;

/// Who is at the other end of a transport.
#[derive(Clone)]
pub struct Login {
    pub user: String,
    pub is_admin: bool,
    pub host: Option<IpAddr>,
    /// An identity of `ietf-netconf-monitoring`.
    pub transport: Option<Identity>,
    pub connection: Arc<Connection>,
}

/// What a listener and the sessions on one of its connections know of each other.
#[derive(Default)]
pub struct Connection {
    pub sessions: AtomicU32,
    /// It has one of the last file descriptors, which are for administrators.
    pub is_reserved: bool,
}

/// A session.
pub struct Peer {
    pub id: u32,
    pub login: Login,
    pub since: SystemTime,
    pub counters: Counters,
    pub outbox: Outbox,
    pub account: Arc<Account>,
    /// Whether it has got past the hello.
    pub is_started: AtomicBool,
    pub is_cut_off: watch::Sender<bool>,
    access: Mutex<Option<Arc<Access>>>,
    lost_changes: Mutex<Option<String>>,
}

/// RFC 6022's `common-counters`.
#[derive(Default)]
pub struct Counters {
    pub in_rpcs: AtomicU32,
    pub in_bad_rpcs: AtomicU32,
    pub out_rpc_errors: AtomicU32,
    pub out_notifications: AtomicU32,
}

/// RFC 6470's `termination-reason`.
#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Closed,
    KilledBy(u32),
    Dropped,
    Timeout,
    BadHello,
    Other,
}

impl Device {
    pub fn login(&self, user: &str, host: Option<IpAddr>, transport: Option<Identity>) -> Login {
        let is_admin = self.settings.admins.contains(user);
        Login { user: user.into(), is_admin, host, transport, connection: Arc::default() }
    }

    pub fn admit(&self, login: Login, outbox: Outbox) -> Outcome<Arc<Peer>> {
        let (mut state, limit) = (self.state(), self.settings.limits.sessions);
        if *self.phase.borrow() == Phase::ShutDown {
            return Err(Refusal::protocol(ErrorTag::OperationFailed, "the server has shut down"));
        }
        // RFC 6241 §2.2, and RFC 6242 §3.
        xml::check_text(&login.user).map_err(|cause| {
            Refusal::protocol(ErrorTag::AccessDenied, format_args!("the user's name is not allowed: {cause}"))
        })?;
        if login.connection.is_reserved && !login.is_admin {
            let message = "the server has run out of file descriptors; try again later";
            return Err(Refusal::protocol(ErrorTag::ResourceDenied, message));
        }
        let admins = || state.sessions.values().filter(|peer| peer.login.is_admin).count();
        if state.sessions.len() >= limit && !(login.is_admin && admins() < ADMIN_SESSIONS.min(limit)) {
            let message = format_args!("the server has its limit of {limit} sessions; try again later");
            return Err(Refusal::protocol(ErrorTag::ResourceDenied, message));
        }
        let mut unused = (state.last_session_id..=u32::MAX).skip(1).chain(1..);
        let id = unused.find(|id| !state.sessions.contains_key(id)).unwrap_or(1);
        let (counters, lost_changes, is_started, is_cut_off, access) = Default::default();
        login.connection.sessions.fetch_add(1, Relaxed);
        let peer = Arc::new(Peer {
            id,
            account: self.memory.account(&login),
            login,
            since: self.clock.date(),
            counters,
            outbox,
            lost_changes,
            is_started,
            is_cut_off,
            access,
        });
        state.last_session_id = id;
        state.sessions.insert(id, peer.clone());
        self.statistics.in_sessions.fetch_add(1, Relaxed);
        Ok(peer)
    }

    /// Releases all that a session holds, unless that is done already. The caller holds the turn.
    pub fn end_session(self: &Arc<Self>, peer: &Peer, ending: Ending) {
        let mut state = self.state();
        if state.sessions.remove(&peer.id).is_none() {
            return;
        }
        tracing::debug!(session = peer.id, user = ?quoted(&peer.login.user), "a session ended");
        peer.login.connection.sessions.fetch_sub(1, Relaxed);
        state.events.end_session(peer.id);
        // RFC 6241 §8.3.5.2.
        if state.locks.holder(Store::Candidate) == Some(peer.id) {
            self.discard_candidate(&mut state);
        }
        state.locks.release_all(peer.id);
        let ends_trial =
            state.trial.as_ref().is_some_and(|trial| trial.session == peer.id && trial.persist.is_none());
        drop(state);
        if ends_trial {
            self.roll_back(Some(peer));
        }
        match ending {
            Ending::BadHello => _ = self.statistics.in_bad_hellos.fetch_add(1, Relaxed),
            Ending::Closed | Ending::KilledBy(_) => {}
            _ => _ = self.statistics.dropped_sessions.fetch_add(1, Relaxed),
        }
        if peer.is_started.load(Relaxed) || ending == Ending::BadHello {
            self.publish(&mut self.state(), base::session_end(self, peer, ending));
        }
    }

    /// Counts something for a session and for the server.
    pub fn count(&self, peer: &Peer, counter: fn(&Counters) -> &AtomicU32) {
        for counters in [&peer.counters, &self.statistics.all_sessions] {
            counter(counters).fetch_add(1, Relaxed);
        }
    }
}

impl Peer {
    /// What it may do under the rules of that moment.
    pub fn access(&self, stores: &Datastores) -> Outcome<Arc<Access>> {
        let mut known = lock(&self.access);
        match known.as_ref().filter(|access| Arc::ptr_eq(&access.policy, &stores.policy)) {
            Some(access) => Ok(access.clone()),
            None => {
                let access = Access::new(stores.policy.clone(), &self.login.user, self.login.is_admin)?;
                Ok(known.insert(access.into()).clone())
            }
        }
    }

    /// Notes why changes that it made to the candidate are gone, for its next commit to be told.
    pub fn note_lost_changes(&self, fate: &str) {
        *lock(&self.lost_changes) = Some(fate.into());
    }

    /// Gives that note, if there is one, and forgets it.
    pub fn take_lost_changes(&self) -> Option<String> {
        lock(&self.lost_changes).take()
    }

    /// Makes its task drop the transport at once.
    pub fn cut_off(&self) {
        self.is_cut_off.send_replace(true);
    }
}
