//! A call as its caller sees it: joining the queue, and waiting for each page of the reply.

use std::sync::atomic::Ordering;

use netconf_data::reply::{Decoder, Snapshot};
use tokio::sync::{oneshot, watch};
use tokio::time::{Instant, timeout};

use super::call::{Body, Request, Ticket, Waiter, operation_name};
use super::operations::decode;
use super::overlap::Overlapped;
use super::{Reply, Session};
use crate::protocol::{Envelope, Fault, RawReply, has_element, paging};
use crate::{Decoded, Delivery, Error, Query};

/// A call that is in the queue, or sent.
struct Call {
    name: String,
    ticket: Ticket,
    reply: oneshot::Receiver<(Envelope, Body)>,
    progress: Option<watch::Receiver<u64>>,
}

enum Answer {
    Raw(RawReply),
    /// Only for a call that has a [`Decoder`].
    Tree(Decoded<Snapshot>),
}

impl Session {
    /// Sends an operation that is known to be one well-formed element. A reply with errors is an `Err`.
    pub(crate) async fn call_xml(&self, operation: String) -> Result<RawReply, Error> {
        self.call_into(operation, None).await.map(Answer::into_raw)
    }

    /// As [`Self::call_xml`], for a read.
    pub(super) async fn call_query<Q: Query>(
        &self,
        operation: String,
        query: Q,
    ) -> Result<Reply<Q::Output>, Error> {
        let target = Decoder::of(&query)?;
        let answer = self.call_into(operation, target).await?;
        let Some(decoder) = target else {
            return decode(answer.into_raw(), |reply| query.decode(reply));
        };
        let (mut decoded, warnings) = match answer {
            Answer::Raw(mut reply) => {
                (decoder.read(reply.as_str()).map_err(Error::InvalidReply)?, reply.take_warnings())
            }
            Answer::Tree(decoded) => (decoded, Vec::new()),
        };
        self.settle_namesakes(&mut decoded.findings, decoder.schema()).await;
        let (root, rest) = decoded.split();
        Ok(Reply::new(rest.with(root.into_answer(&query).map_err(Error::InvalidReply)?), warnings))
    }

    async fn call_into(&self, operation: String, target: Option<Decoder>) -> Result<Answer, Error> {
        let started = Instant::now();
        let turn = self.admit(&operation).await?;
        let is_junos_commit = is_junos_commit(&operation);
        let call = self.start(operation, target);
        drop(turn);
        match self.finish(call, started, 0).await? {
            Answer::Raw(mut first) => {
                if is_junos_commit {
                    first.require_commit();
                }
                self.all_pages(first.into_result()?, started).await.map(Answer::Raw)
            }
            tree => Ok(tree),
        }
    }

    async fn all_pages(&self, mut page: RawReply, started: Instant) -> Result<RawReply, Error> {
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

    pub(super) async fn exchange(
        &self,
        operation: String,
        started: Instant,
        received: u64,
    ) -> Result<RawReply, Error> {
        self.finish(self.start(operation, None), started, received).await.map(Answer::into_raw)
    }

    fn start(&self, operation: String, target: Option<Decoder>) -> Call {
        let name = operation_name(&operation).to_owned();
        let (sender, reply) = oneshot::channel();
        let (reporter, progress) = self.progress.as_ref().map(|_| watch::channel(0)).unzip();
        let ticket = self.enqueue(operation, Waiter::Whole { reply: sender, progress: reporter, target });
        Call { name, ticket, reply, progress }
    }

    async fn finish(&self, call: Call, started: Instant, received: u64) -> Result<Answer, Error> {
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
        let result = match timeout(self.timeout().saturating_sub(started.elapsed()), wait).await {
            Ok(Ok((envelope, body))) => Answer::read(envelope, body).await,
            Ok(Err(_)) => Err(self.state.error(ticket.withdraw())),
            Err(_) => Err(self.no_reply(&name, ticket.withdraw())),
        };
        // Not the error's text: a device may quote the value that it refuses.
        let outcome = match &result {
            Ok(Answer::Tree(_)) => "success",
            Ok(Answer::Raw(reply)) => reply.errors().first().map_or("success", |error| error.tag.as_str()),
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
        Error::Timeout { waiting_for, after: self.timeout(), delivery }
    }
}

impl Answer {
    async fn read(envelope: Envelope, body: Body) -> Result<Self, Error> {
        let bytes = match body {
            Body::Bytes(bytes) => bytes,
            Body::Decoding(decoding) => match decoding.join().await? {
                Overlapped::Read(decoded) => return Ok(Self::Tree(decoded)),
                Overlapped::Unread(segments) => {
                    // Unlike `concat`, this frees each as it goes.
                    let room = Vec::with_capacity(segments.iter().map(Vec::len).sum());
                    segments.into_iter().fold(room, |mut bytes, segment| {
                        bytes.extend(segment);
                        bytes
                    })
                }
            },
        };
        let text = envelope.text(bytes).map_err(unreadable)?;
        RawReply::read(envelope, text).map(Self::Raw).map_err(unreadable)
    }

    fn into_raw(self) -> RawReply {
        match self {
            Self::Raw(reply) => reply,
            Self::Tree(_) => unreachable!("no tree is read without a target"),
        }
    }
}

/// Whether it is a `commit-configuration` that commits now, and is not only checked.
fn is_junos_commit(operation: &str) -> bool {
    operation_name(operation) == "commit-configuration"
        && !["check", "at-time"].iter().any(|option| has_element(operation.as_bytes(), option))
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
