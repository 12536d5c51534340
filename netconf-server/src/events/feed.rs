//! One subscription.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, SystemTime};

use netconf_runtime::ietf::typedef::ietf_yang_push::ChangeType;
use netconf_runtime::xml::Element;
use netconf_runtime::{AnyData, XPath};

use super::churn::Churn;
use crate::datastores::{Datastores, Store};
use crate::memory::Share;
use crate::model::Model;
use crate::peer::Peer;
use crate::read::Filter;
use crate::refusal::{Outcome, Refusal};
use crate::sync::lock;
use crate::tree::{Forest, named, texts};

pub struct Feed {
    pub id: u32,
    pub peer: Arc<Peer>,
    /// Made by `create-subscription`, so that the client knows no id.
    pub is_legacy: bool,
    pub replay_from: Option<SystemTime>,
    pub terms: Mutex<Terms>,
    pub progress: Mutex<Progress>,
    /// What is still queued for it is dropped.
    pub is_deleted: AtomicBool,
    /// Updates that are queued and not written yet.
    pub waiting: AtomicUsize,
    /// One of those is of the datastores as they will be by then, and so stands for all later changes.
    pub is_behind: AtomicBool,
    pub sent: AtomicU64,
    pub excluded: AtomicU64,
}

/// What the client asked for.
#[derive(Clone)]
pub struct Terms {
    pub criterion: Criterion,
    pub trigger: Trigger,
    pub stop: Option<SystemTime>,
    /// For the subscription and its filter.
    pub _share: Arc<Share>,
}

#[derive(Clone)]
pub enum Criterion {
    Given {
        filter: Filter,
        written: Option<GivenFilter>,
        is_large: bool,
    },
    /// An entry of `/filters`.
    Named(String),
}

/// A filter as the client wrote it, to show in `/subscriptions`.
#[derive(Clone)]
pub enum GivenFilter {
    Subtree(AnyData),
    XPath(XPath),
}

#[derive(Clone)]
pub enum Trigger {
    Events,
    Periodic { store: Store, period: Duration, anchor: Option<SystemTime> },
    OnChange(OnChange),
}

#[derive(Clone)]
pub struct OnChange {
    pub store: Store,
    pub dampening: Duration,
    pub syncs_on_start: bool,
    pub excluded: Vec<ChangeType>,
}

#[derive(Default)]
pub struct Progress {
    /// When the next update is to be queued.
    pub due: Option<Duration>,
    pub quiet_until: Duration,
    pub known: Option<Known>,
    /// Since the last whole update.
    pub patches: u32,
}

/// What an on-change subscription has selected.
pub struct Known {
    /// As the client has it.
    pub told: Forest,
    /// As it was last seen, which differs during dampening.
    pub latest: Forest,
    pub generation: u64,
    pub churn: Churn,
    /// For the copies, where a filter or a rule has made any.
    pub share: Share,
}

impl Feed {
    pub fn new(
        id: u32,
        peer: Arc<Peer>,
        is_legacy: bool,
        replay_from: Option<SystemTime>,
        terms: Terms,
    ) -> Self {
        let (progress, is_deleted, waiting, is_behind, sent, excluded) = Default::default();
        Self {
            id,
            peer,
            is_legacy,
            replay_from,
            terms: Mutex::new(terms),
            progress,
            is_deleted,
            waiting,
            is_behind,
            sent,
            excluded,
        }
    }

    pub fn terms(&self) -> MutexGuard<'_, Terms> {
        lock(&self.terms)
    }

    pub fn progress(&self) -> MutexGuard<'_, Progress> {
        lock(&self.progress)
    }
}

impl Terms {
    /// The filter, as `/filters` has it now if it is one of those.
    pub fn filter(&self, model: &Model, stores: &Datastores) -> Outcome<Filter> {
        let name = match &self.criterion {
            Criterion::Given { filter, .. } => return Ok(filter.clone()),
            Criterion::Named(name) => name,
        };
        let (list, key) = match self.trigger {
            Trigger::Events => ("stream-filter", "name"),
            _ => ("selection-filter", "filter-id"),
        };
        let filters = stores.intended.top("ietf-subscribed-notifications:filters");
        let entry =
            filters.and_then(|it| named(&it, list).find(|entry| texts(entry, key).any(|it| it == *name)));
        let entry =
            entry.ok_or_else(|| Refusal::failed(format_args!("/filters has no {list} named {name:?}")))?;
        let specification = entry.children().nth(1);
        match specification.map(|it| (it.value::<AnyData>(), it.value::<XPath>())) {
            Some((Ok(subtree), _)) => Ok(Filter::subtree(Element::parse(subtree.as_xml())?)),
            Some((_, Ok(xpath))) => Filter::xpath(&xpath, model),
            _ => Ok(Filter::Everything),
        }
    }
}
