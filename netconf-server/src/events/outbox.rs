//! The notifications that wait for one session. Its own task filters and writes them, so that a slow
//! client or a costly filter holds up nobody else.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, SystemTime};

use netconf_runtime::ietf::identity::ietf_subscribed_notifications::FILTER_UNAVAILABLE;
use tokio::sync::mpsc;

use super::{Criterion, Event, Feed, push};
use crate::Limits;
use crate::datastores::Datastores;
use crate::device::Device;
use crate::log::quoted;
use crate::memory::Share;
use crate::peer::Peer;
use crate::read::Filter;
use crate::refusal::Outcome;

pub struct Item {
    pub feed: Arc<Feed>,
    pub content: Content,
}

pub enum Content {
    Event(Arc<Event>),
    /// Of the datastores as they were at that time, or else as they are when its turn comes.
    Update {
        is_whole: bool,
        at: Option<Moment>,
    },
    /// News of the subscription itself, which no filter or rule holds back.
    Notice(String),
}

#[derive(Clone)]
pub struct Moment {
    pub stores: Arc<Datastores>,
    pub date: SystemTime,
    pub elapsed: Duration,
}

pub struct Outbox {
    sender: mpsc::UnboundedSender<Item>,
    length: Arc<AtomicUsize>,
    limit: usize,
}

pub struct Inbox {
    receiver: mpsc::UnboundedReceiver<Item>,
    length: Arc<AtomicUsize>,
}

pub fn outbox(limits: &Limits) -> (Outbox, Inbox) {
    let ((sender, receiver), length) = (mpsc::unbounded_channel(), Arc::<AtomicUsize>::default());
    let limit = limits.notification_backlog.saturating_add(limits.replay_events);
    (Outbox { sender, length: length.clone(), limit }, Inbox { receiver, length })
}

impl Feed {
    /// A client that is too far behind loses its session, rather than an event without knowing.
    pub fn queue(self: &Arc<Self>, content: Content) {
        let outbox = &self.peer.outbox;
        if matches!(content, Content::Update { is_whole: false, at: None })
            && self.is_behind.swap(true, Relaxed)
        {
            return;
        }
        if outbox.length.fetch_add(1, Relaxed) >= outbox.limit {
            if !*self.peer.is_cut_off.borrow() {
                tracing::warn!(
                    session = self.peer.id,
                    "a client has fallen too far behind its notifications"
                );
            }
            return self.peer.cut_off();
        }
        self.waiting.fetch_add(usize::from(matches!(content, Content::Update { .. })), Relaxed);
        outbox.sender.send(Item { feed: self.clone(), content }).ok();
    }
}

impl Inbox {
    pub async fn next(&mut self) -> Item {
        let Some(item) = self.receiver.recv().await else { return std::future::pending().await };
        self.length.fetch_sub(1, Relaxed);
        item
    }
}

impl Item {
    /// The notification, if there is one to send. A subscription that cannot be served is ended.
    pub async fn render(self, device: &Arc<Device>, peer: &Arc<Peer>) -> Option<(String, Share)> {
        let (feed, subscriber) = (self.feed.clone(), peer.clone());
        match self.content {
            Content::Notice(xml) => return Some((xml, Share::default())),
            _ if feed.is_deleted.load(Relaxed) => return None,
            _ => {}
        }
        let is_costly = match &feed.terms().criterion {
            Criterion::Given { filter: Filter::XPath(_), .. } | Criterion::Named(_) => true,
            Criterion::Given { is_large, .. } => *is_large,
        };
        let render = async {
            let (xml, _reading) =
                device.run_read(peer, is_costly, move |device| self.write(device, &subscriber)).await?;
            let Some(xml) = xml else { return Ok(None) };
            let share = peer.account.for_output(&xml).await?;
            Outcome::Ok(Some((xml, share)))
        };
        match render.await {
            Ok(xml) => xml.inspect(|_| _ = feed.sent.fetch_add(1, Relaxed)),
            Err(refusal) => {
                tracing::warn!(session = peer.id, cause = ?quoted(refusal), "a subscription cannot be served");
                device.terminate(&feed, FILTER_UNAVAILABLE);
                None
            }
        }
    }

    fn write(self, device: &Device, peer: &Peer) -> Outcome<Option<String>> {
        if let Content::Update { at: None, is_whole: false } = self.content {
            self.feed.is_behind.store(false, Relaxed);
        }
        let (now, terms) = (device.stores(), self.feed.terms().clone());
        let (access, filter) = (peer.access(&now)?, terms.filter(&device.model, &now)?);
        match self.content {
            Content::Notice(xml) => Ok(Some(xml)),
            Content::Event(event) => {
                let is_readable = event.is_readable(&access);
                device.statistics.denied_notifications.fetch_add(u32::from(!is_readable), Relaxed);
                let xml = if is_readable { event.render(device, &access, &filter)? } else { None };
                self.feed.excluded.fetch_add(u64::from(xml.is_none()), Relaxed);
                Ok(xml)
            }
            Content::Update { is_whole, at } => {
                self.feed.waiting.fetch_sub(1, Relaxed);
                let at = at.unwrap_or_else(|| device.moment(now));
                push::Update { device, access: &access, feed: &self.feed, filter, at }.write(is_whole)
            }
        }
    }
}

impl Device {
    pub(super) fn moment(&self, stores: Arc<Datastores>) -> Moment {
        Moment { stores, date: self.clock.date(), elapsed: self.clock.elapsed() }
    }
}
