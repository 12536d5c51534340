//! The handle through which calls are made.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use tokio::sync::mpsc;
use tokio::time::{Instant, timeout};

use super::call::{Request, operation_name};
use super::checks::Checks;
use super::exclusive::Pass;
use super::operations::LockWait;
use super::state::{Ending, State};
use super::{Dialect, Notifications, SessionOptions};
use crate::protocol::{Capabilities, Fault, RawReply, Version};
use crate::transport::Transport;
use crate::{Delivery, Error};

/// A NETCONF session with a device.
///
/// ```no_run
/// use netconf_runtime::client::WithDefaults;
/// use netconf_runtime::{Datastore::Running, Session, ietf as model};
///
/// # async fn read() -> Result<(), netconf_runtime::Error> {
/// let device = Session::connect("admin@router1").await?;
///
/// // The path is the filter, and it decides the type of the reply.
/// let path = model::root().nacm().enable_nacm();
/// let reply = device.get_config(Running, path).with_defaults(WithDefaults::ReportAll).await?;
/// let is_enabled: Option<bool> = reply.readable()?;
///
/// device.close().await
/// # }
/// ```
///
/// The examples use this crate's [`ietf`](crate::ietf) as their model. Yours comes from
/// [`include_yang!`](crate::include_yang).
///
/// # Kinds of method
///
/// | kind | methods | what they send |
/// |---|---|---|
/// | Opening and closing | [`connect`](Self::connect), [`over`](Self::over), [`options`](Self::options), [`close`](Self::close) | The hello, and `close-session`. |
/// | What is known already | [`capabilities`](Self::capabilities), [`dialect`](Self::dialect), [`id`](Self::id), [`is_closed`](Self::is_closed) | Nothing. |
/// | Another handle | `with_…` and `without_…`, such as [`with_timeout`](Self::with_timeout) | Nothing. The setting holds only for calls through the handle that they return. |
/// | Reads | [`get`](Self::get), [`get_config`](Self::get_config), [`get_data`](Self::get_data), [`get_schema`](Self::get_schema), [`modules`](Self::modules) | Requests that change nothing. |
/// | A safe change | [`transaction`](Self::transaction) | Every step from the lock to saving, and the rollback after a failure. |
/// | Its single steps | [`lock`](Self::lock), [`edit_config`](Self::edit_config), [`validate`](Self::validate), [`commit`](Self::commit), [`unlock`](Self::unlock), [`save`](Self::save), in that order | One operation each. After a failure, cleaning up is left to you. |
/// | Any operation | [`call`](Self::call), [`call_on`](Self::call_on), [`call_untyped`](Self::call_untyped), [`call_raw`](Self::call_raw) | An rpc or action, which is not checked against the hello. |
/// | Events | [`create_subscription`](Self::create_subscription), [`establish_subscription`](Self::establish_subscription), [`push`](Self::push) | A subscription, from which you then read. |
///
/// Nothing is sent until a call is awaited. A method that is not `async` and gives a request, such as
/// [`Get`](super::Get), takes its options before the `.await`.
///
/// # Sharing and giving up
///
/// Clones are cheap and share the session, and their calls are pipelined. During a transaction the other handles
/// can read, and their other calls wait. Dropping the last handle ends the connection, which frees its locks.
///
/// Dropping a call, or letting it time out, abandons it without upsetting the others. The device still runs what
/// was sent, so ask [`Error::outcome_is_unknown`] before you repeat a write.
///
/// # Devices' habits
///
/// None of these needs an option.
///
/// | the device | the session |
/// |---|---|
/// | Prints banners or comments, or echoes what it is sent | Passes over them. |
/// | Sends a reply without a `message-id` | Gives it to the oldest unanswered call. One with an unknown id is logged and dropped. |
/// | Nests `rpc-error` in a result, or sends `xnm:error`, `xnm:warning` or bare `error:` text (Junos) | Reports each. Warnings alone are a success. |
/// | Has a `load-error-count` above zero (Junos) | Fails the call with [`Error::Device`]. |
/// | Answers a commit with neither `<ok/>` nor a success for each routing engine (Junos) | Fails the call likewise, with an unknown outcome. |
/// | Leaves `routing-engine` unclosed (Junos) | Reads the reply. |
/// | Has a raw `&` or `<` in `configuration-output`, `-text` or `-set` (Junos) | Escapes it. [`RawReply::before_mending`] has what came. |
/// | Pages a reply with `set-id` (Huawei) | Fetches every page, and joins them. What a page repeats to reach a nested entry is merged. |
/// | Hangs up on `close-session` | Closes cleanly. |
/// | Sits on a call that arrives with the hello, or hangs under a long pipeline (netconfd) | Wakes it with an empty `get-config`, and keeps at most 32 kB of requests waiting. |
/// | Forgets a candidate once it has been validated, and says ok to the next commit (netconfd) | [`validate`](Self::validate) sends it a copy of the candidate to validate. |
///
/// # Logs
///
/// `tracing` events at debug level give each call's operation, id, size, outcome and duration. They hold no
/// credential and no content. russh logs separately, through the `log` crate.
#[derive(Clone)]
pub struct Session {
    pub(super) state: Arc<State>,
    pub(super) queue: mpsc::UnboundedSender<Request>,
    timeout: Duration,
    pub(super) progress: Option<Arc<dyn Fn(u64) + Send + Sync>>,
    pub(super) pass: Pass,
    pub(super) checks: Checks,
    pub(super) lock_wait: LockWait,
    /// The driver would not notice the queue closing while a write is stalled.
    _last_handle: Arc<EndOnDrop>,
}

impl Session {
    /// Connects over SSH to `[user@]host[:port]` as `ssh` would, with `~/.ssh/config`, the agent, the
    /// default keys and known_hosts. For anything else, pass an [`Ssh`](crate::transport::Ssh) to
    /// [`Self::over`].
    #[cfg(feature = "ssh")]
    pub async fn connect(destination: impl AsRef<str>) -> Result<Self, Error> {
        Self::over(crate::transport::Ssh::new(destination.as_ref())).await
    }

    /// Opens a session over a transport, which may be any `AsyncRead + AsyncWrite`.
    pub async fn over(transport: impl Transport) -> Result<Self, Error> {
        Self::options().open(transport).await
    }

    /// Starts to open a session with other timeouts or limits.
    pub fn options() -> SessionOptions {
        SessionOptions::default()
    }

    pub(super) fn new(state: Arc<State>, queue: mpsc::UnboundedSender<Request>, timeout: Duration) -> Self {
        let _last_handle = Arc::new(EndOnDrop(state.clone()));
        let checks = Checks { capabilities: true, values: true, locks: true };
        let lock_wait = LockWait::default();
        Self { state, queue, timeout, progress: None, pass: Pass::new(), checks, lock_wait, _last_handle }
    }

    /// The id that the device gave the session.
    pub fn id(&self) -> u32 {
        self.state.id
    }

    /// What the device announced in its hello.
    pub fn capabilities(&self) -> &Capabilities {
        &self.state.capabilities
    }

    /// How the device is known to depart from the RFCs.
    pub fn dialect(&self) -> Dialect {
        self.state.dialect
    }

    /// The base version in use.
    pub fn version(&self) -> Version {
        self.state.version
    }

    /// How long a call through this handle may take.
    pub fn timeout(&self) -> Duration {
        self.timeout
    }

    /// A handle to the same session, whose calls have another timeout.
    #[must_use]
    pub fn with_timeout(&self, timeout: Duration) -> Self {
        Self { timeout, ..self.clone() }
    }

    /// A handle to the same session, whose calls report how many bytes of their reply have come.
    #[must_use]
    pub fn with_progress(&self, report: impl Fn(u64) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(report)), ..self.clone() }
    }

    /// Whether the session has ended, for any reason.
    pub fn is_closed(&self) -> bool {
        self.state.ending.get().is_some()
    }

    /// A reader of the session's notifications. The first also gets those that came before it.
    pub fn notifications(&self) -> Notifications {
        Notifications::new(self.clone())
    }

    /// Sends one operation, given as XML without the `<rpc>` around it. Elements without a namespace
    /// are in NETCONF's. XML that is not well-formed is refused before anything is sent.
    ///
    /// A reply that is not well-formed is an error too, with its text in [`Error::malformed_reply`].
    /// But a `<data>` reply or a very large one is parsed only if it may hold an error, so bad XML inside it
    /// shows when it is decoded.
    pub async fn call_raw(&self, operation: &str) -> Result<RawReply, Error> {
        let operation =
            crate::xml::normalize(operation).map_err(Fault::syntax).map_err(Error::InvalidRequest)?;
        if operation_name(&operation).rsplit(':').next() == Some("rpc") {
            let advice = "pass the operation alone, without the <rpc> around it";
            return Err(Error::InvalidRequest(Fault::Message(advice.into())));
        }
        self.call_xml(operation).await
    }

    /// Ends the session for all its handles, after the calls already made. A device that hangs up instead
    /// of answering has closed cleanly, and so has a session that had already ended.
    pub async fn close(&self) -> Result<(), Error> {
        let started = Instant::now();
        let result = match self.wait_for_turn().await {
            Ok(turn) => {
                let first = !self.state.closing.swap(true, Ordering::AcqRel);
                drop(turn);
                // Even if this future is dropped.
                let _abort = first.then(|| EndOnDrop(self.state.clone()));
                if first {
                    self.exchange("<close-session/>".into(), started, 0)
                        .await
                        .and_then(RawReply::into_result)
                        .map(drop)
                } else {
                    let ended = timeout(self.timeout, self.state.until_ended()).await;
                    ended.map_err(|_| self.timed_out("the session to close".into(), Delivery::NotSent))
                }
            }
            Err(error) => Err(error),
        };
        match result {
            Ok(()) | Err(Error::Closed { .. } | Error::ConnectionLost { .. }) => self.state.trace.result(),
            result => result,
        }
    }

    /// Ends the connection at once, for all handles. The device then frees the session's locks, and rolls
    /// back a confirmed commit that is not persistent.
    pub(crate) fn abort(&self) {
        self.state.end(Ending::Closed);
    }
}

struct EndOnDrop(Arc<State>);

impl Drop for EndOnDrop {
    fn drop(&mut self) {
        self.0.end(Ending::Closed);
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session")
            .field("id", &self.id())
            .field("version", &self.version())
            .field("timeout", &self.timeout)
            .field("closed", &self.is_closed())
            .finish_non_exhaustive()
    }
}
