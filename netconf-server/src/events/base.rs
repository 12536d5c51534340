//! The base events (RFC 6470).

use super::Event;
use crate::datastores::Store;
use crate::device::Device;
use crate::markup::Markup;
use crate::peer::{Ending, Peer};
use crate::tree::Change;

/// An event is kept for replay, so one of more changes lists none, as RFC 6470 allows.
const MOST_EDITS: usize = 256;

pub fn config_change(device: &Device, store: Store, peer: Option<&Peer>, changes: Vec<Change>) -> Event {
    let event = event(device, "netconf-config-change", |out| {
        out.element("changed-by", |out| match peer {
            Some(peer) => session(out, peer),
            None => out.leaf("server", ""),
        });
        out.leaf("datastore", store.name());
    });
    if changes.len() > MOST_EDITS { event } else { Event { changes, ..event } }
}

pub fn session_start(device: &Device, peer: &Peer) -> Event {
    event(device, "netconf-session-start", |out| session(out, peer))
}

pub fn session_end(device: &Device, peer: &Peer, ending: Ending) -> Event {
    event(device, "netconf-session-end", |out| {
        session(out, peer);
        let reason = match ending {
            Ending::Closed => "closed",
            Ending::KilledBy(killer) => (out.leaf("killed-by", killer), "killed").1,
            Ending::Dropped => "dropped",
            Ending::Timeout => "timeout",
            Ending::BadHello => "bad-hello",
            Ending::Other => "other",
        };
        out.leaf("termination-reason", reason);
    })
}

pub fn confirmed_commit(device: &Device, peer: Option<&Peer>, what: &str, seconds: Option<u32>) -> Event {
    event(device, "netconf-confirmed-commit", |out| {
        peer.into_iter().for_each(|peer| session(out, peer));
        out.leaf("confirm-event", what);
        out.leaves("timeout", seconds);
    })
}

fn event(device: &Device, name: &str, content: impl FnOnce(&mut Markup)) -> Event {
    let mut out = Markup::default();
    content(&mut out);
    Event::new(device, device.model.notification(name), out.0)
}

fn session(out: &mut Markup, peer: &Peer) {
    out.leaf("username", &peer.login.user);
    out.leaf("session-id", peer.id);
    out.leaves("source-host", peer.login.host);
}
