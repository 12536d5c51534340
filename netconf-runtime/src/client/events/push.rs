//! YANG-Push (RFC 8641): a datastore's content at intervals, or its changes as they happen.

use std::fmt;
use std::time::Duration;

use super::{Change, Event, Subscription, draft};
use crate::client::awaitable::awaitable;
use crate::client::{Reply, Session};
use crate::ietf::notification::push_change_update::datastore_changes::yang_patch::Edit;
use crate::ietf::notification::{PushChangeUpdate, PushUpdate};
use crate::ietf::rpc::establish_subscription::{self as establish, IetfYangPushFilterSpec as FilterSpec};
use crate::ietf::rpc::establish_subscription::{OnChange, Periodic, SelectionFilter};
use crate::ietf::rpc::{self, modify_subscription as modify};
pub use crate::ietf::typedef::ietf_yang_push::ChangeType;
use crate::{AnyData, DataError, DateTime, Error, Filter, Identity, Query};

/// A request for updates from a datastore. Await it to subscribe.
#[must_use = "nothing is sent until it is awaited"]
pub struct Push<'a, Q> {
    session: &'a Session,
    query: Q,
    datastore: Identity,
    period: Option<Duration>,
    anchor: Option<DateTime>,
    on_change: OnChange,
    stop: Option<DateTime>,
}

/// What a device pushes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Update<T> {
    /// All that the query selects.
    #[non_exhaustive]
    Contents {
        /// As a read would give it.
        data: Reply<T>,
        /// When it was taken.
        time: Option<DateTime>,
        /// The device says that some of it is missing.
        is_incomplete: bool,
    },
    /// What changed since the last update.
    #[non_exhaustive]
    Changes {
        /// In the order in which they apply.
        changes: Vec<Change<T>>,
        /// When they were taken.
        time: Option<DateTime>,
        /// The device says that some are missing, or the place of an entry cannot be read: call
        /// [`Updates::resync`].
        is_incomplete: bool,
    },
    /// News of the subscription itself, such as `ietf::notification::SubscriptionSuspended`.
    State(Event),
}

/// An update that has not been read by a model yet.
pub(super) struct Pushed {
    pub payload: Payload,
    pub is_incomplete: bool,
}

pub(super) enum Payload {
    Contents(AnyData),
    Edits(Vec<Edit>),
}

/// The updates of a [`Push`] subscription. It buffers and ends as a [`Subscription`] does.
pub struct Updates<Q> {
    subscription: Subscription,
    query: Q,
    datastore: Identity,
    anchor: Option<DateTime>,
}

impl Session {
    /// Subscribes to what a [`Query`] selects: to all of it once and then its changes, unless told
    /// to send it [`Push::every`] so often.
    ///
    /// It speaks RFC 8641, and understands the malformed `point` in netopeer2's changes.
    ///
    /// # IOS XE
    ///
    /// IOS XE has a draft from 2016 instead, which is spoken when the hello lists `ietf-event-notifications` and
    /// no published revision. That was tried on scripted devices that follow public clients and one recorded
    /// update, and on no real device.
    ///
    /// | with the draft | |
    /// |---|---|
    /// | The query | A path or XPath, and no subtree filter. A module's own prefix needs no declaration. |
    /// | The datastore | `Operational` or `Running`, which are the same stream. |
    /// | A refusal | [`Error::Device`], with the `subscription-result` as its `app_tag`. |
    /// | [`Push::until`] | Reading on at that time deletes the subscription. |
    /// | [`Updates::resync`] | An error: subscribe again. |
    pub fn push<Q: Query>(&self, datastore: impl Into<Identity>, query: Q) -> Push<'_, Q> {
        let (period, anchor, on_change, stop) = Default::default();
        Push { session: self, query, datastore: datastore.into(), period, anchor, on_change, stop }
    }
}

/// Rounds up, so that a short period does not become none.
fn centiseconds(duration: Duration) -> u32 {
    duration.as_nanos().div_ceil(10_000_000).try_into().unwrap_or(u32::MAX)
}

fn selection(filter: &Filter) -> Result<Option<SelectionFilter>, DataError> {
    let specification = match filter.is_xpath() {
        true => filter.to_xpath()?.map(FilterSpec::DatastoreXpathFilter),
        false => filter.to_subtree()?.map(FilterSpec::DatastoreSubtreeFilter),
    };
    Ok(specification.map(SelectionFilter::WithinSubscription))
}

impl<Q: Query> Push<'_, Q> {
    /// Sends all of the data at this interval, and no changes.
    pub fn every(self, period: Duration) -> Self {
        Self { period: Some(period), ..self }
    }

    /// Counts the intervals from this time, so that many devices report together.
    pub fn anchored_at(self, time: impl Into<DateTime>) -> Self {
        Self { anchor: Some(time.into()), ..self }
    }

    /// Gathers changes, so that updates are at least this far apart.
    pub fn dampening(mut self, period: Duration) -> Self {
        self.on_change.dampening_period = Some(centiseconds(period));
        self
    }

    /// With `false`, changes come without all of the data first.
    pub fn sync_on_start(mut self, sync: bool) -> Self {
        self.on_change.sync_on_start = Some(sync);
        self
    }

    /// Leaves out one kind of change. Repeat it for more.
    pub fn exclude(mut self, kind: ChangeType) -> Self {
        self.on_change.excluded_change.push(kind);
        self
    }

    /// Ends the subscription then.
    pub fn until(self, time: impl Into<DateTime>) -> Self {
        Self { stop: Some(time.into()), ..self }
    }

    async fn send(self) -> Result<Updates<Q>, Error> {
        let Self { session, query, datastore, anchor, on_change, .. } = self;
        let trigger = match self.period.map(centiseconds) {
            Some(period) if on_change == OnChange::default() => {
                establish::UpdateTrigger::Periodic(Periodic { period, anchor_time: anchor.clone() }.into())
            }
            None if anchor.is_none() => establish::UpdateTrigger::OnChange(on_change.into()),
            _ => return Err(DataError::invalid("a subscription is periodic or on change, not both").into()),
        };
        let subscription = if draft::is_announced(session.capabilities()) {
            let request = draft::establish(&datastore, &query.to_filter(), &trigger)?;
            Subscription::establish_draft(session, request, self.stop).await?
        } else {
            let selection_filter = selection(&query.to_filter())?;
            let target = establish::target::Datastore { datastore: datastore.clone(), selection_filter };
            let mut request = rpc::EstablishSubscription::new(establish::Target::Datastore(target));
            (request.update_trigger, request.stop_time) = (Some(trigger), self.stop);
            Subscription::establish(session, request).await?
        };
        Ok(Updates { subscription, query, datastore, anchor })
    }
}

awaitable!(Push<Q> => Updates<Q>);

impl<Q: Query> Updates<Q> {
    /// The subscription's id.
    pub fn id(&self) -> u32 {
        self.subscription.id().unwrap_or_default()
    }

    /// Waits for the next update. `None` when the subscription has ended.
    ///
    /// After [`Error::MissedNotifications`] or [`Error::InvalidReply`] reading goes on, but a copy that
    /// is kept up by changes needs [`Self::resync`]. It is safe to cancel.
    pub async fn next(&mut self) -> Result<Option<Update<Q::Output>>, Error> {
        self.subscription.next().await?.map(|event| self.read(event)).transpose()
    }

    /// The same subscription, giving each update as the notification that it came in.
    pub fn into_events(self) -> Subscription {
        self.subscription
    }

    /// Asks an on-change subscription for all of the data again. IOS XE's draft cannot.
    pub async fn resync(&self) -> Result<(), Error> {
        if self.subscription.is_draft() {
            return Err(draft::lacks("resync; subscribe again").into());
        }
        self.subscription.session.run(rpc::ResyncSubscription::new(self.id())).await.map(drop)
    }

    /// Changes the interval of a periodic subscription.
    pub async fn set_period(&self, period: Duration) -> Result<(), Error> {
        if self.subscription.is_draft() {
            return self.modify_draft("period", period).await;
        }
        let periodic = Periodic { period: centiseconds(period), anchor_time: self.anchor.clone() };
        self.modify(modify::UpdateTrigger::Periodic(periodic.into())).await
    }

    /// Changes the dampening of an on-change subscription.
    pub async fn set_dampening(&self, period: Duration) -> Result<(), Error> {
        if self.subscription.is_draft() {
            return self.modify_draft("dampening-period", period).await;
        }
        let on_change = modify::OnChange { dampening_period: Some(centiseconds(period)) };
        self.modify(modify::UpdateTrigger::OnChange(on_change.into())).await
    }

    /// Deletes the subscription, and waits for the device to agree.
    pub async fn delete(self) -> Result<(), Error> {
        self.subscription.delete().await
    }

    async fn modify(&self, trigger: modify::UpdateTrigger) -> Result<(), Error> {
        let selection_filter = selection(&self.query.to_filter())?;
        let target = modify::target::Datastore { datastore: self.datastore.clone(), selection_filter };
        let mut request = self.subscription.modification(modify::Target::Datastore(target))?;
        request.update_trigger = Some(trigger);
        self.subscription.session.run(request).await.map(drop)
    }

    async fn modify_draft(&self, parameter: &str, period: Duration) -> Result<(), Error> {
        let request = draft::modify(self.id(), parameter, centiseconds(period));
        self.subscription.session.call_xml(request).await.map(drop)
    }

    fn read(&self, event: Event) -> Result<Update<Q::Output>, Error> {
        let pushed = match self.subscription.is_draft() {
            true => draft::read(&event).map_err(Error::InvalidReply)?,
            false => Pushed::read(&event)?,
        };
        let Some(Pushed { payload, is_incomplete }) = pushed else { return Ok(Update::State(event)) };
        let time = event.time();
        match payload {
            Payload::Contents(contents) => {
                let decoded = self.query.decode(contents.as_xml()).map_err(Error::InvalidReply)?;
                Ok(Update::Contents { data: Reply::new(decoded, Vec::new()), time, is_incomplete })
            }
            Payload::Edits(edits) => {
                let changes = Change::read_all(&edits, &self.query).map_err(Error::InvalidReply)?;
                let is_incomplete = is_incomplete || changes.iter().any(Change::lacks_place);
                Ok(Update::Changes { changes, time, is_incomplete })
            }
        }
    }
}

impl Pushed {
    /// `None` if the event is no update.
    fn read(event: &Event) -> Result<Option<Self>, Error> {
        if let Some(update) = event.typed::<PushUpdate>()? {
            let update = update.into_reply().readable()?;
            let payload = Payload::Contents(update.datastore_contents.unwrap_or_default());
            return Ok(Some(Self { payload, is_incomplete: update.incomplete_update.is_some() }));
        }
        let Some(update) = event.typed::<PushChangeUpdate>()? else { return Ok(None) };
        let update = update.into_reply().readable()?;
        let payload = Payload::Edits(update.datastore_changes.yang_patch.edit.iter().cloned().collect());
        Ok(Some(Self { payload, is_incomplete: update.incomplete_update.is_some() }))
    }
}

impl<Q> fmt::Debug for Updates<Q> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Updates").field("subscription", &self.subscription).finish_non_exhaustive()
    }
}
