//! A subscription that is under way.

use std::time::{Duration, SystemTime};

use super::subscribe::stream_filter;
use super::{Event, Notice, draft};
use crate::client::{Notifications, Session};
use crate::ietf::rpc;
use crate::ietf::rpc::{establish_subscription, modify_subscription};
use crate::protocol::DRAFT_SUBSCRIPTIONS;
use crate::xml::Reader;
use crate::{DataError, DataErrorKind, DateTime, Error, Filter, Notification};

const SUBSCRIPTIONS: &str = "urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications";
pub(super) const PUSH: &str = "urn:ietf:params:xml:ns:yang:ietf-yang-push";

/// How long after its stop time a dynamic subscription is still read. No message marks its end
/// (RFC 8639 §2.4.1), and events may be on their way.
const GRACE: Duration = Duration::from_secs(5);

/// The events of a subscription, in order. It keeps the session open.
///
/// They wait in a bounded buffer, so a slow reader never holds up replies: it gets
/// [`Error::MissedNotifications`] instead. Dropping a dynamic subscription deletes it on the device.
#[derive(Debug)]
pub struct Subscription {
    pub(super) session: Session,
    notifications: Notifications,
    terms: Terms,
    has_ended: bool,
    /// The device still has it, as far as is known.
    is_on_device: bool,
}

#[derive(Debug)]
pub(super) enum Terms {
    /// RFC 5277.
    Session,
    Dynamic {
        id: u32,
        kind: Kind,
        stop: Option<DateTime>,
        replay_start: Option<DateTime>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Stream,
    Push,
    /// See [`draft`]. The device is not told the stop time, so we delete it then.
    DraftPush,
}

impl Subscription {
    pub(super) fn new(session: &Session, notifications: Notifications, terms: Terms) -> Self {
        Self { session: session.clone(), notifications, terms, has_ended: false, is_on_device: true }
    }

    pub(super) async fn establish(
        session: &Session,
        request: rpc::EstablishSubscription,
    ) -> Result<Self, Error> {
        session.require_module("establish-subscription", "ietf-subscribed-notifications", ":yang-library")?;
        let is_push = matches!(request.target, establish_subscription::Target::Datastore(_));
        let kind = if is_push { Kind::Push } else { Kind::Stream };
        let (notifications, stop) = (Notifications::from_now(session.clone()), request.stop_time.clone());
        let output = session.call(request).await?.into_inner();
        let (id, replay_start) = (output.id.ok_or_else(no_id)?, output.replay_start_time_revision);
        Ok(Self::new(session, notifications, Terms::Dynamic { id, kind, stop, replay_start }))
    }

    pub(super) async fn establish_draft(
        session: &Session,
        request: String,
        stop: Option<DateTime>,
    ) -> Result<Self, Error> {
        let notifications = Notifications::from_now(session.clone());
        let id = draft::id(session.call_xml(request).await?.as_str()).ok_or_else(no_id)?;
        let terms = Terms::Dynamic { id, kind: Kind::DraftPush, stop, replay_start: None };
        Ok(Self::new(session, notifications, terms))
    }

    pub(super) fn is_draft(&self) -> bool {
        matches!(self.terms, Terms::Dynamic { kind: Kind::DraftPush, .. })
    }

    /// The id of a dynamic subscription.
    pub fn id(&self) -> Option<u32> {
        match self.terms {
            Terms::Session => None,
            Terms::Dynamic { id, .. } => Some(id),
        }
    }

    /// Where the replay of a dynamic subscription starts, if the device's log is shorter than was asked.
    pub fn revised_replay_start(&self) -> Option<&DateTime> {
        match &self.terms {
            Terms::Session => None,
            Terms::Dynamic { replay_start, .. } => replay_start.as_ref(),
        }
    }

    /// Waits for the next event. `None` follows the event that ends the subscription, its stop time, or a
    /// clean close of the session.
    ///
    /// After [`Error::MissedNotifications`], reading goes on. It is safe to cancel.
    pub async fn next(&mut self) -> Result<Option<Event>, Error> {
        while !self.has_ended {
            if self.is_draft() && self.patience() == Some(Duration::ZERO) {
                self.delete_in_background();
            }
            let received = match self.patience() {
                Some(patience) => {
                    tokio::time::timeout(patience, self.notifications.next()).await.unwrap_or(Ok(None))
                }
                None => self.notifications.next().await,
            };
            let Some(event) = received? else { break };
            if self.accepts(&event) {
                return Ok(Some(event));
            }
        }
        if self.is_draft() {
            self.delete_in_background();
        }
        (self.has_ended, self.is_on_device) = (true, false);
        Ok(None)
    }

    /// Like [`Self::next`], with a timeout after which reading can go on.
    pub async fn next_within(&mut self, timeout: Duration) -> Result<Option<Event>, Error> {
        crate::transport::within(timeout, "a notification", self.next()).await
    }

    /// Waits for the next event of one kind, and drops all others.
    pub async fn next_of<N: Notification>(&mut self) -> Result<Option<Notice<N>>, Error> {
        while let Some(event) = self.next().await? {
            if let Some(notice) = event.typed()? {
                return Ok(Some(notice));
            }
        }
        Ok(None)
    }

    /// Gives a dynamic subscription another filter.
    pub async fn set_filter(&self, filter: Filter) -> Result<(), Error> {
        let everything = || stream_filter(&Filter::xpath("/*")).transpose();
        let filter =
            stream_filter(&filter).transpose().or_else(everything).expect("XPath is always a filter")?;
        self.session.run(self.modification(modify_subscription::Target::Stream(filter))?).await.map(drop)
    }

    /// Deletes a dynamic subscription, and waits for the device to agree.
    pub async fn delete(mut self) -> Result<(), Error> {
        self.dynamic_id()?;
        match self.take_deletion() {
            Some(deletion) => deletion.await,
            None => Ok(()),
        }
    }

    /// The call that deletes a dynamic subscription, unless it has ended or that call was made.
    fn take_deletion(&mut self) -> Option<impl Future<Output = Result<(), Error>> + use<>> {
        let id = self.id().filter(|_| self.is_on_device && !self.has_ended)?;
        self.is_on_device = false;
        let (session, is_draft) = (self.session.clone(), self.is_draft());
        Some(async move {
            match is_draft {
                true => session.call_xml(draft::delete(id)).await.map(drop),
                false => session.run(rpc::DeleteSubscription::new(id)).await.map(drop),
            }
        })
    }

    fn delete_in_background(&mut self) {
        if let Some(deletion) = self.take_deletion().filter(|_| !self.session.is_closed()) {
            self.session.state.runtime.spawn(async move { deletion.await.ok() });
        }
    }

    pub(super) fn modification(
        &self,
        target: modify_subscription::Target,
    ) -> Result<rpc::ModifySubscription, Error> {
        let mut request = rpc::ModifySubscription::new(self.dynamic_id()?, target);
        if let Terms::Dynamic { stop, .. } = &self.terms {
            request.stop_time = stop.clone();
        }
        Ok(request)
    }

    pub(super) fn dynamic_id(&self) -> Result<u32, Error> {
        let cause = "a subscription of RFC 5277 cannot be changed, and ends only with its session";
        self.id().ok_or_else(|| DataError::invalid(cause).into())
    }

    /// How long to wait for an event before the subscription counts as over.
    fn patience(&self) -> Option<Duration> {
        let Terms::Dynamic { stop: Some(stop), .. } = &self.terms else { return None };
        let left = stop.to_system_time()?.duration_since(SystemTime::now()).unwrap_or_default();
        Some(if self.is_draft() { left } else { left.saturating_add(GRACE) })
    }

    /// Over NETCONF, only updates and state changes say which subscription they belong to (RFC 8640 §6).
    fn accepts(&mut self, event: &Event) -> bool {
        match (&self.terms, addressee(event)) {
            (Terms::Session, _) => {
                self.has_ended = Event::is_completion(&event.0);
                true
            }
            (Terms::Dynamic { id, .. }, Some((name, addressee))) if addressee.is_none_or(|it| it == *id) => {
                let ends = matches!(name, "subscription-terminated" | "subscription-completed");
                self.has_ended = ends && addressee.is_some();
                true
            }
            (Terms::Dynamic { .. }, Some(_)) => false,
            (Terms::Dynamic { kind, .. }, None) => *kind == Kind::Stream,
        }
    }
}

/// The name of an update or state change, and the subscription that it names.
fn addressee(event: &Event) -> Option<(&str, Option<u32>)> {
    let (mut reader, name) = event.content().ok()??;
    if ![SUBSCRIPTIONS, PUSH, DRAFT_SUBSCRIPTIONS].contains(&reader.namespace()) {
        return None;
    }
    Some((name, id_inside(&mut reader)))
}

/// The id of a subscription, among the children of the current element.
pub(super) fn id_inside(reader: &mut Reader<'_>) -> Option<u32> {
    while !matches!(reader.next_element().ok()??, "id" | "subscription-id") {
        reader.skip().ok()?;
    }
    reader.all_text().ok()?.parse().ok()
}

fn no_id() -> Error {
    Error::InvalidReply(DataError::new(DataErrorKind::Missing, "the subscription has no id"))
}

impl Drop for Subscription {
    fn drop(&mut self) {
        self.delete_in_background();
    }
}
