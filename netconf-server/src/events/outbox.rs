//! The notifications that wait for one session. Its own task filters and writes them, so that a slow
//! client or a costly filter holds up nobody else.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::SystemTime;

use netconf_runtime::ietf::identity::ietf_subscribed_notifications::FILTER_UNAVAILABLE;
use tokio::sync::mpsc;

use super::{Event, Feed, push};
use crate::Limits;
use crate::datastores::Datastores;
use crate::device::Device;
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
        at: Option<(Arc<Datastores>, SystemTime)>,
    },
    /// News of the subscription itself, which no filter or rule holds back.
    Notice(String),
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
        if outbox.length.fetch_add(1, Relaxed) >= outbox.limit {
            tracing::warn!(session = self.peer.id, "a client has fallen too far behind its notifications");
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
    pub async fn render(self, device: &Arc<Device>, peer: &Arc<Peer>) -> Option<String> {
        let (feed, peer) = (self.feed.clone(), peer.clone());
        match self.content {
            Content::Notice(xml) => return Some(xml),
            _ if feed.is_deleted.load(Relaxed) => return None,
            _ => {}
        }
        let terms = feed.terms().clone();
        let Ok(filter) = terms.filter(&device.model, &device.stores()) else {
            device.terminate(&feed, FILTER_UNAVAILABLE);
            return None;
        };
        let is_costly = matches!(filter, Filter::XPath(_));
        match device.run(is_costly, move |device| self.write(device, &peer, filter)).await {
            Ok(xml) => xml.inspect(|_| _ = feed.sent.fetch_add(1, Relaxed)),
            Err(refusal) => {
                tracing::warn!(%refusal, "a subscription cannot be served");
                device.terminate(&feed, FILTER_UNAVAILABLE);
                None
            }
        }
    }

    fn write(self, device: &Device, peer: &Peer, filter: Filter) -> Outcome<Option<String>> {
        let now = device.stores();
        let access = peer.access(&now)?;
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
                let (stores, time) = at.unwrap_or_else(|| (now, device.clock.date()));
                let update =
                    push::Update { device, access: &access, feed: &self.feed, stores: &stores, filter, time };
                update.write(is_whole)
            }
        }
    }
}
