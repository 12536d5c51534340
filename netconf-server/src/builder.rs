//! Setting a server up.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use netconf_runtime::client::{WithDefaults, WithSystem};
use netconf_runtime::protocol::Version;
use netconf_runtime::{Data, Schema};

use crate::hooks::Hooks;
use crate::model::Model;
use crate::settings::{DefaultsMode, Settings, SystemMode};
use crate::start::{Given, start};
use crate::{Error, Limits, Server};

/// The options of a server. Made by [`Server::builder`].
///
/// A file that cannot be read, or data that does not fit, is reported by [`Self::build`]. The hello and the YANG
/// library announce only what the options leave on.
///
/// ```
/// # use netconf_server::{Refusal, Server};
/// # use netconf_server_models::acme as model;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let folder = tempfile::tempdir()?;
/// let server = Server::builder::<model::Root>().state_dir(folder.path()).candidate(false).build()?;
/// assert!(!server.capabilities().has(":candidate"));
/// # Ok(())
/// # }
/// ```
#[must_use = "there is no server until `build` is called"]
pub struct Builder {
    pub(crate) model: Arc<Model>,
    pub(crate) settings: Settings,
    pub(crate) hooks: Hooks,
    pub(crate) state_dir: Option<PathBuf>,
    pub(crate) config: Option<Given>,
    pub(crate) system: Option<Given>,
    pub(crate) stopped_at: Option<SystemTime>,
    pub(crate) records_calls: bool,
    #[cfg(feature = "ssh")]
    pub(crate) ssh: crate::transport::ssh::Credentials,
    /// The first thing that went wrong.
    pub(crate) fault: Option<Error>,
}

impl Builder {
    /// Starts the options of a server for any model, such as one from [`Schema::from_table`].
    pub fn new(schema: &'static Schema) -> Self {
        Self {
            model: Model::of(schema),
            settings: Settings::default(),
            hooks: Hooks::default(),
            state_dir: None,
            config: None,
            system: None,
            stopped_at: None,
            records_calls: false,
            #[cfg(feature = "ssh")]
            ssh: Default::default(),
            fault: None,
        }
    }

    /// Loads the modules that `netconf_codegen::configure()` names, with their text for `get-schema`.
    ///
    /// # Errors
    /// If a module cannot be found or is at fault.
    #[cfg(feature = "load")]
    pub fn load(modules: netconf_codegen::Builder) -> Result<Self, Error> {
        let table =
            modules.embed_sources(true).to_table().map_err(|cause| Error::caused("the model", cause))?;
        table.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        Schema::from_table(&table.text).map(Self::new).map_err(|cause| Error::caused("the model", cause))
    }

    /// Saves the configuration in this folder, which is created if need be, and starts with what is there.
    ///
    /// A change is written to a new file, synced, and renamed into place before `<ok/>` is sent. If that fails, the
    /// operation fails and nothing changes; a full disk is `resource-denied`.
    ///
    /// A confirmed commit is not saved, so a restart undoes it, along with its own session's edits of running.
    /// Startup cannot be changed during that time.
    ///
    /// A file that is damaged or does not fit the model fails [`Self::build`], and is left as it is. Where there is a
    /// [system configuration](Self::system), a failed reference, mandatory node, `must` or `when` is only logged, so
    /// that a device starts without a card that it had before.
    ///
    /// The first release could save two entries whose keys are equal but spelt differently, such as `Lab.net` and
    /// `lab.net`. Those are merged and logged, the later one's values win, and the file as it was is kept as
    /// `config.unmerged-1.xml`.
    pub fn state_dir(mut self, dir: impl Into<PathBuf>) -> Self {
        self.state_dir = Some(dir.into());
        self
    }

    /// Starts with this `Root` as the configuration, unless the state folder has one.
    pub fn config(mut self, config: &impl Data) -> Self {
        self.config = self.keep(Given::of_data(&self.model, "the configuration", config));
        self
    }

    /// As [`Self::config`], from an XML file, which may hold `/nacm` too.
    pub fn config_file(mut self, file: impl AsRef<Path>) -> Self {
        self.config = self.keep(Given::of_file(&self.model, file.as_ref()));
        self
    }

    /// Starts with this `Root` as the device's own configuration. See [`Server::set_system`].
    pub fn system(mut self, system: &impl Data) -> Self {
        self.system = self.keep(Given::of_data(&self.model, "the system's configuration", system));
        self
    }

    /// As [`Self::system`], from an XML file.
    pub fn system_file(mut self, file: impl AsRef<Path>) -> Self {
        self.system = self.keep(Given::of_file(&self.model, file.as_ref()));
        self
    }

    /// Sets the basic mode of `:with-system`: `Explicit`, which is the default, or `ReportAll`.
    ///
    /// The mode applies before the filter, to a read that names none. But startup is shown as it is saved, a copy
    /// between datastores takes only what clients set unless it names a mode, and a copy to startup never takes the
    /// system's nodes.
    ///
    /// | on a node that only the system supplies | `Explicit` | `ReportAll` |
    /// |---|---|---|
    /// | `create` | succeeds | `invalid-value` |
    /// | `delete` | `data-missing` | succeeds, and the system's node stays |
    pub fn with_system(mut self, basic: WithSystem) -> Self {
        let mode = match basic {
            WithSystem::Explicit => Ok(SystemMode::Explicit),
            WithSystem::ReportAll => Ok(SystemMode::ReportAll),
            _ => Err(Error::invalid("with-system", "the basic mode is explicit or report-all")),
        };
        self.settings.system = self.keep(mode).unwrap_or(self.settings.system);
        self
    }

    /// Sets the basic mode of `:with-defaults` (RFC 6243 §2): `Explicit`, which is the default, `Trim`
    /// or `ReportAll`.
    pub fn with_defaults(mut self, basic: WithDefaults) -> Self {
        let mode = match basic {
            WithDefaults::Explicit => Ok(DefaultsMode::Explicit),
            WithDefaults::Trim => Ok(DefaultsMode::Trim),
            WithDefaults::ReportAll => Ok(DefaultsMode::ReportAll),
            _ => Err(Error::invalid("with-defaults", "the basic mode is explicit, trim or report-all")),
        };
        self.settings.defaults = self.keep(mode).unwrap_or(self.settings.defaults);
        self
    }

    /// With `false`, there is no candidate, and so no commit.
    pub fn candidate(mut self, exists: bool) -> Self {
        self.settings.has_candidate = exists;
        self
    }

    /// With `false`, running changes only by a commit.
    pub fn writable_running(mut self, is_writable: bool) -> Self {
        self.settings.has_writable_running = is_writable;
        self
    }

    /// With `true`, there is a startup datastore, which is saved in place of running (RFC 6241 §8.7).
    pub fn startup(mut self, exists: bool) -> Self {
        self.settings.has_startup = exists;
        self
    }

    /// With [`Version::V1_0`], it announces only what an old device does.
    pub fn newest_version(mut self, version: Version) -> Self {
        self.settings.newest_version = version;
        self
    }

    /// Lets administrators read and write the files of this folder, as `file:///name`.
    ///
    /// Each is a plain file directly in the folder. Other users may not, since `/nacm` cannot guard a file.
    pub fn url_dir(mut self, dir: impl Into<PathBuf>) -> Self {
        self.settings.url_dir = Some(dir.into());
        self
    }

    /// Names a user to whom the rules in `/nacm` do not apply. It gives no way to log in.
    ///
    /// For every other user the rules are those of RFC 8341:
    ///
    /// - Unreadable data is taken out before any filter runs. An edit that names it gets the same `access-denied`
    ///   whether or not it exists, unless the user may write it. A failed constraint on it is reported without its
    ///   path.
    /// - A user who may write a leafref or a `unique` leaf can still learn from the verdict that a hidden value
    ///   exists.
    /// - Any user may take locks, unless a rule for the operation denies it. `kill-session` frees them.
    /// - A rule's path may use `$USER`. One that is not an instance identifier is refused when it is written.
    /// - Groups come only from `/nacm`.
    pub fn admin(mut self, user: impl Into<String>) -> Self {
        self.settings.admins.insert(user.into());
        self
    }

    /// Replaces the default limits.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.settings.limits = limits;
        self
    }

    /// Stops the clock at this date. It then moves only by [`Server::advance_clock`].
    pub fn stopped_clock(mut self, date: SystemTime) -> Self {
        self.stopped_at = Some(date);
        self
    }

    /// With `true`, keeps every request for [`Server::calls`].
    pub fn record_calls(mut self, records: bool) -> Self {
        self.records_calls = records;
        self
    }

    /// Opens the state folder, checks the configuration, and makes the server. It listens nowhere yet.
    ///
    /// # Errors
    /// The first fault in the options, or in the state folder and what it holds.
    pub fn build(mut self) -> Result<Server, Error> {
        match self.fault.take() {
            Some(fault) => Err(fault),
            None => start(self).map(Server::owning),
        }
    }

    pub(crate) fn keep<T>(&mut self, result: Result<T, Error>) -> Option<T> {
        result.map_err(|fault| self.fault = self.fault.take().or(Some(fault))).ok()
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("settings", &self.settings)
            .field("state_dir", &self.state_dir)
            .finish_non_exhaustive()
    }
}
