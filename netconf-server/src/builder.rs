//! Setting a server up.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use netconf_runtime::__private::engine::{Field, FieldMut, Fields, Node, copy_field, field_at_mut};
use netconf_runtime::path::form::{Content, Form};
use netconf_runtime::path::{Exact, Place};
use netconf_runtime::protocol::Version;
use netconf_runtime::{Action, Data, InstanceId, Path as DataPath, Rpc, Schema, Tree, Typed};

use crate::hooks::{Caller, Commit, Handler, Hooks};
use crate::model::Model;
use crate::refusal::{Outcome, Refusal};
use crate::settings::{DefaultsMode, Settings, SystemMode};
use crate::start::{Given, start};
use crate::tree::{put, to_typed};
use crate::{Error, Limits, Server};

/// The options of a server. Made by [`Server::builder`].
///
/// A file that cannot be read, or data that does not fit, is reported by [`Self::build`].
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
    #[cfg(feature = "load")]
    pub fn load(modules: netconf_codegen::Builder) -> Result<Self, Error> {
        let table =
            modules.embed_sources(true).to_table().map_err(|cause| Error::invalid("the model", cause))?;
        table.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        Schema::from_table(&table.text).map(Self::new).map_err(|cause| Error::invalid("the model", cause))
    }

    /// Saves the configuration in this folder, which is created if need be, and starts with what is there.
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

    /// Sets the basic mode of `:with-system`. The default is [`SystemMode::Explicit`].
    pub fn with_system(mut self, mode: SystemMode) -> Self {
        self.settings.system = mode;
        self
    }

    /// Sets the basic mode of `:with-defaults`. The default is [`DefaultsMode::Explicit`].
    pub fn with_defaults(mut self, mode: DefaultsMode) -> Self {
        self.settings.defaults = mode;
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
    pub fn url_dir(mut self, dir: impl Into<PathBuf>) -> Self {
        self.settings.url_dir = Some(dir.into());
        self
    }

    /// Names a user to whom the rules in `/nacm` do not apply. It gives no way to log in.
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

    /// Handles an rpc of the model. Its input has been validated, and has its defaults filled in.
    ///
    /// ```text
    /// .on_rpc(|ping: model::rpc::Ping, _caller| async move { Ok(ping::Output::default()) })
    /// ```
    pub fn on_rpc<R, F>(self, handler: impl Fn(R, Caller) -> F + Send + Sync + 'static) -> Self
    where
        R: Rpc,
        F: Future<Output = Result<R::Output, Refusal>> + Send + 'static,
    {
        self.handle(R::schema_node(), erase(move |_, input, caller| handler(input, caller)))
    }

    /// Handles an action of the model. It is given the path of the node to act on, which exists.
    pub fn on_action<A, F>(self, handler: impl Fn(InstanceId, A, Caller) -> F + Send + Sync + 'static) -> Self
    where
        A: Action,
        F: Future<Output = Result<A::Output, Refusal>> + Send + 'static,
    {
        self.handle(A::schema_node(), erase(handler))
    }

    /// Asks for what is at a path whenever a read may need it. Only the state in it is used.
    ///
    /// The provider may block. For a whole list, give the path of its parent.
    pub fn provide<P>(
        mut self,
        path: impl AsRef<DataPath<P>>,
        provider: impl Fn() -> Result<<P::Form as Form>::Item, Refusal> + Send + Sync + 'static,
    ) -> Self
    where
        P: Place<Reach: Exact, Form: Form<Item: Content<P::Form>>>,
    {
        let (node, path) = (path.as_ref().as_raw().node, path.as_ref().to_instance_id());
        if self.is_of_model(node) {
            let place = path.clone();
            let rooted = move || provider()?.view(|content| plant(node, &place, content));
            self.hooks.providers.push((path, Box::new(rooted)));
        }
        self
    }

    /// Shows each change of running to the hook before it takes effect, which the hook may refuse.
    ///
    /// The hook may block. Other changes wait for it meanwhile, and reads do not.
    pub fn on_commit(
        mut self,
        hook: impl Fn(&Commit<'_>) -> Result<(), Refusal> + Send + Sync + 'static,
    ) -> Self {
        self.hooks.on_commit.push(Box::new(hook));
        self
    }

    /// Opens the state folder, checks the configuration, and makes the server. It listens nowhere yet.
    pub fn build(mut self) -> Result<Server, Error> {
        match self.fault.take() {
            Some(fault) => Err(fault),
            None => start(self).map(Server::owning),
        }
    }

    fn handle(mut self, input: &'static Node, handler: Handler) -> Self {
        if let Some(operation) = input.parent().filter(|_| self.is_of_model(input)) {
            self.hooks.handlers.insert(operation.id, handler);
        }
        self
    }

    fn is_of_model(&mut self, node: &Node) -> bool {
        let other = || {
            Error::invalid(format_args!("the hook for {node:?}"), "it is of another model than the server's")
        };
        self.keep((self.model.part(node) == 0).then_some(()).ok_or_else(other)).is_some()
    }

    pub(crate) fn keep<T>(&mut self, result: Result<T, Error>) -> Option<T> {
        result.map_err(|fault| self.fault = self.fault.take().or(Some(fault))).ok()
    }
}

fn erase<I: Typed, O: Fields, F>(
    handler: impl Fn(InstanceId, I, Caller) -> F + Send + Sync + 'static,
) -> Handler
where
    F: Future<Output = Outcome<O>> + Send + 'static,
{
    Box::new(move |input, parent, caller| {
        let output = handler(parent, to_typed(input)?, caller);
        Ok(Box::pin(async { Ok(Box::new(output.await?) as Box<dyn Fields>) }))
    })
}

/// A root that holds the content at the path, and nothing else.
fn plant(node: &'static Node, path: &InstanceId, content: Field<'_>) -> Outcome<Tree> {
    let mut root = Tree::new(node.schema());
    let mut parent: &mut dyn Fields = &mut root;
    let holds_struct = matches!(content, Field::Struct(_));
    for step in &path.steps[..path.steps.len() - usize::from(!holds_struct)] {
        let inner = step.node().and_then(|node| put(parent, node, &step.key(), None));
        parent = inner.ok_or_else(|| Refusal::failed("a provider's path leads nowhere"))?;
    }
    let target = if holds_struct { FieldMut::Struct(parent) } else { field_at_mut(parent, node) };
    copy_field(content, target).map_err(Refusal::failed).map(|()| root)
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("settings", &self.settings)
            .field("state_dir", &self.state_dir)
            .finish_non_exhaustive()
    }
}
