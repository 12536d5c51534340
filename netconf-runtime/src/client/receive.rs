//! Reading messages, and handing each to whoever waits for it.

use std::convert::Infallible;
use std::io;
use std::sync::atomic::Ordering;

use tokio::io::AsyncReadExt;
use tokio::time::Instant;

use super::Event;
use super::call::{Body, Streamed, Waiter};
use super::overlap::{self, Overlap};
use super::state::{Ending, State, lock};
use super::trace::Trace;
use crate::protocol::{Deframer, Envelope, Fault, Framing, Hello, Kind, Message, Piece};
use crate::transport::Reader;
use crate::transport::recording::Topic;
use crate::{Delivery, Error};

/// The largest packet that SSH servers send.
const BUFFER: usize = 32 * 1024;

pub(super) struct Receiver {
    reader: Reader,
    buffer: Vec<u8>,
    deframer: Deframer,
    arrival: Arrival,
    trace: Trace,
}

impl Receiver {
    pub fn new(reader: Reader, message_limit: usize, trace: Trace) -> Self {
        let deframer = Deframer::new(Framing::EndOfMessage).message_limit(message_limit);
        Self { reader, buffer: Vec::with_capacity(BUFFER), deframer, arrival: Arrival::default(), trace }
    }

    /// Reads the device's hello, and keeps what came after it.
    pub async fn hello(&mut self, ours: &Hello) -> Result<Hello, Error> {
        let fault = |fault| Ending::Fault(fault).into_error(Delivery::NotSent);
        loop {
            let Some(message) = self.whole_message().map_err(fault)? else {
                let error = match self.fill().await {
                    Ok(true) => continue,
                    Ok(false) => self.hang_up_before_hello(),
                    // A transport may learn only now that the login was refused, as in TLS 1.3.
                    Err(error) => {
                        let lost = |error| Ending::from(error).into_error(Delivery::NotSent);
                        error.downcast::<Error>().unwrap_or_else(lost)
                    }
                };
                self.record_ending(&Ending::Lost(error.to_string()));
                return Err(error);
            };
            match Message::parse(message).map_err(fault)? {
                Some(Message::Hello(theirs)) if theirs != *ours => return Ok(theirs),
                // A banner, or a terminal's echo.
                None | Some(Message::Hello(_)) => {}
                Some(Message::Reply(reply)) if !reply.errors().is_empty() => {
                    let cause = format!("in place of a hello it sent the error {}", reply.errors()[0]);
                    return Err(fault(Fault::Message(cause)));
                }
                Some(_) => return Err(fault(Fault::Message("its first message is not a hello".into()))),
            }
        }
    }

    /// Takes the buffer up to the end of a message.
    fn whole_message(&mut self) -> Result<Option<Vec<u8>>, Fault> {
        let mut input = &self.buffer[..];
        while let Some(piece) = next_piece(&mut self.deframer, &mut input, &self.trace)? {
            match piece {
                Piece::Data(data) => self.deframer.collect(data)?,
                Piece::End => {
                    self.buffer.drain(..self.buffer.len() - input.len());
                    return Ok(Some(self.deframer.take_collected()));
                }
            }
        }
        Ok(None)
    }

    /// What a device prints instead of a hello usually says why.
    fn hang_up_before_hello(&self) -> Error {
        let printed = self.deframer.collected().trim_ascii();
        let mut cause = String::from("the device hung up before its hello");
        if !printed.is_empty() {
            let last = String::from_utf8_lossy(&printed[printed.len().saturating_sub(200)..]);
            cause += &format!(", after {last:?}");
        }
        Ending::Lost(cause).into_error(Delivery::NotSent)
    }

    pub async fn run(&mut self, state: &State) -> Ending {
        let Err(ending) = self.route_messages(state).await;
        ending
    }

    async fn route_messages(&mut self, state: &State) -> Result<Infallible, Ending> {
        self.deframer.set_framing(state.version.framing());
        loop {
            let mut input = &self.buffer[..];
            while let Some(piece) = next_piece(&mut self.deframer, &mut input, &self.trace)? {
                match piece {
                    Piece::Data(data) => self.arrival.add(data, &mut self.deframer, state)?,
                    Piece::End => {
                        self.arrival.finish(&mut self.deframer, state).await?;
                        self.arrival = Arrival::default();
                    }
                }
            }
            // Waiting for a slow consumer of pieces is not the device's silence.
            *lock(&state.idle_since) = None;
            self.arrival.pass_on().await;
            *lock(&state.idle_since) = Some(Instant::now());
            match self.fill().await {
                Ok(true) => {}
                ended => return Err(Ending::Lost(self.describe_loss(ended.err()))),
            }
        }
    }

    fn describe_loss(&self, error: Option<io::Error>) -> String {
        // A prompt or a line end after the last message is not the start of another.
        let is_cut =
            self.arrival.envelope.is_some() || self.deframer.collected().trim_ascii().starts_with(b"<");
        let when = if is_cut { " in the middle of a message" } else { "" };
        let is_hang_up = |kind| matches!(kind, io::ErrorKind::ConnectionReset | io::ErrorKind::UnexpectedEof);
        match error {
            None => format!("the device hung up{when}"),
            Some(error) if is_cut && is_hang_up(error.kind()) => format!("the device hung up{when}: {error}"),
            Some(error) => format!("{error}{when}"),
        }
    }

    pub fn is_in_awaited_reply(&self) -> bool {
        self.arrival.waiter.as_ref().is_some_and(|waiter| !waiter.is_abandoned())
    }

    pub fn record_ending(&self, ending: &Ending) {
        self.trace.add(Topic::Received, self.deframer.held_back());
        match ending {
            Ending::Closed => self.trace.end(Topic::Closed),
            Ending::Fault(fault) => self.trace.whole(Topic::Closed, &[&fault.to_string()]),
            Ending::Lost(cause) => self.trace.whole(Topic::Lost, &[cause]),
        }
    }

    async fn fill(&mut self) -> io::Result<bool> {
        self.buffer.clear();
        Ok(self.reader.read_buf(&mut self.buffer).await? > 0)
    }
}

/// Records the piece too.
fn next_piece<'a>(
    deframer: &mut Deframer,
    input: &mut &'a [u8],
    trace: &Trace,
) -> Result<Option<Piece<'a>>, Fault> {
    let unread = *input;
    let piece = deframer.next_piece(input);
    match piece {
        Ok(Some(Piece::Data(data))) => trace.add(Topic::Received, data),
        Ok(Some(Piece::End)) => trace.end(Topic::Received),
        Ok(None) => {}
        Err(_) => trace.add(Topic::Unframed, unread),
    }
    piece
}

/// The message that is arriving.
#[derive(Default)]
struct Arrival {
    bytes: u64,
    /// The size at which to look for the start tag again. Doubling keeps the work linear.
    next_peek: u64,
    envelope: Option<Envelope>,
    waiter: Option<Waiter>,
    /// What is yet to go to a consumer of pieces.
    piece: Vec<u8>,
    overlap: Option<Overlap>,
}

impl Arrival {
    fn add(&mut self, data: &[u8], deframer: &mut Deframer, state: &State) -> Result<(), Fault> {
        self.bytes += data.len() as u64;
        match (&self.envelope, &mut self.waiter, &mut self.overlap) {
            (_, Some(Waiter::Pieces { .. }), _) => self.piece.extend_from_slice(data),
            (Some(Envelope { kind: Kind::Reply, .. }), None, _) => {}
            (.., Some(_)) if self.bytes > state.message_limit as u64 => {
                return Err(Fault::TooLarge { limit: state.message_limit });
            }
            (.., Some(overlap)) => overlap.push(data),
            (Some(envelope), Some(Waiter::Whole { target, .. }), None) => {
                deframer.collect(data)?;
                if let Some(target) = target.take_if(|_| self.bytes >= overlap::FROM_BYTES) {
                    self.overlap = Overlap::start(target, envelope, deframer);
                }
            }
            _ => deframer.collect(data)?,
        }
        if self.envelope.is_none() && self.bytes >= self.next_peek {
            self.next_peek = self.bytes * 2;
            let envelope = Envelope::peek(deframer.collected())?;
            self.address(envelope, deframer, state);
        }
        Ok(())
    }

    fn address(&mut self, envelope: Option<Envelope>, deframer: &mut Deframer, state: &State) {
        if let Some(reply @ Envelope { kind: Kind::Reply, .. }) = &envelope {
            self.waiter = find_waiter(reply.message_id.as_deref(), state);
            if let Some(Waiter::Pieces { .. }) = self.waiter {
                self.piece = deframer.take_collected().split_off(reply.start);
            }
        }
        self.envelope = envelope;
    }

    /// Tells the caller what has come so far. A consumer of pieces that has no room holds up the reading.
    async fn pass_on(&mut self) {
        match &self.waiter {
            Some(waiter) if waiter.is_abandoned() => (self.waiter, self.overlap) = (None, None),
            Some(Waiter::Whole { progress: Some(progress), .. }) => drop(progress.send_replace(self.bytes)),
            Some(Waiter::Pieces { .. }) if !self.piece.is_empty() => {
                let piece = std::mem::take(&mut self.piece);
                self.stream(Streamed::Bytes(piece)).await;
            }
            _ => {}
        }
    }

    async fn stream(&mut self, item: Streamed) {
        if let Some(Waiter::Pieces { pieces, patience }) = &self.waiter
            && pieces.send_timeout(item, *patience).await.is_err()
        {
            self.waiter = None;
        }
    }

    async fn finish(&mut self, deframer: &mut Deframer, state: &State) -> Result<(), Fault> {
        if self.envelope.is_none() {
            let envelope = Envelope::read(deframer.collected())?;
            self.address(envelope, deframer, state);
        }
        let bytes = deframer.take_collected();
        let Some(envelope) = self.envelope.take() else { return Ok(()) };
        let message_id = envelope.message_id.as_deref();
        tracing::debug!(kind = ?envelope.kind, message_id, bytes = self.bytes, awaited = self.waiter.is_some(), "received");
        if envelope.kind == Kind::Reply {
            let id = message_id.and_then(|id| id.parse().ok());
            state.answered.send_modify(|last| *last = id.unwrap_or(last.saturating_add(1)).max(*last));
        }
        self.pass_on().await;
        if matches!(self.waiter, Some(Waiter::Pieces { .. })) {
            self.stream(Streamed::End { set_id: envelope.set_id }).await;
            return Ok(());
        }
        match self.waiter.take() {
            // This task decodes nothing, so that a large reply holds up no other.
            Some(Waiter::Whole { reply, .. }) => {
                let body =
                    self.overlap.take().map_or(Body::Bytes(bytes), |overlap| Body::Decoding(overlap.end()));
                reply.send((envelope, body)).ok();
            }
            None if envelope.kind == Kind::Notification => {
                if let Message::Notification(notification) = Message::open(envelope, bytes)? {
                    if state.is_subscribed.load(Ordering::Acquire) && Event::is_completion(&notification) {
                        state.is_subscribed.store(false, Ordering::Release);
                    }
                    state.notifications.deliver(notification);
                }
            }
            // A late reply, or a terminal's echo of what we sent.
            _ => {}
        }
        Ok(())
    }
}

fn find_waiter(message_id: Option<&str>, state: &State) -> Option<Waiter> {
    let mut waiting = lock(&state.waiting);
    // A device answers in order (RFC 6241 §4.5), so a reply without an id is for the oldest call.
    let Some(text) = message_id.map(str::trim).filter(|id| !id.is_empty()) else {
        return waiting.pop_first().map(|(_, waiter)| waiter);
    };
    let Some((id, waiter)) = text.parse().ok().and_then(|id| waiting.remove_entry(&id)) else {
        tracing::warn!(message_id = text, "a reply matches no call, and is dropped");
        return None;
    };
    // For the same reason, older calls that nobody waits for were passed over for good.
    while let Some(oldest) =
        waiting.first_entry().filter(|oldest| *oldest.key() < id && oldest.get().is_abandoned())
    {
        oldest.remove();
    }
    Some(waiter)
}
