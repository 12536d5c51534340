//! A manager's call, from its request to its reply.

use std::pin::Pin;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use netconf_runtime::DataError;
use netconf_runtime::protocol::Severity;
use netconf_runtime::xml::Reader;

use super::messages::{message, read_error};
use super::{Progress, Session};
use crate::protocol::{Interest, payload};
use crate::wire::within;
use crate::{Error, Fault};

pub(super) const CALL_TIMEOUT: Duration = Duration::from_secs(60);

type Pending<'a, T> = Pin<Box<dyn Future<Output = T> + Send + 'a>>;
type Decode<'a, T> = Box<dyn FnOnce(&str) -> Result<T, DataError> + Send + 'a>;

/// A call. Await it to send it.
#[must_use = "nothing is sent until it is awaited"]
pub struct Call<'a, T> {
    session: &'a Session,
    operation: Result<String, Error>,
    /// The element that a successful reply must hold. `decode` gets its content, or without one that of the reply.
    result: Option<&'static str>,
    decode: Decode<'a, T>,
    timeout: Duration,
    on_progress: Box<dyn FnMut(Progress) + Send + 'a>,
    abort: Pending<'a, ()>,
}

impl<'a, T> Call<'a, T> {
    pub(super) fn new(
        session: &'a Session,
        operation: Result<String, Error>,
        result: Option<&'static str>,
        decode: Decode<'a, T>,
    ) -> Self {
        let (on_progress, abort) = (Box::new(drop), Box::pin(std::future::pending()));
        Self { session, operation, result, decode, timeout: CALL_TIMEOUT, on_progress, abort }
    }

    /// How long it may take. The default is 60 seconds, after which its outcome is not known.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Is shown each `rpc-progress` of this call.
    pub fn on_progress(self, report: impl FnMut(Progress) + Send + 'a) -> Self {
        Self { on_progress: Box::new(report), ..self }
    }

    /// Sends `rpc-abort` when the signal comes, and still waits for the reply. That tells what happened: the
    /// call succeeds if it was too late to stop.
    pub fn abort_on(self, signal: impl Future<Output = ()> + Send + 'a) -> Self {
        Self { abort: Box::pin(signal), ..self }
    }

    async fn send(mut self) -> Result<T, Error> {
        let Session { management, operations, last_id, progress, .. } = self.session;
        let (id, mut reports) = ((last_id.fetch_add(1, Relaxed) + 1).to_string(), progress.subscribe());
        let mut reply = std::pin::pin!(operations.ask(message("rpc", Some(&id), &self.operation?)?));
        let mut abort = std::pin::pin!(async {
            self.abort.await;
            // It must not overtake its call.
            operations.drained().await.ok();
            message("rpc-abort", Some(&id), "")
                .and_then(|abort| management.send(abort, Interest::Discard))
                .ok();
            std::future::pending().await
        });
        let reply = loop {
            tokio::select! {
                biased;
                report = reports.recv() => match report {
                    Ok((own, progress)) if own == id => (self.on_progress)(progress),
                    _ => {}
                },
                reply = &mut reply => break reply?,
                () = &mut abort => {}
            }
        };
        let body = reply.body?;
        let mut reader = Reader::new(str::from_utf8(&body).map_err(Fault::message)?);
        if reader.next_element().ok().flatten() != Some("rpc-reply") {
            payload::expect("rpc-reply", &body)?;
        }
        if reader.attributes().iter().any(|it| it.name == "id" && it.value != id) {
            return Err(Fault::message("a reply has the id of another call").into());
        }
        let invalid = |cause| Error::Runtime(netconf_runtime::Error::InvalidReply(cause));
        (self.decode)(&read_reply(&mut reader, self.result).map_err(invalid)??).map_err(invalid)
    }
}

/// The content of the result, or the device's errors.
fn read_reply(reader: &mut Reader<'_>, result: Option<&str>) -> Result<Result<String, Error>, DataError> {
    let (mut errors, mut content) = (Vec::new(), result.is_none().then(String::new));
    while let Some(name) = reader.next_element()? {
        match (name, &mut content) {
            ("rpc-error", _) => errors.push(read_error(reader)?),
            _ if result == Some(name) => content = Some(reader.any_data()?.as_xml().into()),
            (_, Some(output)) if result.is_none() && name != "ok" => *output += &reader.detach()?,
            _ => _ = reader.skip()?,
        }
    }
    if errors.iter().any(|error| error.severity == Severity::Error) {
        return Ok(Err(Error::Device(errors)));
    }
    errors.iter().for_each(|warning| tracing::warn!(%warning, "a reply of XMLCONF has a warning"));
    content.map(Ok).ok_or_else(|| DataError::invalid(format!("it has no <{}>", result.unwrap_or_default())))
}

impl<'a, T: Send + 'a> IntoFuture for Call<'a, T> {
    type Output = Result<T, Error>;
    type IntoFuture = Pending<'a, Self::Output>;

    fn into_future(self) -> Self::IntoFuture {
        Box::pin(within(self.timeout, self.send()))
    }
}
