//! The handle through which calls are made.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use tokio::sync::{mpsc, oneshot, watch};
use tokio::time::{Instant, timeout};

use super::call::{Request, Ticket, Waiter, operation_name};
use super::checks::Checks;
use super::exclusive::Pass;
use super::state::{Ending, State};
use super::{Notifications, SessionOptions};
use crate::protocol::{Capabilities, Fault, RawReply, Version, fragment, paging};
use crate::transport::Transport;
use crate::{Delivery, Error};

/// A NETCONF session with a device.
///
/// Clones are cheap and share the session, and their calls are pipelined. Dropping a call, or letting it
/// time out, abandons it without upsetting the others; the device still runs what was sent. Dropping
/// the last handle ends the connection, which frees the session's locks.
#[derive(Clone)]
pub struct Session {
    pub(super) state: Arc<State>,
    queue: mpsc::UnboundedSender<Request>,
    timeout: Duration,
    progress: Option<Arc<dyn Fn(u64) + Send + Sync>>,
    pub(super) pass: Pass,
    pub(super) checks: Checks,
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
        let checks = Checks { capabilities: true, values: true };
        Self { state, queue, timeout, progress: None, pass: Pass::new(), checks, _last_handle }
    }

    /// The id that the device gave the session.
    pub fn id(&self) -> u32 {
        self.state.id
    }

    /// What the device announced in its hello.
    pub fn capabilities(&self) -> &Capabilities {
        &self.state.capabilities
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
    pub async fn call_raw(&self, operation: &str) -> Result<RawReply, Error> {
        let operation = fragment::normalize(operation).map_err(Error::InvalidRequest)?;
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
            Err(Error::Closed { .. } | Error::ConnectionLost { .. }) => Ok(()),
            result => result,
        }
    }

    /// Ends the connection at once, for all handles. The device then frees the session's locks, and rolls
    /// back a confirmed commit that is not persistent.
    pub(crate) fn abort(&self) {
        self.state.end(Ending::Closed);
    }

    /// Sends an operation that is known to be one well-formed element. A reply with errors is an `Err`.
    pub(crate) async fn call_xml(&self, operation: String) -> Result<RawReply, Error> {
        let started = Instant::now();
        let turn = self.admit(&operation).await?;
        let call = self.start(operation);
        drop(turn);
        let mut page = self.finish(call, started, 0).await?.into_result()?;

        let (mut pages, mut size) = (Vec::new(), 0);
        while let Some(set_id) = page.set_id() {
            size += page.as_str().len();
            if size > self.state.message_limit {
                return Err(unreadable(Fault::TooLarge { limit: self.state.message_limit }));
            }
            let next =
                self.exchange(paging::get_next(set_id).map_err(unreadable)?, started, size as u64).await;
            pages.push(std::mem::replace(&mut page, next.map_err(after_first_page)?.into_result()?));
        }
        if pages.is_empty() {
            return Ok(page);
        }
        pages.push(page);
        paging::join(&pages).map_err(unreadable)
    }

    /// Checks that an operation can be sent, and waits until it may be.
    pub(super) async fn admit(&self, operation: &str) -> Result<impl Send + '_, Error> {
        self.version().framing().check(operation.as_bytes()).map_err(Error::InvalidRequest)?;
        self.check_interleave()?;
        let turn = self.wait_to_send(operation_name(operation)).await?;
        if self.state.closing.load(Ordering::Acquire) {
            return Err(self.state.error(Delivery::NotSent));
        }
        Ok(turn)
    }

    /// If the driver is gone, so is the waiter, which is how the caller finds out.
    pub(super) fn enqueue(&self, operation: String, waiter: Waiter) -> Ticket {
        let (request, ticket) = Request::new(operation, waiter);
        if !self.is_closed() {
            self.queue.send(request).ok();
        }
        ticket
    }

    async fn exchange(&self, operation: String, started: Instant, received: u64) -> Result<RawReply, Error> {
        self.finish(self.start(operation), started, received).await
    }

    fn start(&self, operation: String) -> Call {
        let name = operation_name(&operation).to_owned();
        let (sender, reply) = oneshot::channel();
        let (reporter, progress) = self.progress.as_ref().map(|_| watch::channel(0)).unzip();
        let ticket = self.enqueue(operation, Waiter::Whole { reply: sender, progress: reporter });
        Call { name, ticket, reply, progress }
    }

    async fn finish(&self, call: Call, started: Instant, received: u64) -> Result<RawReply, Error> {
        let Call { name, ticket, reply, progress } = call;
        let wait = async {
            if let Some(mut progress) = progress {
                while progress.changed().await.is_ok() {
                    let bytes = *progress.borrow_and_update();
                    self.report_progress(received + bytes);
                }
            }
            reply.await
        };
        let result = match timeout(self.timeout.saturating_sub(started.elapsed()), wait).await {
            Ok(Ok((envelope, bytes))) => {
                envelope.text(bytes).and_then(|text| RawReply::read(envelope, text)).map_err(unreadable)
            }
            Ok(Err(_)) => Err(self.state.error(ticket.withdraw())),
            Err(_) => Err(self.no_reply(&name, ticket.withdraw())),
        };
        // Not the error's text: a device may quote the value that it refuses.
        let outcome = match &result {
            Ok(reply) => reply.errors().first().map_or("success", |error| error.tag.as_str()),
            Err(error) if error.outcome_is_unknown() => "unknown",
            Err(_) => "not sent",
        };
        tracing::debug!(session = self.id(), operation = name, outcome, elapsed = ?started.elapsed(), "call ended");
        result
    }

    pub(super) fn report_progress(&self, bytes: u64) {
        if let Some(report) = &self.progress {
            report(bytes);
        }
    }

    pub(super) fn no_reply(&self, name: &str, delivery: Delivery) -> Error {
        let waiting_for = match delivery {
            Delivery::Sent => format!("the reply to <{name}>"),
            Delivery::NotSent => format!("a turn to send <{name}>, which was not sent"),
        };
        self.timed_out(waiting_for, delivery)
    }

    pub(super) fn timed_out(&self, waiting_for: String, delivery: Delivery) -> Error {
        Error::Timeout { waiting_for, after: self.timeout, delivery }
    }
}

struct Call {
    name: String,
    ticket: Ticket,
    reply: oneshot::Receiver<(crate::protocol::Envelope, Vec<u8>)>,
    progress: Option<watch::Receiver<u64>>,
}

struct EndOnDrop(Arc<State>);

impl Drop for EndOnDrop {
    fn drop(&mut self) {
        self.0.end(Ending::Closed);
    }
}

pub(super) fn unreadable(fault: Fault) -> Error {
    Error::Protocol { fault, delivery: Delivery::Sent }
}

/// The caller's own request was sent, even if the `get-next` that continues it was not.
pub(super) fn after_first_page(mut error: Error) -> Error {
    if let Error::Timeout { delivery, .. }
    | Error::Closed { delivery }
    | Error::ConnectionLost { delivery, .. }
    | Error::Protocol { delivery, .. } = &mut error
    {
        *delivery = Delivery::Sent;
    }
    error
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
