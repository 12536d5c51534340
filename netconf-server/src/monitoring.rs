//! State: the program's, and what the server says of itself (RFC 6022, 8525, 5277, 8639 and 8341).

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use netconf_runtime::__private::engine::Step;
use netconf_runtime::{DateTime, InstanceId, Tree};

use crate::access::Access;
use crate::datastores::{Datastores, Store};
use crate::device::Device;
use crate::handlers::is_wild;
use crate::hooks::guarded;
use crate::markup::Markup;
use crate::model::{modules_state, yang_library};
use crate::namespace::MONITORING;
use crate::peer::Counters;
use crate::read::Filter;
use crate::refusal::Outcome;
use crate::tree::{Forest, Instance, Selection, overlay};

type Writer = fn(&Device, &Access, &mut Markup);

const OWN_STATE: [(&str, &str, Writer); 7] = [
    ("ietf-netconf-monitoring", "netconf-state", netconf_state),
    ("ietf-netconf-acm", "nacm", denials),
    ("ietf-yang-library", "yang-library", |it, _, out| yang_library(out, &it.model, &it.settings)),
    ("ietf-yang-library", "modules-state", |it, _, out| modules_state(out, &it.model, &it.settings)),
    ("nc-notifications", "netconf", |it, _, out| it.state().events.write_legacy_streams(out)),
    ("ietf-subscribed-notifications", "streams", |it, _, out| it.state().events.write_streams(out)),
    ("ietf-subscribed-notifications", "subscriptions", |it, _, out| {
        it.state().events.write_subscriptions(out)
    }),
];

impl Device {
    /// All the state that a filter may need. No provider is asked for more.
    pub fn state_for(&self, stores: &Datastores, access: &Access, filter: &Filter) -> Outcome<Forest> {
        let mut state = stores.state.clone();
        let mut configured = None;
        for provider in self.hooks.providers.iter().filter(|it| filter.may_touch(&it.path.steps)) {
            let (pattern, mut paths) = (&provider.path.steps, Vec::new());
            if configured.is_none() && pattern.iter().any(is_wild) {
                configured =
                    Some(filter.narrow(stores.intended.of_model(), self.settings.limits.filter_work)?);
            }
            expand(configured.as_deref().map(Instance::root), pattern, &mut Vec::new(), &mut paths);
            let mut provided = Tree::new(self.model.schemas[0]);
            // A failure for a hidden entry would tell of it.
            paths.retain(|path| access.can_see(&path.steps));
            guarded(|| paths.iter().try_for_each(|path| (provider.fill)(path, &mut provided)))?;
            state.0[0] = overlay(&state.0[0], &only_state(&provided.into()));
        }
        for (module, name, write) in OWN_STATE {
            let top = self.model.top(module, name);
            if let Some(top) = top.filter(|top| filter.may_touch(&[Step::new(top)])) {
                state.add_state(top, &Markup::of(top, |out| write(self, access, out)))?;
            }
        }
        Ok(state)
    }
}

/// Each path that a pattern stands for among the entries that exist.
fn expand(
    parent: Option<Instance<'_>>,
    pattern: &[Step],
    trail: &mut Vec<Step>,
    paths: &mut Vec<InstanceId>,
) {
    let (Some(parent), Some(wild)) = (parent, pattern.iter().position(is_wild)) else {
        return paths
            .extend((!pattern.iter().any(is_wild)).then(|| InstanceId { steps: [trail, pattern].concat() }));
    };
    let length = trail.len();
    let entries = parent.at(&pattern[..wild]).zip(pattern[wild].node()).map(|(it, list)| it.instances(list));
    for entry in entries.into_iter().flatten() {
        let step = entry.step();
        if pattern[wild].predicates.iter().all(|wanted| step.predicates.contains(wanted)) {
            trail.extend(pattern[..wild].iter().cloned().chain([step]));
            expand(Some(entry), &pattern[wild + 1..], trail, paths);
            trail.truncate(length);
        }
    }
}

/// The state in a tree, with the entries that lead to it.
pub fn only_state(tree: &Arc<Tree>) -> Arc<Tree> {
    fn select(parent: Instance<'_>) -> Selection {
        Selection::of(parent, |child| match child.node.config {
            true => child.children().next().map(|_| select(child)).filter(|below| !below.is_bare()),
            false => Some(Selection::All),
        })
    }
    select(Instance::root(tree)).extract(tree)
}

fn netconf_state(device: &Device, access: &Access, out: &mut Markup) {
    out.element("capabilities", |out| out.leaves("capability", device.capabilities.iter()));
    out.element("datastores", |out| {
        for store in
            Store::ALL.into_iter().filter(|store| store.is_classic() && store.exists(&device.settings))
        {
            out.element("datastore", |out| datastore(device, access, store, out));
        }
    });
    out.element("schemas", |out| {
        for source in device.model.sources() {
            out.element("schema", |out| {
                out.leaf("identifier", source.name);
                out.leaf("version", source.version);
                out.identity("format", MONITORING, "yang");
                out.leaf("namespace", source.namespace);
                out.leaf("location", "NETCONF");
            });
        }
    });
    let sessions: Vec<_> = device.state().sessions.values().cloned().collect();
    out.element("sessions", |out| {
        for peer in sessions.iter().filter(|peer| peer.is_started.load(Relaxed)) {
            out.element("session", |out| {
                out.leaf("session-id", peer.id);
                peer.login.transport.into_iter().for_each(|name| out.identity("transport", MONITORING, name));
                out.leaf("username", &peer.login.user);
                out.leaves("source-host", peer.login.host);
                out.leaf("login-time", DateTime::from(peer.since));
                counters(&peer.counters, out);
            });
        }
    });
    out.element("statistics", |out| {
        let statistics = &device.statistics;
        out.leaf("netconf-start-time", DateTime::from(device.started));
        count(out, "in-bad-hellos", &statistics.in_bad_hellos);
        count(out, "in-sessions", &statistics.in_sessions);
        count(out, "dropped-sessions", &statistics.dropped_sessions);
        counters(&statistics.all_sessions, out);
    });
}

fn datastore(device: &Device, access: &Access, store: Store, out: &mut Markup) {
    let locks = &device.state().locks;
    out.leaf("name", store.name());
    if let Some((session, since)) = locks.global.get(&store) {
        out.element("locks", |out| {
            out.element("global-lock", |out| {
                out.leaf("locked-by-session", session);
                out.leaf("locked-time", DateTime::from(*since));
            });
        });
    } else if store == Store::Running && !locks.partial.is_empty() {
        out.element("locks", |out| {
            for (id, lock) in &locks.partial {
                out.element("partial-lock", |out| {
                    out.leaf("lock-id", id);
                    out.leaf("locked-by-session", lock.session);
                    out.leaf("locked-time", DateTime::from(lock.since));
                    // Both tell of the data that is locked.
                    let seen: Vec<_> = lock.nodes.iter().filter(|node| access.can_see(&node.steps)).collect();
                    out.leaves("select", lock.selects.iter().filter(|_| seen.len() == lock.nodes.len()));
                    seen.iter().for_each(|node| out.path("locked-node", node));
                });
            }
        });
    }
}

fn counters(counters: &Counters, out: &mut Markup) {
    count(out, "in-rpcs", &counters.in_rpcs);
    count(out, "in-bad-rpcs", &counters.in_bad_rpcs);
    count(out, "out-rpc-errors", &counters.out_rpc_errors);
    count(out, "out-notifications", &counters.out_notifications);
}

fn denials(device: &Device, _: &Access, out: &mut Markup) {
    count(out, "denied-operations", &device.statistics.denied_operations);
    count(out, "denied-data-writes", &device.statistics.denied_data_writes);
    count(out, "denied-notifications", &device.statistics.denied_notifications);
}

fn count(out: &mut Markup, name: &str, counter: &AtomicU32) {
    out.leaf(name, counter.load(Relaxed));
}
