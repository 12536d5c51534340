//! The one stream of events with its log, and all subscriptions.

use std::collections::{BTreeMap, VecDeque};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};
use std::time::{Duration, SystemTime};

use netconf_runtime::ietf::notification::{
    NotificationComplete, ReplayComplete, ReplayCompleted, SubscriptionTerminated,
};
use netconf_runtime::{Data, Identity, InstanceId};

use super::outbox::{Content, Moment};
use super::{Event, Feed, Terms, Trigger, envelope};
use crate::datastores::{Datastores, Store};
use crate::device::{Device, State};

pub const STREAM: &str = "NETCONF";
/// Each waiting update keeps old datastores alive, so past this many they are merged.
const MOST_WAITING: usize = 64;
/// The same for all subscriptions together, where the datastores are small.
const MOST_VERSIONS: usize = 1024;

pub struct Events {
    pub feeds: BTreeMap<u32, Arc<Feed>>,
    pub last_id: u32,
    log: VecDeque<Arc<Event>>,
    /// The versions of the datastores that updates wait with.
    versions: Vec<Weak<Datastores>>,
    pub(super) log_created: SystemTime,
    /// The time of the last event that left the log.
    pub(super) log_aged: Option<SystemTime>,
}

impl Events {
    pub fn new(now: SystemTime) -> Self {
        // RFC 8639 §6: dynamic subscriptions take the upper half of the ids.
        Self {
            feeds: BTreeMap::new(),
            last_id: (1 << 31) - 1,
            log: VecDeque::new(),
            versions: Vec::new(),
            log_created: now,
            log_aged: None,
        }
    }

    /// The earliest time that a replay covers.
    pub fn log_start(&self) -> SystemTime {
        self.log_aged.unwrap_or(self.log_created)
    }

    pub fn of_session(&self, session: u32) -> impl Iterator<Item = &Arc<Feed>> {
        self.feeds.values().filter(move |feed| feed.peer.id == session)
    }

    pub fn end_session(&mut self, session: u32) {
        self.feeds.retain(|_, feed| feed.peer.id != session);
    }

    pub fn delete(&mut self, feed: &Feed) {
        feed.is_deleted.store(true, Relaxed);
        self.feeds.remove(&feed.id);
    }
}

impl Device {
    pub fn datastores_changed(&self, state: &mut State, before: &Datastores) {
        let (after, mut moment) = (state.stores.clone(), None);
        let is_same = |store| {
            store != Store::Operational
                && after.get(store).is_shared_with(before.get(store))
                && after.system.is_shared_with(&before.system)
                && Arc::ptr_eq(&after.policy, &before.policy)
        };
        let Events { feeds, versions, .. } = &mut state.events;
        for feed in feeds.values() {
            if matches!(&feed.terms().trigger, Trigger::OnChange(terms) if !is_same(terms.store)) {
                let at = moment.get_or_insert_with(|| self.keep_version(versions, &after)).clone();
                let at = at.filter(|_| feed.waiting.load(Relaxed) < MOST_WAITING);
                feed.queue(Content::Update { is_whole: false, at });
            }
        }
    }

    /// This moment, for updates to wait with, unless clients that lag keep too many old versions alive.
    fn keep_version(&self, versions: &mut Vec<Weak<Datastores>>, stores: &Arc<Datastores>) -> Option<Moment> {
        let most = self.settings.limits.memory / 4 / self.largest_copy().max(1);
        versions.retain(|version| version.strong_count() > 0 && version.as_ptr() != Arc::as_ptr(stores));
        (versions.len() < most.clamp(4, MOST_VERSIONS)).then(|| {
            versions.push(Arc::downgrade(stores));
            self.moment(stores.clone())
        })
    }

    pub fn publish(&self, state: &mut State, event: Event) {
        let (events, event) = (&mut state.events, Arc::new(event));
        let is_due = |terms: &Terms| {
            matches!(terms.trigger, Trigger::Events) && terms.stop.is_none_or(|stop| event.time <= stop)
        };
        for feed in events.feeds.values().filter(|feed| is_due(&feed.terms())) {
            feed.queue(Content::Event(event.clone()));
        }
        events.log.push_back(event);
        if events.log.len() > self.settings.limits.replay_events {
            events.log_aged = events.log.pop_front().map(|aged| aged.time);
        }
    }

    /// Starts a subscription, with its replay or its first update.
    pub fn subscribe(&self, state: &mut State, feed: Arc<Feed>) {
        if let Some(start) = feed.replay_from {
            let stop = feed.terms().stop;
            let past = state
                .events
                .log
                .iter()
                .filter(|it| it.time >= start && stop.is_none_or(|stop| it.time <= stop));
            past.for_each(|event| feed.queue(Content::Event(event.clone())));
            match feed.is_legacy {
                true => self.notice(&feed, &ReplayComplete {}),
                false => self.notice(&feed, &ReplayCompleted { id: Some(feed.id) }),
            }
        }
        state.events.feeds.insert(feed.id, feed.clone());
        let syncs = matches!(&feed.terms().trigger, Trigger::OnChange(terms) if terms.syncs_on_start);
        self.restart(state, &feed, syncs);
    }

    /// Begins anew after the terms were set. An on-change subscription sends all only if it `syncs`.
    pub fn restart(&self, state: &mut State, feed: &Arc<Feed>, syncs: bool) {
        let (now, trigger) = (self.clock.date(), feed.terms().trigger.clone());
        match trigger {
            Trigger::Events => {}
            // RFC 8641 §4.2: updates fall on the anchor plus any multiple of the period.
            Trigger::Periodic { period, anchor, .. } => {
                let ahead = match anchor.unwrap_or(now).duration_since(now) {
                    Ok(ahead) => remainder(ahead, period),
                    Err(past) => remainder(period - remainder(past.duration(), period), period),
                };
                feed.progress().due = Some(self.clock.elapsed().saturating_add(ahead));
            }
            Trigger::OnChange(_) => {
                let at = self.keep_version(&mut state.events.versions, &state.stores);
                feed.queue(Content::Update { is_whole: syncs, at })
            }
        }
        self.serve_subscriptions(state).into_iter().for_each(|deadline| self.wake_at(deadline));
    }

    /// Queues the updates that are due, and ends what has reached its stop time. Says when to look again.
    pub fn serve_subscriptions(&self, state: &mut State) -> Option<Duration> {
        let (elapsed, date, mut next) = (self.clock.elapsed(), self.clock.date(), None);
        let Events { feeds, versions, .. } = &mut state.events;
        let mut moment = None;
        feeds.retain(|_, feed| {
            let (terms, mut progress) = (feed.terms(), feed.progress());
            if terms.stop.is_some_and(|stop| stop <= date) {
                // RFC 8639 §2.7.6 has no such notice for a dynamic subscription.
                if feed.is_legacy {
                    self.notice(feed, &NotificationComplete {});
                }
                return false;
            }
            if let Some(due) = progress.due.take_if(|due| *due <= elapsed) {
                let period =
                    if let Trigger::Periodic { period, .. } = terms.trigger { Some(period) } else { None };
                progress.due =
                    period.map(|period| elapsed.saturating_add(period - remainder(elapsed - due, period)));
                if period.is_none() || feed.waiting.load(Relaxed) < MOST_WAITING {
                    let at = moment.get_or_insert_with(|| self.keep_version(versions, &state.stores)).clone();
                    feed.queue(Content::Update { is_whole: period.is_some(), at });
                }
            }
            next = [next, progress.due, terms.stop.map(|stop| self.clock.deadline_at(stop))]
                .into_iter()
                .flatten()
                .min();
            true
        });
        next
    }

    /// Ends a subscription that its client did not ask to end, and tells it so.
    pub fn terminate(&self, feed: &Arc<Feed>, reason: Identity) {
        self.state().events.delete(feed);
        match feed.is_legacy {
            true => self.notice(feed, &NotificationComplete {}),
            false => self.notice(feed, &SubscriptionTerminated { id: Some(feed.id), reason: Some(reason) }),
        }
    }

    fn notice(&self, feed: &Arc<Feed>, content: &dyn Data) {
        let xml = envelope(self.clock.date()).data(&InstanceId::default(), content).finish();
        feed.queue(Content::Notice(xml.expect("it holds only a number and an identity")));
    }
}

fn remainder(time: Duration, period: Duration) -> Duration {
    // A period is at most 2³² centiseconds, whose nanoseconds fit.
    Duration::from_nanos((time.as_nanos() % period.as_nanos()) as u64)
}
