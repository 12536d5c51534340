//! A server, as the program that embeds it sees it.

use std::fmt;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use netconf_runtime::protocol::Capabilities;
use netconf_runtime::transport::{Stream, memory};
use netconf_runtime::xml::Writer;
use netconf_runtime::{Data, Identity, InstanceId, Notification, Session, Tree, Typed, Validator};
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};

use crate::access::Policy;
use crate::datastores::{Settled, Store};
use crate::device::{Device, Phase};
use crate::events::Event;
use crate::peer::{Ending, Login};
use crate::start::Given;
use crate::state::only_state;
use crate::sync::lock;
use crate::tree::Forest;
use crate::{Builder, Call, Error, Limits, Mishap, session};

/// A NETCONF server. Clones share it.
///
/// When the last is dropped it stops listening, and open sessions go on until they end. Each session writes its
/// own replies and filters its own notifications, so a slow client holds up no other.
///
/// ```
/// # use netconf_server::{Refusal, Server};
/// # use netconf_server_models::acme as model;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let mut config = model::Root::default();
/// config.ports.port.entry("eth0").mtu = Some(1500);
/// let server = Server::builder::<model::Root>().config(&config).record_calls(true).build()?;
///
/// let device = server.connect().await?;
/// let eth0 = model::root().ports().port("eth0");
/// device.transaction().modify(&eth0, |port| port.mtu = Some(9000)).commit().await?;
///
/// let running: model::Root = server.running()?;
/// assert_eq!(running.ports.port.get("eth0").unwrap().mtu, Some(9000));
/// assert!(server.calls().iter().any(|call| call.operation == "commit"));
/// # Ok(())
/// # }
/// ```
///
/// # Edits
///
/// - An edit is whole or changes nothing, with `stop-on-error` as with `rollback-on-error`.
/// - With `continue-on-error`, each outermost list entry, and each leaf outside a list, is applied whole or not at
///   all. A container that is created, replaced or deleted counts as one such part. If what remains is still
///   invalid, nothing is applied.
/// - Running and startup are always validated, even with the test option `set`. The candidate has its values
///   checked at once, and its other constraints at `validate`, `commit` or `test-only` (RFC 7950 §8.3.3).
/// - A new case removes the old one, and an edit removes the nodes whose `when` it makes false. Writing under a
///   false `when` is `unknown-element`.
///
/// # The candidate and confirmed commits
///
/// - The candidate is running with its own changes, so a commit undoes nothing that was written meanwhile. If both
///   changed a leaf, the candidate wins. Its changes inside an entry go when running loses that entry.
/// - A session's next commit, or copy of the candidate, fails once if another user has rolled back or deleted what
///   it changed there, or has discarded that without the right to change it.
/// - Another session's edit during a confirmed commit is saved at once, and outlasts a rollback. One that would
///   fail without that commit is `in-use`.
/// - A confirmed commit that changes nothing holds up no other session, until its own session edits running.
/// - `confirm-timeout` or `persist` without `confirmed` is refused, since it would commit for good.
/// - An administrator can `cancel-commit` another user's commit without its token. Any other user needs both the
///   token and the rights to the changes.
/// - `cancel-commit`, like `commit`, is `in-use` while another session has locked running, even with the
///   `persist-id`.
///
/// # Reads
///
/// - `get`, `get-config` and `get-data` take subtree and XPath filters. A list entry whose keys are all given is
///   found without a search, also when an XPath filter names many with `|` or `or`.
/// - Operational is intended with state and the defaults in use. Its origins are `intended`, `system` and
///   `default`.
/// - Beside the model's data there are `/netconf-state`, `/yang-library`, `/modules-state`, `/netconf`, `/streams`
///   and `/subscriptions`, and the configuration in `/nacm` and `/filters`. An XPath expression is evaluated on
///   those and on the model's data apart, so one predicate cannot compare the two.
///
/// # Subscriptions
///
/// - The one stream, `NETCONF`, has the program's notifications and RFC 6470's `netconf-config-change`,
///   `netconf-session-start`, `netconf-session-end` and `netconf-confirmed-commit`. A change lists the nodes that
///   the subscriber may read, or none if it has more than 256. The log for replay is in memory.
/// - YANG-Push has anchors, dampening, excluded changes and resync. Changes that cancel out during dampening are
///   told by the last.
/// - A filter in `/filters` is looked up at each use, and a change to it is not announced.
#[derive(Clone)]
pub struct Server {
    pub(crate) device: Arc<Device>,
    _owner: Option<Arc<Owner>>,
}

struct Owner(Arc<Device>);

impl Drop for Owner {
    fn drop(&mut self) {
        self.0
            .phase
            .send_if_modified(|phase| (*phase == Phase::Open).then(|| *phase = Phase::Unowned).is_some());
    }
}

impl Server {
    /// A device for a test: empty, in memory, with the default options, and recording its calls.
    #[must_use]
    pub fn new<Root: Typed>() -> Self {
        Self::builder::<Root>().record_calls(true).build().expect("nothing was given that could be at fault")
    }

    /// Starts the options of a server for a generated model.
    pub fn builder<Root: Typed>() -> Builder {
        Builder::new(Root::schema())
    }

    pub(crate) fn owning(device: Arc<Device>) -> Self {
        Self { _owner: Some(Owner(device.clone()).into()), device }
    }

    pub(crate) fn borrowing(device: &Arc<Device>) -> Self {
        Self { device: device.clone(), _owner: None }
    }

    /// Opens a session in memory, as the administrator `local`.
    ///
    /// # Errors
    /// If the server has shut down, or has its limit of sessions.
    pub async fn connect(&self) -> Result<Session, netconf_runtime::Error> {
        Session::over(self.in_memory(Login { is_admin: true, ..self.device.login("local", None, None) }))
            .await
    }

    /// Opens a session in memory as a user, to whom access control applies.
    ///
    /// # Errors
    /// If the server has shut down, or has its limit of sessions.
    pub async fn connect_as(&self, user: &str) -> Result<Session, netconf_runtime::Error> {
        Session::over(self.stream(user)).await
    }

    /// The client's end of a new connection in memory, for a session with options or for raw bytes.
    ///
    /// # Panics
    /// Outside a Tokio runtime.
    #[must_use]
    pub fn stream(&self, user: &str) -> Stream {
        self.in_memory(self.device.login(user, None, None))
    }

    /// Serves one session over a transport of your own, on which you have authenticated the user.
    ///
    /// It returns when the session has ended. Dropping the future does not end the session.
    pub async fn serve(&self, user: &str, stream: impl AsyncRead + AsyncWrite + Send + 'static) {
        tokio::spawn(serve_stream(
            self.device.clone(),
            self.device.login(user, None, None),
            Stream::new(stream),
        ))
        .await
        .ok();
    }

    /// As [`Self::stream`], to put a transport of your own in front of. Monitoring and events tell the client's
    /// address and the transport, which is an identity of `ietf-netconf-monitoring`.
    ///
    /// # Panics
    /// Outside a Tokio runtime.
    #[must_use]
    pub fn stream_from(&self, user: &str, host: IpAddr, transport: Identity) -> Stream {
        self.in_memory(self.device.login(user, Some(host), Some(transport)))
    }

    /// Its limits, which a transport of your own should keep too.
    pub fn limits(&self) -> &Limits {
        &self.device.settings.limits
    }

    fn in_memory(&self, login: Login) -> Stream {
        let (near, far) = memory();
        tokio::spawn(serve_stream(self.device.clone(), login, far));
        near
    }

    /// What its hello announces.
    pub fn capabilities(&self) -> &Capabilities {
        &self.device.capabilities
    }

    /// A copy of what clients have set in running, as the model's `Root`.
    ///
    /// # Errors
    /// If `Root` is another type, or cannot hold the data.
    pub fn running<Root: Typed>(&self) -> Result<Root, Error> {
        self.device.stores().running.model.to_data().map_err(|cause| Error::caused("running", cause))
    }

    /// A copy of the configuration in effect, which is running with the system's, as the model's `Root`.
    ///
    /// # Errors
    /// If `Root` is another type, or cannot hold the data.
    pub fn intended<Root: Typed>(&self) -> Result<Root, Error> {
        self.device.stores().intended.model.to_data().map_err(|cause| Error::caused("intended", cause))
    }

    /// As [`Self::running`], for a model that has no Rust types.
    #[must_use]
    pub fn running_tree(&self) -> Tree {
        Tree::clone(&self.device.stores().running.model)
    }

    /// Replaces the device's own configuration, as when hardware comes or goes.
    ///
    /// Only its values are checked. What clients set stays even if it refers to what is gone, and their next change
    /// must mend the reference. A node whose `when` the system has made false stays in running and on the disk, out
    /// of effect until the condition is true again.
    ///
    /// # Errors
    /// If it is not the model's `Root`, holds state, or has a value that does not fit its type.
    pub async fn set_system(&self, system: &impl Data) -> Result<(), Error> {
        let name = "the system's configuration";
        let given = Given::of_data(&self.device.model, name, system)?.into_config()?;
        self.device.add_weight(if given.is_small() { 0 } else { usize::MAX });
        let set = self.device.run_in_turn(false, move |device| {
            let stores = device.stores();
            let system = Forest { protocol: stores.system.protocol.clone(), ..given };
            device.measure(Store::System, &system);
            let Settled { intended, dormant, .. } = device.settle_regardless(stores.running.clone(), &system);
            let policy = Policy::read(&intended)?.into();
            device.update(&mut device.state(), |it| {
                (it.system, it.intended, it.policy) = (system, intended, policy);
                it.has_dormant = !dormant.is_empty();
            });
            Ok(())
        });
        set.await.map_err(|cause| Error::caused(name, cause))
    }

    /// Replaces the state that needs no provider. Only the state in this `Root` is used.
    ///
    /// # Errors
    /// If it is not the model's `Root`, or has a value that does not fit its type.
    pub fn set_state(&self, state: &impl Data) -> Result<(), Error> {
        let given = Given::of_data(&self.device.model, "the state", state)?.data;
        self.device.add_weight(if given.is_small() { 0 } else { usize::MAX });
        self.device.measure(Store::Operational, &given);
        let state = only_state(&given.model);
        self.device.update(&mut self.device.state(), |stores| stores.state.model = state);
        Ok(())
    }

    /// Says that providers may now answer otherwise, so that on-change subscriptions ask them again.
    pub fn state_changed(&self) {
        self.device.update(&mut self.device.state(), |_| ());
    }

    /// Sends a top-level notification to its subscribers, and keeps it for replay.
    ///
    /// # Errors
    /// If the model does not declare it at the top, or a value does not fit its type.
    pub fn notify(&self, notification: &impl Notification) -> Result<(), Error> {
        self.notify_at(InstanceId::default(), notification)
    }

    /// As [`Self::notify`], for a notification of the container or list entry at a path.
    ///
    /// # Errors
    /// If the path does not name one node that declares it, or a value does not fit its type.
    pub fn notify_at(
        &self,
        parent: impl AsRef<InstanceId>,
        notification: &impl Notification,
    ) -> Result<(), Error> {
        let event = Event { parent: parent.as_ref().clone(), ..Event::new(&self.device, notification) };
        let (node, parent) = (event.content.node(), &event.parent);
        let what = format!("the notification {}", node.name());
        let holder =
            if parent.is_root() { Some(self.device.model.schemas.model.root()) } else { parent.node() };
        if holder != node.data_parent() {
            return Err(Error::invalid(
                what,
                format_args!("the server's model does not declare it in {parent}"),
            ));
        }
        Validator::new().values_only().validate(notification).map_err(|cause| Error::caused(&what, cause))?;
        // What cannot be written would otherwise end each subscription.
        Writer::new().data(parent, notification).finish().map_err(|cause| Error::caused(&what, cause))?;
        self.device.publish(&mut self.device.state(), event);
        Ok(())
    }

    /// The requests received so far, in order, on all sessions.
    ///
    /// # Panics
    /// If the server was built without [`Builder::record_calls`].
    #[must_use]
    pub fn calls(&self) -> Vec<Call> {
        lock(&self.device.script).calls.clone().expect("this server was built without `record_calls(true)`")
    }

    /// Makes the next call of an operation, such as `"commit"` or `"*"` for any, go wrong.
    ///
    /// Several for one operation meet its next calls in turn.
    ///
    /// ```
    /// use netconf_server::Mishap;
    ///
    /// # use netconf_server::{Refusal, Server};
    /// # use netconf_server_models::acme as model;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let server = Server::new::<model::Root>();
    /// let device = server.connect().await?;
    /// server.inject("commit", Mishap::Pass);
    /// server.inject("commit", Mishap::Refuse(Refusal::failed("the line card is busy")));
    ///
    /// assert!(device.commit().await.is_ok());
    /// assert!(device.commit().await.unwrap_err().to_string().contains("the line card is busy"));
    /// assert!(device.commit().await.is_ok());
    /// # Ok(())
    /// # }
    /// ```
    pub fn inject(&self, operation: &str, mishap: Mishap) {
        lock(&self.device.script).mishaps.push((operation.into(), mishap, false));
    }

    /// As [`Self::inject`], for every call until [`Self::clear_injections`].
    pub fn inject_always(&self, operation: &str, mishap: Mishap) {
        lock(&self.device.script).mishaps.push((operation.into(), mishap, true));
    }

    /// Forgets the mishaps that were injected.
    pub fn clear_injections(&self) {
        lock(&self.device.script).mishaps.clear();
    }

    /// Drops every session, as a failing network would.
    pub async fn disconnect_all(&self) {
        let dropped = self.device.run_in_turn(false, |device| {
            let sessions: Vec<_> = device.state().sessions.values().cloned().collect();
            sessions.iter().for_each(|peer| peer.cut_off());
            sessions.iter().for_each(|peer| device.end_session(peer, Ending::Dropped));
            Ok(())
        });
        dropped.await.ok();
    }

    /// Moves the server's clock ahead. A confirmed commit whose time is up is rolled back when this returns.
    ///
    /// The clock drives confirmed commits, subscriptions, event times and injected delays. It also follows Tokio's
    /// paused clock.
    ///
    /// ```
    /// use std::time::Duration;
    ///
    /// use netconf_runtime::{Datastore::Candidate, Edit};
    ///
    /// # use netconf_server::{Refusal, Server};
    /// # use netconf_server_models::acme as model;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let server = Server::new::<model::Root>();
    /// let device = server.connect().await?;
    /// device.edit_config(Candidate, Edit::new().merge(model::root().system().hostname(), "edge")).await?;
    /// device.call_raw("<commit><confirmed/></commit>").await?;
    /// assert!(server.running::<model::Root>()?.system.hostname.is_some());
    ///
    /// server.advance_clock(Duration::from_secs(600)).await;
    /// assert!(server.running::<model::Root>()?.system.hostname.is_none());
    /// # Ok(())
    /// # }
    /// ```
    pub async fn advance_clock(&self, by: Duration) {
        self.device.clock.advance(by);
        self.device.tick().await;
    }

    /// Stops listening, ends every session, undoes what is not confirmed, and releases the state folder.
    ///
    /// It returns when its ports and its state folder are free.
    pub async fn shutdown(&self) {
        // In a task of its own, since a handler that calls this is ended by it.
        tokio::spawn(self.clone().shut_down()).await.ok();
    }

    async fn shut_down(self) {
        self.device.phase.send_replace(Phase::ShutDown);
        self.disconnect_all().await;
        let released = self.device.run_in_turn(false, |device| {
            device.roll_back(None);
            Ok(lock(&device.storage).take())
        });
        released.await.ok();
        // Each listener and connection watches the phase until it has closed its socket.
        self.device.phase.closed().await;
    }
}

async fn serve_stream(device: Arc<Device>, login: Login, stream: Stream) {
    let (mut reader, mut writer) = tokio::io::split(stream);
    session::serve(&device, login, &mut reader, &mut writer).await.ok();
    drop(device);
    tokio::time::timeout(Duration::from_secs(1), writer.shutdown()).await.ok();
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server")
            .field("sessions", &self.device.state().sessions.len())
            .finish_non_exhaustive()
    }
}
