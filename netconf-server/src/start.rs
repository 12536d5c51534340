//! From options and a state folder to a device.

use std::path::Path;
use std::sync::{Arc, Mutex};

use netconf_runtime::path::Step;
use netconf_runtime::{Cursor, Data, InstanceId, Tree, Validator, Violation, ViolationKind, Violations};
use tokio::sync::watch;

use crate::access::Policy;
use crate::clock::Clock;
use crate::datastores::{Datastores, Settled, Storage, Store, read_config, settle, validate};
use crate::device::{Device, Phase, State};
use crate::events::Events;
use crate::log::quoted;
use crate::memory::Memory;
use crate::model::{Model, capabilities};
use crate::settings::Settings;
use crate::testing::Script;
use crate::tree::Forest;
use crate::{Builder, Error};

/// Data from the program, whose values fit their types.
pub struct Given {
    /// What to call it in an error.
    pub name: String,
    pub data: Forest,
}

impl Given {
    pub fn of_data(model: &Model, name: &str, data: &dyn Data) -> Result<Self, Error> {
        let mut forest = Forest::new(model.schemas);
        if Cursor::new(data).node() != model.schemas.model.root() {
            return Err(Error::invalid(name, "it is not the `Root` of the server's model"));
        }
        forest.model = Tree::from_data(data).into();
        Self::checked(name.into(), forest)
    }

    pub fn of_file(model: &Model, file: &Path) -> Result<Self, Error> {
        let bytes = std::fs::read(file).map_err(Error::of_file(file))?;
        let data = read_config(model, &bytes).map_err(|cause| Error::caused(file.display(), cause))?;
        Self::checked(file.display().to_string(), data)
    }

    fn checked(name: String, data: Forest) -> Result<Self, Error> {
        let fit = data.iter().try_for_each(|tree| Validator::new().values_only().validate(&**tree));
        fit.map_err(|cause| Error::caused(&name, cause)).map(|()| Self { name, data })
    }

    /// Fails if it holds state.
    pub fn into_config(self) -> Result<Forest, Error> {
        fn find_state(parent: &Cursor<'_>) -> Option<&'static str> {
            parent.children().find_map(|child| {
                if child.node().is_config() { find_state(&child) } else { Some(child.node().name()) }
            })
        }
        match find_state(&self.data.model.cursor()) {
            Some(name) => Err(Error::invalid(self.name, format_args!("{name} is state, not configuration"))),
            None => Ok(self.data),
        }
    }
}

pub fn start(builder: Builder) -> Result<Arc<Device>, Error> {
    let Builder { model, mut settings, hooks, .. } = builder;
    if let Some(dir) = &mut settings.url_dir {
        *dir = dir.canonicalize().map_err(Error::of_file(dir))?;
    }
    let empty = Forest::new(model.schemas);
    let storage = builder.state_dir.as_deref().map(Storage::open).transpose()?;
    if let Some(dir) =
        settings.url_dir.as_ref().filter(|dir| storage.as_ref().is_some_and(|it| it.is_in(dir)))
    {
        return Err(Error::invalid(dir.display(), "the folder for URLs cannot be the state folder"));
    }
    let (saved, is_merged) = storage.as_ref().map_or(Ok(None), |storage| storage.load(&model))?.unzip();
    let saved = saved.zip(storage.as_ref());
    let saved =
        saved.map(|(data, storage)| Given { name: storage.config_file().display().to_string(), data });
    let is_seeded = saved.is_none() && builder.config.is_some();
    let config =
        saved.or(builder.config).unwrap_or(Given { name: "the configuration".into(), data: empty.clone() });
    let system = builder.system.map(Given::into_config).transpose()?.unwrap_or(empty.clone());

    let Settled { config: running, intended, dormant, .. } =
        check(&config, is_merged == Some(true), &system, &model, &settings)?;
    let policy = Policy::read(&intended).map_err(|cause| Error::caused(&config.name, cause))?.into();
    #[cfg(feature = "ssh")]
    let ssh = builder.ssh.into_host(storage.as_ref(), &settings.limits)?;
    if let Some(storage) = storage.as_ref().filter(|_| is_seeded) {
        storage
            .draft(&running)
            .and_then(|draft| draft.publish())
            .map_err(Error::of_file(&storage.config_file()))?;
    }

    let clock = Arc::new(Clock::new(builder.stopped_at));
    let may_be_slow = storage.is_some()
        || settings.url_dir.is_some()
        || hooks.may_block()
        || !running.is_small()
        || !system.is_small();
    let startup = if settings.has_startup { running.clone() } else { empty.clone() };
    let stores = Datastores {
        running,
        candidate: None,
        startup,
        system,
        intended,
        has_dormant: !dormant.is_empty(),
        state: empty,
        policy,
        generation: 0,
    };
    let (sessions, locks, empty_trials) = Default::default();
    let state = State {
        stores: stores.into(),
        sessions,
        last_session_id: 0,
        locks,
        trial: None,
        empty_trials,
        events: Events::new(clock.date()),
    };
    let device = Device {
        capabilities: capabilities(&model, &settings),
        memory: Memory::new(&settings.limits),
        model,
        settings,
        hooks,
        started: clock.date(),
        clock,
        script: Mutex::new(Script { calls: builder.records_calls.then(Vec::new), mishaps: Vec::new() }),
        storage: Mutex::new(storage),
        statistics: Default::default(),
        weight: Default::default(),
        sizes: Default::default(),
        turn: Arc::default(),
        state: Mutex::new(state),
        alarm: watch::Sender::default(),
        phase: watch::Sender::new(Phase::Open),
        #[cfg(any(feature = "ssh", feature = "tls"))]
        crowding: Default::default(),
        #[cfg(feature = "ssh")]
        ssh,
    };
    device.add_weight(if may_be_slow { usize::MAX } else { 0 });
    for store in [Store::Running, Store::System] {
        device.measure(store, device.stores().get(store));
    }
    Ok(device.into())
}

/// A device must start without the card that it had yesterday, and with what the first release let clients
/// set. A violation that may come from either is a warning.
fn check(
    config: &Given,
    is_merged: bool,
    system: &Forest,
    model: &Model,
    settings: &Settings,
) -> Result<Settled, Error> {
    let invalid = |cause: Violations| Error::invalid(&config.name, cause);
    let settled = settle(config.data.clone(), system, model, settings).map_err(invalid)?;
    let is_excused = |violation: &Violation| {
        use ViolationKind::*;
        match violation.kind() {
            MissingInstance | MissingNode | MissingElement | MissingChoice | TooFewElements | Must | When => {
                is_merged || !system.is_empty()
            }
            NotUnique => is_merged || is_spelt_apart(violation, &settled.intended),
            _ => is_merged,
        }
    };
    match validate(&config.data.over(&settled.intended), settings.validator().violation_limit(usize::MAX)) {
        Err(found) if found.iter().all(is_excused) => {
            for violation in &found {
                tracing::warn!(file = config.name, cause = ?quoted(violation), "the configuration is not valid");
            }
        }
        // A model with mandatory top-level nodes has to start somewhere.
        Err(found) if !config.data.is_empty() => return Err(invalid(found)),
        _ => {}
    }
    Ok(settled)
}

/// Whether a leaf of a `unique` has a spelling that no other entry has, as `Lab.net` beside `lab.net`.
fn is_spelt_apart(violation: &Violation, config: &Forest) -> bool {
    let entry = violation.path().steps().len();
    violation.non_unique().iter().any(|leaf| {
        let Some(own) = config.at(leaf.steps()) else { return false };
        let in_any_entry = |(depth, step): (usize, &Step)| match step.node().filter(|_| depth + 1 == entry) {
            Some(list) => Step::new(list),
            None => step.clone(),
        };
        let pattern: InstanceId = leaf.steps().iter().enumerate().map(in_any_entry).collect();
        let all = config.tree(own.node()).select(&pattern).unwrap_or_default();
        all.iter().filter(|other| other.text() == own.text()).count() == 1
    })
}
