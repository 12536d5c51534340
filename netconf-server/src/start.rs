//! From options and a state folder to a device.

use std::path::Path;
use std::sync::{Arc, Mutex};

use netconf_runtime::{Cursor, Data, Tree, Validator, ViolationKind, Violations};
use tokio::sync::watch;

use crate::access::Policy;
use crate::clock::Clock;
use crate::datastores::{Datastores, Settled, Storage, read_config, settle, validate};
use crate::device::{Device, Phase, State};
use crate::events::Events;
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
        let data = read_config(model, &bytes, false).map_err(|cause| Error::caused(file.display(), cause))?;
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
    let saved = storage.as_ref().and_then(|storage| {
        let data = storage.load(&model).transpose()?;
        Some(data.map(|data| Given { name: storage.config_file().display().to_string(), data }))
    });
    let is_seeded = saved.is_none() && builder.config.is_some();
    let config = saved
        .transpose()?
        .or(builder.config)
        .unwrap_or(Given { name: "the configuration".into(), data: empty.clone() });
    let system = builder.system.map(Given::into_config).transpose()?.unwrap_or(empty.clone());

    let Settled { config: running, intended, .. } = check(&config, &system, &model, &settings)?;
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
        state: empty,
        policy,
        generation: 0,
    };
    let (sessions, locks) = Default::default();
    let state = State {
        stores: stores.into(),
        sessions,
        last_session_id: 0,
        locks,
        trial: None,
        events: Events::new(clock.date()),
    };
    let device = Device {
        capabilities: capabilities(&model, &settings),
        model,
        settings,
        hooks,
        started: clock.date(),
        clock,
        script: Mutex::new(Script { calls: builder.records_calls.then(Vec::new), mishaps: Vec::new() }),
        storage: Mutex::new(storage),
        statistics: Default::default(),
        weight: Default::default(),
        turn: Arc::default(),
        state: Mutex::new(state),
        alarm: watch::Sender::default(),
        phase: watch::Sender::new(Phase::Open),
        #[cfg(feature = "ssh")]
        ssh,
    };
    device.add_weight(if may_be_slow { usize::MAX } else { 0 });
    Ok(device.into())
}

/// A device must start without the card that it had yesterday. So where there is a system
/// configuration, what may only have gone from that is a warning.
fn check(config: &Given, system: &Forest, model: &Model, settings: &Settings) -> Result<Settled, Error> {
    let invalid = |cause: Violations| Error::invalid(&config.name, cause);
    let settled = settle(config.data.clone(), system, model, settings).map_err(invalid)?;
    let may_be_absence = |found: &Violations| {
        use ViolationKind::*;
        let kinds = [MissingInstance, MissingNode, MissingElement, MissingChoice, TooFewElements, Must, When];
        !system.is_empty() && found.iter().all(|violation| kinds.contains(&violation.kind()))
    };
    // A model with mandatory top-level nodes has to start somewhere.
    match validate(&config.data.over(&settled.intended), settings) {
        Err(found) if may_be_absence(&found) => tracing::warn!("{}: {found}", config.name),
        Err(found) if !config.data.is_empty() => return Err(invalid(found)),
        _ => {}
    }
    Ok(Settled { config: config.data.clone(), ..settled })
}
