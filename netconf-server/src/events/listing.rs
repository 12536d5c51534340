//! The stream and the subscriptions, as state (RFC 5277 §3.2.5, RFC 8639 §2.8).

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use netconf_runtime::Empty;
use netconf_runtime::ietf::identity::ietf_subscribed_notifications::ENCODE_XML;
use netconf_runtime::ietf::subscriptions::Subscription;
use netconf_runtime::ietf::subscriptions::subscription::receivers::{Receiver, receiver};
use netconf_runtime::ietf::subscriptions::subscription::{
    self, FilterSpec, IetfYangPushFilterSpec, SelectionFilter, StreamFilter, Target, UpdateTrigger, target,
};
use netconf_runtime::ietf::{Streams, Subscriptions, netconf, streams};

use super::{Criterion, Events, Feed, GivenFilter, OnChange, STREAM, Trigger};

const DESCRIPTION: &str = "All events of the device";

impl Events {
    pub fn legacy_streams(&self) -> netconf::Streams {
        let stream = netconf::streams::Stream {
            description: Some(DESCRIPTION.into()),
            replay_support: Some(true),
            replay_log_creation_time: Some(self.log_created.into()),
            ..netconf::streams::Stream::new(STREAM)
        };
        netconf::Streams { stream: [stream].into_iter().collect() }
    }

    pub fn streams(&self) -> Streams {
        let stream = streams::Stream {
            description: Some(DESCRIPTION.into()),
            replay_support: Some(Empty),
            replay_log_creation_time: Some(self.log_created.into()),
            replay_log_aged_time: self.log_aged.map(Into::into),
            ..streams::Stream::new(STREAM)
        };
        Streams { stream: [stream].into_iter().collect() }
    }

    pub fn subscriptions(&self) -> Subscriptions {
        Subscriptions {
            subscription: self
                .feeds
                .values()
                .filter(|feed| !feed.is_legacy)
                .map(|feed| subscription(feed))
                .collect(),
        }
    }
}

fn subscription(feed: &Feed) -> Subscription {
    let terms = feed.terms();
    let target = match &terms.trigger {
        Trigger::Events => Target::Stream(target::Stream {
            stream_filter: stream_filter(terms.criterion.clone()),
            stream: Some(STREAM.into()),
            replay_start_time: feed.replay_from.map(Into::into),
        }),
        Trigger::Periodic { store, .. } | Trigger::OnChange(OnChange { store, .. }) => {
            Target::Datastore(target::Datastore {
                datastore: Some(store.identity()),
                selection_filter: selection_filter(terms.criterion.clone()),
            })
        }
    };
    let receiver = Receiver {
        sent_event_records: Some(feed.sent.load(Relaxed)),
        excluded_event_records: Some(feed.excluded.load(Relaxed)),
        state: Some(receiver::State::Active),
        ..Receiver::new(format!("session {}", feed.peer.id))
    };
    Subscription {
        target: Some(target),
        stop_time: terms.stop.map(Into::into),
        encoding: Some(ENCODE_XML),
        receivers: subscription::Receivers { receiver: [receiver].into_iter().collect() }.into(),
        update_trigger: update_trigger(&terms.trigger),
        ..Subscription::new(feed.id)
    }
}

fn stream_filter(criterion: Criterion) -> Option<StreamFilter> {
    Some(match criterion {
        Criterion::Named(name) => StreamFilter::ByReference(name),
        Criterion::Given { written, .. } => StreamFilter::WithinSubscription(match written? {
            GivenFilter::Subtree(filter) => FilterSpec::StreamSubtreeFilter(filter),
            GivenFilter::XPath(filter) => FilterSpec::StreamXpathFilter(filter),
        }),
    })
}

fn selection_filter(criterion: Criterion) -> Option<SelectionFilter> {
    Some(match criterion {
        Criterion::Named(name) => SelectionFilter::ByReference(name),
        Criterion::Given { written, .. } => SelectionFilter::WithinSubscription(match written? {
            GivenFilter::Subtree(filter) => IetfYangPushFilterSpec::DatastoreSubtreeFilter(filter),
            GivenFilter::XPath(filter) => IetfYangPushFilterSpec::DatastoreXpathFilter(filter),
        }),
    })
}

fn update_trigger(trigger: &Trigger) -> Option<UpdateTrigger> {
    let centiseconds = |time: &Duration| u32::try_from(time.as_millis() / 10).ok();
    match trigger {
        Trigger::Events => None,
        Trigger::Periodic { period, anchor, .. } => {
            Some(UpdateTrigger::Periodic(Box::new(subscription::Periodic {
                period: centiseconds(period),
                anchor_time: anchor.map(Into::into),
            })))
        }
        Trigger::OnChange(terms) => Some(UpdateTrigger::OnChange(Box::new(subscription::OnChange {
            dampening_period: centiseconds(&terms.dampening),
            sync_on_start: Some(terms.syncs_on_start),
            excluded_change: terms.excluded.iter().copied().collect(),
        }))),
    }
}
