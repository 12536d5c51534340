//! One channel: its messages in both directions, and their windows (RFC 3081 §3.1).

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::frame::{Data, Frame, Kind, LARGEST, LARGEST_WINDOW};
use super::payload;
use crate::Fault;

const FIRST_WINDOW: usize = 4096;
const LARGEST_FRAME_SENT: usize = 4096;
/// While so much waits, the peer gets no more window.
const WAITING_BYTES: usize = 64 << 10;
const WAITING_MESSAGES: usize = 1024;
/// Empty messages need no window, so their number has a limit of its own.
const MOST_MESSAGES: usize = 4096;
/// Replies that wait for the peer's window must not shut ours, or two busy peers would wait for each other.
const MOST_UNANSWERED: usize = 65_536;
const MOST_UNFINISHED: usize = 64;

/// A whole message.
pub struct Message {
    pub kind: Kind,
    pub number: u32,
    pub body: Result<Vec<u8>, Fault>,
    /// The peer has since said that it does not want the request carried out.
    pub is_withdrawn: bool,
}

/// What becomes of the reply to a request of ours.
#[derive(Clone, Copy, PartialEq)]
pub enum Interest {
    Keep,
    Discard,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Phase {
    #[default]
    Open,
    /// We will ask to close it, once it is idle.
    Draining,
    CloseSent,
    /// The peer has asked to close it, and is answered once it is idle.
    CloseReceived,
}

struct Outgoing {
    kind: Kind,
    number: u32,
    payload: Vec<u8>,
    sent: usize,
}

/// Counters have 64 bits here, and wrap only on the wire.
#[derive(Default)]
pub struct Channel {
    pub(super) serial: u64,
    pub(super) phase: Phase,
    /// How much channel 0 must have sent before the peer knows of this one.
    pub(super) known_at: u64,
    /// Nothing serves it, so the connection refuses its requests (RFC 3080 §2.7).
    pub refuses: bool,
    message_limit: usize,

    received: u64,
    granted: u64,
    /// The frame received last, if more of its message is to come.
    interrupted: Option<(Kind, u32)>,
    /// By answer number.
    unfinished: BTreeMap<Option<u32>, Vec<u8>>,
    is_amid_answers: bool,
    pub inbox: VecDeque<Message>,
    /// The peer's requests whose replies have not been sent whole.
    unanswered: BTreeSet<u32>,
    /// Those of them whose replies are not in the outbox either, in order.
    owed: VecDeque<u32>,

    pub(super) queued: u64,
    pub(super) sent: u64,
    allowed: u64,
    outbox: VecDeque<Outgoing>,
    /// Our requests. Replies come in order (RFC 3080 §2.6.1), so counting them is enough.
    requests_queued: u64,
    requests_begun: u64,
    requests_answered: u64,
    wanted: BTreeSet<u32>,
}

fn message_number(count: u64) -> u32 {
    count as u32 & LARGEST
}

impl Channel {
    pub(super) fn new(serial: u64, message_limit: usize) -> Self {
        let window = FIRST_WINDOW as u64;
        Self { serial, message_limit, granted: window, allowed: window, ..Self::default() }
    }

    /// Each greeting is the reply to a message 0 that nobody sent (RFC 3080 §2.3.1.1).
    pub(super) fn greet(&mut self, greeting: Vec<u8>) {
        (self.requests_queued, self.requests_begun) = (1, 1);
        self.wanted.insert(0);
        self.queue(Kind::Rpy, 0, greeting);
    }

    /// Queues a request, and gives its number.
    pub fn send(&mut self, payload: Vec<u8>, interest: Interest) -> Result<u32, Fault> {
        if self.phase != Phase::Open {
            return Err(Fault::Closed);
        }
        Ok(self.send_regardless(payload, interest))
    }

    pub(super) fn send_regardless(&mut self, payload: Vec<u8>, interest: Interest) -> u32 {
        let number = message_number(self.requests_queued);
        self.requests_queued += 1;
        self.wanted.extend((interest == Interest::Keep).then_some(number));
        self.queue(Kind::Msg, number, payload);
        number
    }

    /// Queues the reply to the oldest request that has none.
    pub fn reply(&mut self, kind: Kind, payload: Vec<u8>) {
        if let Some(number) = self.owed.pop_front() {
            self.queue(kind, number, payload);
        }
    }

    pub fn refuse(&mut self, fault: &Fault) {
        self.reply(Kind::Err, payload::beep(&payload::error(fault)));
    }

    fn queue(&mut self, kind: Kind, number: u32, payload: Vec<u8>) {
        self.queued += payload.len() as u64;
        self.outbox.push_back(Outgoing { kind, number, payload, sent: 0 });
    }

    pub fn take(&mut self, is_wanted: impl Fn(&Message) -> bool) -> Option<Message> {
        self.inbox.remove(self.inbox.iter().position(is_wanted)?)
    }

    pub fn take_reply(&mut self) -> Option<Message> {
        self.take(|message| message.kind != Kind::Msg)
    }

    /// The next request, once all before it have been answered. So replies that nobody reads cannot pile up.
    pub fn take_request(&mut self) -> Option<Message> {
        let oldest = *self.owed.front().filter(|_| self.owed.len() == self.unanswered.len())?;
        self.take(|message| message.kind == Kind::Msg && message.number == oldest)
    }

    /// Gives up on the reply to a request.
    pub fn forget(&mut self, number: u32) {
        self.wanted.remove(&number);
        self.inbox.retain(|message| message.kind == Kind::Msg || message.number != number);
    }

    /// Whether a request has been taken and has no reply yet.
    pub fn owes_reply(&self) -> bool {
        let waiting = self.inbox.iter().filter(|message| message.kind == Kind::Msg).count();
        self.owed.len() > waiting
    }

    pub fn is_drained(&self) -> bool {
        self.outbox.is_empty()
    }

    pub(super) fn has_answered_all(&self) -> bool {
        self.is_drained() && self.unanswered.is_empty()
    }

    /// RFC 3080 §2.3.1.3.
    pub(super) fn is_idle(&self) -> bool {
        self.has_answered_all() && self.inbox.is_empty() && self.requests_answered == self.requests_queued
    }

    pub(super) fn receive(&mut self, frame: Data<'_>) -> Result<(), Fault> {
        let Data { kind, channel, number, has_more, payload, .. } = frame;
        let place = |cause| format!("message {number} on channel {channel} {cause}");
        self.check(&frame).map_err(|cause| Fault::Frame(place(cause)))?;
        self.received += payload.len() as u64;
        self.interrupted = has_more.then_some((kind, number));
        let answer = if let Kind::Ans(answer) = kind { Some(answer) } else { None };
        self.unfinished.entry(answer).or_default().extend_from_slice(payload);
        if self.unfinished_bytes() > self.message_limit {
            return Err(Fault::Limit(place(format!("is larger than {} bytes", self.message_limit))));
        }
        if self.unfinished.len() > MOST_UNFINISHED
            || self.inbox.len() >= MOST_MESSAGES
            || self.unanswered.len() >= MOST_UNANSWERED
        {
            return Err(Fault::Limit(place("comes while too many others wait".into())));
        }
        if kind != Kind::Msg {
            self.is_amid_answers = answer.is_some();
        }
        // RFC 3080 §2.6.3: a request that is refused early ends with an empty frame.
        if let Some(request) = self.outbox.front_mut()
            && (kind, request.kind, request.number) == (Kind::Err, Kind::Msg, number)
        {
            self.queued -= (request.payload.len() - request.sent) as u64;
            request.payload.truncate(request.sent);
        }
        if !has_more {
            let payload = self.unfinished.remove(&answer).unwrap_or_default();
            if kind == Kind::Msg || self.wanted.contains(&number) {
                self.inbox.push_back(Message {
                    kind,
                    number,
                    body: payload::body(payload),
                    is_withdrawn: false,
                });
            }
            match kind {
                Kind::Msg => {
                    self.unanswered.insert(number);
                    self.owed.push_back(number);
                }
                Kind::Ans(_) => {}
                Kind::Rpy | Kind::Err | Kind::Nul => {
                    self.wanted.remove(&number);
                    self.requests_answered += 1;
                }
            }
        }
        Ok(())
    }

    /// The rules of RFC 3080 §2.2.1.1 that depend on what came before.
    fn check(&self, &Data { kind, number, sequence, payload, .. }: &Data<'_>) -> Result<(), String> {
        let continues = |(last, last_number)| {
            last_number == number && (last == kind || matches!((last, kind), (Kind::Ans(_), Kind::Ans(_))))
        };
        let is_awaited =
            self.requests_answered < self.requests_begun && number == message_number(self.requests_answered);
        Err(match kind {
            _ if sequence != self.received as u32 => {
                format!("has the sequence number {sequence}, where {} is due", self.received as u32)
            }
            _ if self.received + payload.len() as u64 > self.granted => "is larger than the window".into(),
            _ if !self.interrupted.is_none_or(continues) => "interrupts another message".into(),
            Kind::Msg if self.unanswered.contains(&number) => "has the number of one not yet answered".into(),
            Kind::Msg => return Ok(()),
            _ if !is_awaited => "is not the reply that is due".into(),
            Kind::Rpy | Kind::Err if self.is_amid_answers => "follows ANS without being ANS or NUL".into(),
            Kind::Nul if !self.unfinished.is_empty() => "ends answers that are not complete".into(),
            _ => return Ok(()),
        })
    }

    fn unfinished_bytes(&self) -> usize {
        self.unfinished.values().map(Vec::len).sum()
    }

    pub(super) fn receive_window(&mut self, acknowledged: u32, window: u32) -> Result<(), Fault> {
        let behind = (self.sent as u32).wrapping_sub(acknowledged);
        let position = self.sent.checked_sub(behind.into()).filter(|_| behind <= LARGEST);
        let fault = || Fault::Frame(format!("SEQ acknowledges {acknowledged}, which was never sent"));
        self.allowed = position.ok_or_else(fault)? + u64::from(window);
        Ok(())
    }

    /// Appends a `SEQ` if one is due. Where the channel may be gone when it arrives, one is sent only if the peer
    /// cannot go on without it.
    pub(super) fn grant(&mut self, channel: u32, may_vanish: bool, out: &mut Vec<u8>) {
        let window = self.unfinished_bytes().clamp(FIRST_WINDOW, LARGEST_WINDOW);
        let edge = self.received + window as u64;
        let is_needed = !self.unfinished.is_empty() || self.received == self.granted;
        let held = self.inbox.iter().filter_map(|message| message.body.as_ref().ok()).map(Vec::capacity);
        if edge > self.granted
            && (is_needed || !may_vanish)
            && self.inbox.len() < WAITING_MESSAGES
            && held.sum::<usize>() < WAITING_BYTES
        {
            self.granted = edge;
            Frame::Seq { channel, acknowledged: self.received as u32, window: window as u32 }.write(out);
        }
    }

    /// Appends the next frame, if there is one and the window has room.
    pub(super) fn transmit(&mut self, channel: u32, out: &mut Vec<u8>) {
        let Some(message) = self.outbox.front_mut() else { return };
        let rest = &message.payload[message.sent..];
        let room = self.allowed.saturating_sub(self.sent).min(LARGEST_FRAME_SENT as u64) as usize;
        if room == 0 && !rest.is_empty() {
            return;
        }
        let (kind, payload) = (message.kind, &rest[..rest.len().min(room)]);
        let (has_more, sequence) = (payload.len() < rest.len(), self.sent as u32);
        Frame::Data(Data { kind, channel, number: message.number, has_more, sequence, payload }).write(out);
        self.requests_begun += u64::from(kind == Kind::Msg && message.sent == 0);
        self.sent += payload.len() as u64;
        message.sent += payload.len();
        if !has_more {
            if kind != Kind::Msg {
                self.unanswered.remove(&message.number);
            }
            self.outbox.pop_front();
        }
    }
}

#[cfg(test)]
mod tests;
