//! Asking for the events of a stream: `create-subscription` (RFC 5277) or `establish-subscription` (RFC 8639).

use std::sync::atomic::Ordering;

use super::subscription::{Subscription, Terms};
use crate::client::awaitable::awaitable;
use crate::client::{Notifications, Session};
use crate::ietf::rpc;
use crate::ietf::rpc::establish_subscription::{FilterSpec, StreamFilter, Target, target::Stream};
use crate::schema::Node;
use crate::xml::Writer;
use crate::{DataError, DateTime, Error, Filter, Notification};

/// A request for the events of a stream. Await it to subscribe.
#[must_use = "nothing is sent until it is awaited"]
pub struct Subscribe<'a> {
    session: &'a Session,
    is_dynamic: bool,
    stream: Option<String>,
    filter: Filter,
    kinds: Vec<&'static Node>,
    start: Option<DateTime>,
    stop: Option<DateTime>,
}

impl Session {
    /// Subscribes as in RFC 5277: once a session, and until its stop time or the end of the session.
    ///
    /// Unless the device has `:interleave`, the session takes no other call meanwhile.
    pub fn create_subscription(&self) -> Subscribe<'_> {
        let (stream, filter, kinds, start, stop) = Default::default();
        Subscribe { session: self, is_dynamic: false, stream, filter, kinds, start, stop }
    }

    /// Subscribes as in RFC 8639: any number of times, until the [`Subscription`] is dropped.
    ///
    /// Over NETCONF an event does not say which subscription it belongs to, so two on one session each see the
    /// events of both.
    pub fn establish_subscription(&self) -> Subscribe<'_> {
        Subscribe { is_dynamic: true, ..self.create_subscription() }
    }
}

impl Subscribe<'_> {
    /// Which stream. The default is `NETCONF`.
    pub fn stream(self, name: impl Into<String>) -> Self {
        Self { stream: Some(name.into()), ..self }
    }

    /// Has the device send only the events that match, in place of those asked for so far.
    pub fn filter(self, filter: Filter) -> Self {
        Self { filter, kinds: Vec::new(), ..self }
    }

    /// Has the device send events of this kind, in place of a [`Self::filter`]. Repeat it for more kinds.
    pub fn of<N: Notification>(mut self) -> Self {
        self.kinds.push(Node::of::<N>());
        self
    }

    /// Starts with the events that the device has logged since then.
    pub fn replay_from(self, time: impl Into<DateTime>) -> Self {
        Self { start: Some(time.into()), ..self }
    }

    /// Ends the subscription then. RFC 5277 allows that only with a replay.
    pub fn until(self, time: impl Into<DateTime>) -> Self {
        Self { stop: Some(time.into()), ..self }
    }

    async fn send(self) -> Result<Subscription, Error> {
        let Self { session, stream, start, stop, .. } = self;
        let filter = if self.kinds.is_empty() { self.filter } else { of_kinds(&self.kinds)? };
        if self.is_dynamic {
            let mut target = Stream::new(stream.unwrap_or_else(|| "NETCONF".into()));
            (target.stream_filter, target.replay_start_time) = (stream_filter(&filter)?, start);
            let request = rpc::EstablishSubscription::new(Target::Stream(target));
            return Subscription::establish(
                session,
                rpc::EstablishSubscription { stop_time: stop, ..request },
            )
            .await;
        }
        session.require("create-subscription", ":notification")?;
        session.check_filter(&filter)?;
        session.check_interleave()?;
        let filter = filter.to_parameter()?;
        let request =
            rpc::CreateSubscription { stream, filter, start_time: start, stop_time: stop, augments: None };
        let notifications = Notifications::from_now(session.clone());
        // Set first, since the subscription may be complete before its reply is read.
        let is_subscribed = &session.state.is_subscribed;
        let before = is_subscribed.swap(true, Ordering::AcqRel);
        let reply = session.without_capability_checks().run(request).await;
        if reply.as_ref().is_err_and(|error| !error.outcome_is_unknown()) {
            is_subscribed.store(before, Ordering::Release);
        }
        reply.map(|_| Subscription::new(session, notifications, Terms::Session))
    }
}

awaitable!(Subscribe => Subscription);

pub(super) fn stream_filter(filter: &Filter) -> Result<Option<StreamFilter>, DataError> {
    let specification = match filter.is_xpath() {
        true => filter.to_xpath()?.map(FilterSpec::StreamXpathFilter),
        false => filter.to_subtree()?.map(FilterSpec::StreamSubtreeFilter),
    };
    Ok(specification.map(StreamFilter::WithinSubscription))
}

fn of_kinds(kinds: &[&'static Node]) -> Result<Filter, DataError> {
    let mut filter = String::new();
    for kind in kinds {
        let outward: Vec<_> = std::iter::successors(Some(*kind), |node| node.data_parent()).collect();
        let mut writer = Writer::new();
        for node in outward.iter().rev().filter(|node| node.parent().is_some()) {
            writer.start(node.name()).namespace("", node.module().namespace());
        }
        filter += &writer.finish()?;
    }
    Filter::subtree(&filter)
}
