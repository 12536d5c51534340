//! The manager's side of a session.

use std::fmt;
use std::sync::atomic::AtomicU64;
use std::time::Duration;

use netconf_data::reply::Outputs;
use netconf_runtime::edit::Operation;
use netconf_runtime::path::InConfig;
use netconf_runtime::protocol::Capabilities;
use netconf_runtime::{AnyData, Data, DataError, Datastore, Decoded, Edit, Query, Rpc, Validator, xml};
use tokio::sync::{Mutex, broadcast, mpsc};
use tokio::task::JoinSet;

use super::call::{CALL_TIMEOUT, Call};
use super::collector::{collect, listen_for_progress};
use super::messages::{capabilities_xml, message, read_hello};
use super::{BASE, MANAGEMENT, NOTIFICATIONS, OPERATIONS, Progress, SYSLOG_COOKED, SYSLOG_RAW};
use crate::link::Handle;
use crate::protocol::frame::Kind;
use crate::protocol::payload::{self, escape};
use crate::protocol::{Interest, SMALL_MESSAGE};
use crate::wire::within;
use crate::{Beep, Error, Fault};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(30);
/// Unread notifications, and unread reports of progress.
const BACKLOG: usize = 64;

/// A session of XMLCONF with an agent. Calls that are awaited together are pipelined.
///
/// Dropping it ends the connection, which frees its locks.
pub struct Session {
    pub(super) management: Handle,
    pub(super) operations: Handle,
    capabilities: Capabilities,
    pub(super) last_id: AtomicU64,
    pub(super) progress: broadcast::Sender<(String, Progress)>,
    entries: Mutex<mpsc::Receiver<String>>,
    _tasks: JoinSet<()>,
}

/// How [`Session::edit_config`] treats what is there (§5.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WriteOption {
    /// It is added to.
    Merge,
    /// The parts that are given replace their counterparts.
    Replace,
    /// All of it is replaced.
    Overwrite,
}

impl Session {
    /// Connects, starts the channels and exchanges capabilities, within 30 seconds.
    pub async fn over(beep: Beep) -> Result<Self, Error> {
        within(CONNECT_TIMEOUT, Box::pin(Self::open(beep))).await
    }

    async fn open(beep: Beep) -> Result<Self, Error> {
        let (mut wire, limit) = beep.log_in(MANAGEMENT, vec![SYSLOG_COOKED, SYSLOG_RAW]).await?;
        let (link, mut tasks) = (wire.link.clone(), JoinSet::new());
        let (progress, (sender, entries)) = (broadcast::Sender::new(BACKLOG), mpsc::channel(BACKLOG));
        let collector = collect(link.clone(), sender, limit);
        tasks.spawn(async move { drop(wire.during(collector).await) });

        let (management, _) = link.start(MANAGEMENT, "", SMALL_MESSAGE).await?;
        let hello = capabilities_xml(&[BASE, NOTIFICATIONS].into_iter().collect());
        management.send(message("hello", None, &hello)?, Interest::Discard)?;
        let (operations, _) = link.start(OPERATIONS, "", limit).await?;
        operations.refuse_requests();
        let capabilities = read_hello(&payload::expect("hello", &management.request().await?.body?)?);
        management.reply(Kind::Rpy, message("ok", None, "")?);
        let listener = listen_for_progress(management.clone(), progress.clone());
        tasks.spawn(async { drop(listener.await) });
        let (last_id, entries) = (AtomicU64::new(0), Mutex::new(entries));
        Ok(Self { management, operations, capabilities, last_id, progress, entries, _tasks: tasks })
    }

    /// What the agent announced in its hello.
    pub fn capabilities(&self) -> &Capabilities {
        &self.capabilities
    }

    /// Reads configuration. The [`Query`] decides the type of the reply, and cannot be XPath.
    pub fn get_config<'a, Q>(&'a self, source: Datastore, query: Q) -> Call<'a, Decoded<Q::Output>>
    where
        Q: Query<Access: InConfig> + Send + 'a,
    {
        self.read("config", place("source", source), query)
    }

    /// Reads state, without configuration.
    pub fn get_state<'a, Q: Query + Send + 'a>(&'a self, query: Q) -> Call<'a, Decoded<Q::Output>> {
        self.read("state", Ok(String::new()), query)
    }

    /// Writes the configuration in a `Root` or a `Tree`, after checking its values.
    pub fn edit_config(&self, target: Datastore, config: &impl Data, option: WriteOption) -> Call<'_, ()> {
        let parameters = place("target", target).and_then(|target| {
            let edit = Edit::from(config);
            edit.validate_values().map_err(netconf_runtime::Error::from)?;
            let (option, content) =
                (format!("{option:?}").to_lowercase(), edit.to_content(Operation::Merge)?);
            Ok(format!("{target}<write-option>{option}</write-option><config>{content}</config>"))
        });
        self.run("edit-config", parameters)
    }

    /// Replaces all of `to` with `from`.
    pub fn copy_config(&self, from: Datastore, to: Datastore) -> Call<'_, ()> {
        let places = place("source", from).and_then(|source| Ok(source + &place("target", to)?));
        self.run("copy-config", places.map(|places| places + "<format>xml</format>"))
    }

    /// Deletes a datastore other than running.
    pub fn delete_config(&self, target: Datastore) -> Call<'_, ()> {
        self.run("delete-config", place("target", target))
    }

    /// Has the agent check a datastore.
    pub fn validate(&self, source: Datastore) -> Call<'_, ()> {
        self.run("validate", place("source", source))
    }

    /// Locks a datastore, or with `None` all of them.
    pub fn lock(&self, target: impl Into<Option<Datastore>>) -> Call<'_, ()> {
        self.run("lock", target.into().map_or(Ok(String::new()), |target| place("target", target)))
    }

    /// Gives up a lock, or with `None` all of them.
    pub fn unlock(&self, target: impl Into<Option<Datastore>>) -> Call<'_, ()> {
        self.run("unlock", target.into().map_or(Ok(String::new()), |target| place("target", target)))
    }

    /// Makes the candidate the running configuration, or confirms a commit.
    pub fn commit(&self) -> Call<'_, ()> {
        self.run("commit", Ok(String::new()))
    }

    /// As [`Self::commit`], but it is reverted unless another follows in time.
    pub fn confirmed_commit(&self, minutes: u32) -> Call<'_, ()> {
        self.run("commit", Ok(format!("<confirmed/><confirm-timeout>{minutes}</confirm-timeout>")))
    }

    /// Reverts the candidate.
    pub fn discard_changes(&self) -> Call<'_, ()> {
        self.run("discard-changes", Ok(String::new()))
    }

    /// Ends another session, which frees its locks.
    pub fn kill_session(&self, id: u32) -> Call<'_, ()> {
        self.run("kill-session", Ok(format!("<session-id>{id}</session-id>")))
    }

    /// Asks for notifications, all or only those that match. Read them with [`Self::next_notification`].
    pub fn open_notifications(&self, matching: Option<&str>) -> Call<'_, ()> {
        let matching =
            matching.map_or(String::new(), |text| format!("<matching>{}</matching>", escape(text)));
        self.run("open-notifications", Ok(format!("<format>rfc3195</format>{matching}")))
    }

    /// Asks for no more notifications.
    pub fn close_notifications(&self) -> Call<'_, ()> {
        self.run("close-notifications", Ok(String::new()))
    }

    /// Waits for the text of the next syslog entry. From our agent, [`xml::from_slice`] reads it as the model's
    /// notification. It is safe to cancel.
    pub async fn next_notification(&self) -> Result<String, Error> {
        match self.entries.lock().await.recv().await {
            Some(entry) => Ok(entry),
            None => Err(self.management.link.ending().await.into()),
        }
    }

    /// Calls an rpc of the model, after checking its values.
    pub fn call<R: Rpc>(&self, request: R) -> Call<'_, Decoded<R::Output>> {
        let checked = Validator::new().values_only().validate(&request).map_err(netconf_runtime::Error::from);
        let operation = checked.and_then(|()| Ok(xml::to_string(&request)?)).map_err(Error::Runtime);
        let decode =
            |output: &str| Ok(Outputs::of_rpc::<R>(&format!("<rpc-reply>{output}</rpc-reply>"))?.output);
        Call::new(self, operation, None, Box::new(decode))
    }

    /// Sends any operation, as XML without the `<rpc>` around it, and gives what the reply holds besides `<ok>`.
    pub fn call_raw(&self, operation: &str) -> Call<'_, AnyData> {
        Call::new(self, xml::normalize(operation).map_err(Error::from), None, Box::new(AnyData::from_xml))
    }

    /// Closes the channels and then the session (§8.4).
    pub async fn close(self) -> Result<(), Error> {
        // The session is released only once every entry is acknowledged, read or not.
        drop(self.entries);
        let link = &self.management.link;
        let closed = within(CALL_TIMEOUT, async {
            self.operations.close_and_wait().await?;
            link.with(|connection| connection.release());
            Err(link.ending().await)
        });
        closed.await.or_else(|fault| if let Fault::Closed = fault { Ok(()) } else { Err(fault.into()) })
    }

    fn read<'a, Q>(
        &'a self,
        name: &'static str,
        source: Result<String, Error>,
        query: Q,
    ) -> Call<'a, Decoded<Q::Output>>
    where
        Q: Query + Send + 'a,
    {
        let filter = query.to_filter();
        let operation = source.and_then(|source| {
            if filter.is_xpath() {
                return Err(DataError::invalid("XMLCONF has no filters in XPath").into());
            }
            let filter = filter.to_subtree()?.unwrap_or_default();
            Ok(format!("<get-{name}>{source}<{name}>{filter}</{name}><format>xml</format></get-{name}>"))
        });
        Call::new(self, operation, Some(name), Box::new(move |data| query.decode(data)))
    }

    fn run(&self, name: &str, parameters: Result<String, Error>) -> Call<'_, ()> {
        Call::new(
            self,
            parameters.map(|it| format!("<{name}>{it}</{name}>")),
            Some("ok"),
            Box::new(|_| Ok(())),
        )
    }
}

fn place(parameter: &str, datastore: Datastore) -> Result<String, Error> {
    let name = match datastore {
        Datastore::Running => "running",
        Datastore::Candidate => "candidate",
        Datastore::Startup => "startup",
        other => return Err(DataError::invalid(format!("XMLCONF has no datastore {other:?}")).into()),
    };
    Ok(format!("<{parameter}><{name}/></{parameter}>"))
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("capabilities", &self.capabilities).finish_non_exhaustive()
    }
}
