//! The agent's side of a session: its three channels (§2.4 and §8).
//!
//! They are served by one task, so an abort always finds its call either waiting or running.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use netconf_runtime::protocol::{ErrorTag, ErrorType, RpcError};
use netconf_runtime::transport::Stream;
use netconf_runtime::xml::{Element, Reader};
use netconf_runtime::{Schema, Session};
use netconf_server::Server;
use tokio::sync::{OnceCell, watch};
use tokio::time::timeout;

use super::messages::{capabilities_xml, error_xml, message, read_hello};
use super::operations::{Backend, OK, call, capabilities};
use super::parameters::{Parameters, is_own, outline, refusal};
use super::running::Running;
use super::{Calls, NOTIFICATIONS, Progress, SYSLOG_COOKED};
use crate::link::{Handle, Link};
use crate::protocol::frame::Kind;
use crate::protocol::payload::{self, attribute};
use crate::protocol::{Interest, Message, SMALL_MESSAGE};
use crate::{Error, Fault, lock};

/// §3.8's N.
const SILENCE: Duration = Duration::from_secs(2);
/// It is for the manager to give up on a call.
const NO_TIMEOUT: Duration = Duration::from_secs(365 * 24 * 3600);

#[derive(Clone)]
pub struct Service {
    calls: Calls,
    schema: &'static Schema,
}

/// The channels that the manager has started.
#[derive(Clone, Default)]
pub struct Channels {
    management: Option<Handle>,
    operations: watch::Sender<Option<Handle>>,
}

struct Front {
    calls: Calls,
    session: Session,
    management: Handle,
    operations: watch::Receiver<Option<Handle>>,
    wants_notifications: AtomicBool,
    subscription: OnceCell<()>,
    /// The notification channel, and what its entries must contain.
    syslog: Mutex<Option<(Handle, String)>>,
}

impl Channels {
    pub fn managed_by(link: &Link) -> Result<Self, Fault> {
        Ok(Self { management: Some(link.accept("", SMALL_MESSAGE)?), ..Self::default() })
    }

    pub fn needs_management(&self) -> bool {
        !self.management.as_ref().is_some_and(Handle::is_open)
    }

    pub fn needs_operations(&self) -> bool {
        !self.needs_management() && !self.operations.borrow().as_ref().is_some_and(Handle::is_open)
    }

    pub fn add_operations(&self, channel: Handle) {
        self.operations.send_replace(Some(channel));
    }
}

impl Service {
    pub fn new(server: &Server, calls: Calls) -> Self {
        Self { calls, schema: server.running_tree().schema() }
    }

    pub async fn serve(self, channels: Channels, stream: Stream) {
        let Some(management) = channels.management else { return };
        match Session::options().timeout(NO_TIMEOUT).open(stream).await {
            Ok(session) => {
                let backend = Backend::new(session.clone(), self.schema);
                let (wants_notifications, subscription, syslog) = Default::default();
                let (calls, management, operations) =
                    (self.calls, management.clone(), channels.operations.subscribe());
                let front = Front {
                    calls,
                    session,
                    management,
                    operations,
                    wants_notifications,
                    subscription,
                    syslog,
                };
                tokio::select! {
                    biased;
                    _ = front.manage() => {}
                    _ = front.operate(backend) => {}
                    _ = front.notify() => {}
                }
                front.close_notifications();
            }
            Err(cause) => tracing::info!(%cause, "a session of XMLCONF could not be opened"),
        }
        // §2.4.1 and §8.4.
        channels.operations.borrow().iter().for_each(Handle::close);
        management.close_or_release();
    }
}

impl Front {
    async fn manage(&self) -> Result<(), Fault> {
        let hello = message("hello", None, &capabilities_xml(&capabilities(&self.session)))?;
        self.management.send(hello, Interest::Discard)?;
        loop {
            let request = self.management.request().await?;
            match request.body.and_then(|body| self.answer_management(&payload::element(&body)?)) {
                Ok(reply) => self.management.reply(Kind::Rpy, reply),
                Err(fault) => self.management.refuse(&fault),
            }
        }
    }

    fn answer_management(&self, request: &Element) -> Result<Vec<u8>, Fault> {
        let id = attribute(request, "id");
        let running = self.calls.of(self.session.id()).filter(|running| running.id.as_deref() == id);
        match (request.name(), id) {
            ("hello", _) => {
                self.wants_notifications.store(read_hello(request).has(NOTIFICATIONS), Relaxed);
                message("ok", None, "")
            }
            ("rpc-abort", Some(id)) => {
                match running {
                    Some(running) => _ = running.is_aborted.send_replace(true),
                    None => self.withdraw(id),
                }
                message("rpc-abort-reply", Some(id), "")
            }
            ("rpc-progress", Some(id)) => {
                let running =
                    running.ok_or_else(|| Fault::refused(550, "no call with that id is running"))?;
                progress_of(&running).to_payload(id)
            }
            _ => Err(Fault::refused(501, "expected <hello>, or <rpc-abort> or <rpc-progress> with an id")),
        }
    }

    /// Marks the first waiting call that has this id.
    fn withdraw(&self, id: &str) {
        let has_id = |request: &&mut Message| {
            let mut reader =
                Reader::new(request.body.as_ref().map_or("", |it| str::from_utf8(it).unwrap_or("")));
            reader.next_element().is_ok()
                && reader.attributes().iter().any(|it| it.name == "id" && it.value == id)
        };
        if let Some(operations) = &*self.operations.borrow() {
            operations
                .with(|it| it.inbox.iter_mut().find(has_id).map(|found| found.is_withdrawn = true))
                .ok();
        }
    }

    async fn operate(&self, mut backend: Backend) -> Result<(), Error> {
        let mut channels = self.operations.clone();
        loop {
            let channel = channels.borrow_and_update().clone();
            while let Some(channel) = &channel
                && let Ok(request) = channel.request().await
            {
                let source = request.body.and_then(|body| String::from_utf8(body).map_err(Fault::message));
                match source.and_then(|source| Ok((outline(&source)?, source))) {
                    Ok((rpc, source)) => {
                        let id = attribute(&rpc, "id").map(String::from);
                        let running = Arc::new(Running {
                            id,
                            is_aborted: watch::Sender::new(request.is_withdrawn),
                            ..Running::default()
                        });
                        let outcome = self.run(&mut backend, Parameters::new(&source, rpc), &running).await;
                        let reply = message("rpc-reply", running.id.as_deref(), &content(outcome)?)?;
                        channel.reply(Kind::Rpy, reply);
                        // The server goes on with a read that was abandoned, and those must not pile up.
                        if *running.is_aborted.borrow() {
                            self.session.call_raw("<get><filter/></get>").await.ok();
                        }
                    }
                    Err(fault) => channel.refuse(&fault),
                }
            }
            channels.changed().await.map_err(|_| Fault::Closed)?;
        }
    }

    async fn run(
        &self,
        backend: &mut Backend,
        given: Result<Parameters<'_>, Error>,
        running: &Arc<Running>,
    ) -> Result<String, Error> {
        let aborted = || refusal("aborted".into(), "rpc", "was aborted, and has changed nothing");
        if *running.is_aborted.borrow() {
            return Err(aborted());
        }
        let (given, _listed) = (given?, self.calls.list(self.session.id(), running.clone()));
        let name = if is_own(given.operation.namespace()) { given.operation.name() } else { "" }.to_owned();
        let work = async {
            match &*name {
                "open-notifications" => self.open_notifications(given).await,
                "close-notifications" => given.finish().map(|()| self.close_notifications()),
                _ => return backend.carry_out(given).await,
            }
            .map(|()| OK.into())
        };
        tokio::select! {
            biased;
            outcome = work => outcome,
            () = running.aborted(), if matches!(&*name, "get-config" | "get-state" | "validate") => Err(aborted()),
            Err(fault) = self.report_progress(running) => Err(fault.into()),
        }
    }

    /// Only the latest report waits for a manager that is slow.
    async fn report_progress(&self, running: &Running) -> Result<(), Fault> {
        let Some(id) = &running.id else { return Ok(()) };
        let mut progress = running.progress.subscribe();
        loop {
            timeout(SILENCE, progress.changed()).await.ok();
            self.management.drained().await?;
            // It fails only while the channel is being closed.
            self.management.send(progress_of(running).to_payload(id)?, Interest::Discard).ok();
        }
    }

    async fn open_notifications(&self, mut given: Parameters<'_>) -> Result<(), Error> {
        given.keyword("format", &["rfc3195"])?;
        let matching = given.text(&["matching"]).unwrap_or_default();
        given.finish()?;
        let failed = |cause: &str| refusal(ErrorTag::OperationFailed, "open-notifications", cause);
        if !self.wants_notifications.load(Relaxed) {
            return Err(failed("needs #notifications in the manager's hello"));
        }
        if lock(&self.syslog).as_ref().is_some_and(|(channel, _)| channel.is_open()) {
            return Err(failed("finds them open already"));
        }
        let subscribe = "<create-subscription xmlns='urn:ietf:params:xml:ns:netconf:notification:1.0'/>";
        self.subscription
            .get_or_try_init(|| async { call(&self.session, subscribe).await.map(drop) })
            .await?;
        let started = self.management.link.start(SYSLOG_COOKED, "", SMALL_MESSAGE).await;
        let (channel, _) = started.map_err(|fault| failed(&format!("got no channel: {fault}")))?;
        channel.refuse_requests();
        *lock(&self.syslog) = Some((channel, matching));
        Ok(())
    }

    fn close_notifications(&self) {
        lock(&self.syslog).take().inspect(|(channel, _)| channel.close());
    }

    /// Runs until the server ends the session.
    async fn notify(&self) {
        let mut events = self.session.notifications();
        loop {
            let event = events.next().await;
            let syslog = lock(&self.syslog).clone();
            let (severity, text, is_wanted) = match (event, &syslog) {
                (Ok(Some(event)), Some((_, matching))) => {
                    (5, event.as_xml().into(), event.as_xml().contains(matching))
                }
                (Err(missed @ netconf_runtime::Error::MissedNotifications { .. }), _) => {
                    (4, missed.to_string(), true)
                }
                (Ok(Some(_)), None) => continue,
                _ => return,
            };
            if let Some((channel, _)) = syslog.filter(|_| is_wanted) {
                let entry =
                    format!("<entry facility='24' severity='{severity}'>{}</entry>", payload::escape(&text));
                channel.send(payload::beep(&entry), Interest::Discard).ok();
                channel.drained().await.ok();
            }
        }
    }
}

fn progress_of(running: &Running) -> Progress {
    let unknown = || Progress { message: Some("still running".into()), ..Progress::default() };
    running.progress.borrow().clone().unwrap_or_else(unknown)
}

/// What the reply holds. It fails if the outcome is not known, for which the draft has no reply.
fn content(outcome: Result<String, Error>) -> Result<String, Error> {
    use netconf_runtime::Error::{InvalidData, InvalidRequest};
    match outcome {
        Err(Error::Device(errors)) => Ok(errors.iter().map(error_xml).collect()),
        Err(Error::Runtime(cause @ (InvalidData(_) | InvalidRequest(_)))) => Ok(error_xml(
            &RpcError::new(ErrorType::Rpc, ErrorTag::InvalidValue).with_message(cause.to_string()),
        )),
        other => other,
    }
}
