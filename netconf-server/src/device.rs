//! All that the sessions of one server share.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, SystemTime};

use netconf_runtime::protocol::Capabilities;
use tokio::sync::watch;

use crate::clock::Clock;
use crate::datastores::{Datastores, EmptyTrials, Locks, Storage, Store, Trial};
use crate::events::Events;
use crate::hooks::Hooks;
use crate::memory::{Memory, Share, forest_bytes};
use crate::model::Model;
use crate::peer::{Counters, Peer};
use crate::refusal::{Outcome, Refusal};
use crate::settings::Settings;
use crate::sync::lock;
use crate::testing::Script;
use crate::tree::Forest;

/// Past this many bytes of configuration, work leaves the runtime's own threads.
const LIGHT_BYTES: usize = 64 << 10;

pub struct Device {
    pub model: Arc<Model>,
    pub settings: Settings,
    pub capabilities: Capabilities,
    pub hooks: Hooks,
    pub clock: Arc<Clock>,
    pub started: SystemTime,
    pub script: Mutex<Script>,
    pub storage: Mutex<Option<Storage>>,
    pub statistics: Statistics,
    /// About how many bytes of configuration there are, at most. Work that may block counts as many.
    pub weight: AtomicUsize,
    /// The memory of what was last stored for each datastore, with state for operational.
    pub sizes: [AtomicUsize; Store::ALL.len()],
    pub memory: Memory,
    /// Whoever changes datastores or locks holds this meanwhile. Readers do not wait for it.
    pub turn: Arc<tokio::sync::Mutex<()>>,
    /// Held only briefly, and never while a hook runs.
    pub state: Mutex<State>,
    /// When [`Self::tick`] is next due.
    pub alarm: watch::Sender<Option<Duration>>,
    pub phase: watch::Sender<Phase>,
    /// Tells connections without a session that another waits for their place.
    #[cfg(any(feature = "ssh", feature = "tls"))]
    pub crowding: tokio::sync::Notify,
    #[cfg(feature = "ssh")]
    pub ssh: crate::transport::ssh::Host,
}

pub struct State {
    pub stores: Arc<Datastores>,
    pub sessions: BTreeMap<u32, Arc<Peer>>,
    pub last_session_id: u32,
    pub locks: Locks,
    pub trial: Option<Trial>,
    pub empty_trials: EmptyTrials,
    pub events: Events,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Phase {
    Open,
    /// The program has let go of the server. Sessions go on, and no new ones come.
    Unowned,
    ShutDown,
}

#[derive(Default)]
pub struct Statistics {
    pub all_sessions: Counters,
    pub in_bad_hellos: AtomicU32,
    pub in_sessions: AtomicU32,
    pub dropped_sessions: AtomicU32,
    pub denied_operations: AtomicU32,
    pub denied_data_writes: AtomicU32,
    pub denied_notifications: AtomicU32,
}

impl Device {
    pub fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    pub fn stores(&self) -> Arc<Datastores> {
        self.state().stores.clone()
    }

    pub fn update(&self, state: &mut State, change: impl FnOnce(&mut Datastores)) {
        let before = state.stores.clone();
        let stores = Arc::make_mut(&mut state.stores);
        change(stores);
        stores.generation += 1;
        self.datastores_changed(state, &before);
    }

    /// Notes the size of what is about to be stored.
    pub fn measure(&self, store: Store, content: &Forest) {
        self.sizes[store as usize].store(forest_bytes(content), Relaxed);
    }

    /// About what a copy of the largest datastore takes.
    pub fn largest_copy(&self) -> usize {
        let size = |store: Store| self.sizes[store as usize].load(Relaxed);
        let own = size(Store::Running).max(size(Store::Candidate)).max(size(Store::Startup));
        own + size(Store::System) + size(Store::Operational)
    }

    pub fn add_weight(&self, bytes: usize) {
        self.weight.fetch_add(bytes.min(LIGHT_BYTES), Relaxed);
        self.weight.fetch_min(LIGHT_BYTES, Relaxed);
    }

    /// Runs work where it holds up no other session. A panic fails only that work.
    pub async fn run<T: Send + 'static>(
        self: &Arc<Self>,
        is_costly: bool,
        work: impl FnOnce(&Arc<Self>) -> Outcome<T> + Send + 'static,
    ) -> Outcome<T> {
        let device = self.clone();
        let work = move || catch_unwind(AssertUnwindSafe(|| work(&device))).ok();
        let done = match is_costly || self.weight.load(Relaxed) >= LIGHT_BYTES {
            true => tokio::task::spawn_blocking(work).await.ok().flatten(),
            false => work(),
        };
        done.unwrap_or_else(|| Err(Refusal::failed("the server failed to carry it out")))
    }

    /// As [`Self::run`], while nothing else changes datastores or locks. Once begun, it is finished.
    pub async fn run_in_turn<T: Send + 'static>(
        self: &Arc<Self>,
        is_costly: bool,
        work: impl FnOnce(&Arc<Self>) -> Outcome<T> + Send + 'static,
    ) -> Outcome<T> {
        let turn = self.turn.clone().lock_owned().await;
        let work_in_turn = move |device: &Arc<Self>| {
            let _turn = turn;
            work(device)
        };
        self.run(is_costly, work_in_turn).await
    }

    /// As [`Self::run`], for a user's work that may copy a datastore. The share is to be held until what it
    /// has made is counted elsewhere.
    pub async fn run_read<T: Send + 'static>(
        self: &Arc<Self>,
        peer: &Peer,
        is_costly: bool,
        work: impl FnOnce(&Arc<Self>) -> Outcome<T> + Send + 'static,
    ) -> Outcome<(T, Share)> {
        let share = peer.account.for_read(self.largest_copy()).await;
        // The work goes on if its session ends, so it holds the share itself.
        self.run(is_costly, move |device| Ok((work(device)?, share))).await
    }

    /// Makes [`Self::tick`] run at this time, if it is not due before.
    pub fn wake_at(&self, deadline: Duration) {
        self.alarm.send_if_modified(|alarm| {
            let is_sooner = alarm.is_none_or(|due| deadline < due);
            *alarm = if is_sooner { Some(deadline) } else { *alarm };
            is_sooner
        });
    }

    /// Does all that is due.
    pub async fn tick(self: &Arc<Self>) {
        self.alarm.send_replace(None);
        let is_due = |device: &Self| {
            device.state().trial.as_ref().is_some_and(|it| it.deadline <= device.clock.elapsed())
        };
        if is_due(self) {
            self.run_in_turn(false, move |device| Ok(is_due(device).then(|| device.roll_back(None))))
                .await
                .ok();
        }
        let mut state = self.state();
        let next = self
            .serve_subscriptions(&mut state)
            .into_iter()
            .chain(state.trial.as_ref().map(|it| it.deadline));
        next.for_each(|deadline| self.wake_at(deadline));
    }

    /// Starts the task that calls [`Self::tick`], unless it runs. It ends with the device.
    pub fn keep_time(self: &Arc<Self>) {
        let state = self.state();
        if self.alarm.receiver_count() > 0 {
            return;
        }
        let (mut alarm, clock, device) = (self.alarm.subscribe(), self.clock.clone(), Arc::downgrade(self));
        drop(state);
        tokio::spawn(async move {
            loop {
                let due = *alarm.borrow_and_update();
                tokio::select! {
                    changed = alarm.changed() => if changed.is_err() { return },
                    () = clock.sleep_until(due.unwrap_or_default()), if due.is_some() => match device.upgrade() {
                        Some(device) => device.tick().await,
                        None => return,
                    },
                }
            }
        });
    }
}
