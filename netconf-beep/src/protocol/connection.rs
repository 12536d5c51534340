//! A BEEP session: the channels of one connection, and the bytes that they share.

use std::collections::{BTreeMap, VecDeque};

use super::channel::Phase;
use super::frame::Frame;
use super::management::{Asked, Start};
use super::{Channel, SMALL_MESSAGE, payload};
use crate::Fault;

/// Besides channel 0 (RFC 3080 §2.3).
pub(super) const MOST_CHANNELS: usize = 257;
/// Frames leave together, in writes of about this size.
const BATCH: usize = 64 << 10;

/// Who opened the connection. Its value is the remainder of that side's channel numbers.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Initiator = 1,
    Listener = 0,
}

/// A channel, and not a later one that has its number.
#[derive(Clone, Copy)]
pub struct ChannelId {
    pub(super) number: u32,
    serial: u64,
}

pub struct Connection {
    pub(super) side: Side,
    pub(super) offered: Vec<&'static str>,
    pub(super) zero: Channel,
    pub(super) channels: BTreeMap<u32, Channel>,
    /// The latest to be closed, for which a `SEQ` may still be on its way.
    closed: VecDeque<u32>,
    last_serial: u64,
    input: Vec<u8>,
    /// Our requests on channel 0 that await their replies.
    pub(super) asked: VecDeque<Asked>,
    /// The outcomes of our starts, each with the data in its reply, by channel number.
    pub started: BTreeMap<u32, Result<(ChannelId, Vec<u8>), Fault>>,
    /// The profiles that the peer offers.
    pub greeting: Option<Vec<String>>,
    /// The peer's request for a channel. No input is read until it is accepted or refused.
    pub start: Option<Start>,
    /// TLS is to follow, and nothing may come between its request and its handshake (RFC 3080 §3.1.3).
    pub is_before_tls: bool,
    /// It ends once all that is queued has been sent.
    pub is_finishing: bool,
    pub ending: Option<Fault>,
}

impl Connection {
    pub fn new(side: Side, offered: Vec<&'static str>) -> Self {
        let profiles: String = offered.iter().map(|uri| format!("<profile uri='{uri}' />")).collect();
        let mut zero = Channel::new(0, SMALL_MESSAGE);
        zero.greet(payload::beep(&format!("<greeting>{profiles}</greeting>")));
        Self {
            side,
            offered,
            zero,
            channels: BTreeMap::new(),
            closed: VecDeque::new(),
            last_serial: 0,
            input: Vec::new(),
            asked: VecDeque::from([Asked::Greeting]),
            started: BTreeMap::new(),
            greeting: None,
            start: None,
            is_before_tls: false,
            is_finishing: false,
            ending: None,
        }
    }

    pub fn channel(&mut self, id: ChannelId) -> Result<&mut Channel, Fault> {
        self.channels.get_mut(&id.number).filter(|channel| channel.serial == id.serial).ok_or(Fault::Closed)
    }

    pub(super) fn open(&mut self, number: u32, message_limit: usize, known_at: u64) -> ChannelId {
        self.last_serial += 1;
        let mut channel = Channel::new(self.last_serial, message_limit);
        channel.known_at = known_at;
        self.channels.insert(number, channel);
        ChannelId { number, serial: self.last_serial }
    }

    pub(super) fn remove(&mut self, number: u32) {
        self.channels.remove(&number);
        self.closed.truncate(MOST_CHANNELS);
        self.closed.push_front(number);
    }

    pub fn end(&mut self, fault: Fault) {
        self.ending.get_or_insert(fault);
    }

    pub fn is_drained(&self) -> bool {
        self.zero.is_drained() && self.channels.values().all(Channel::is_drained)
    }

    /// Whether we have asked to release the session.
    pub fn is_releasing(&self) -> bool {
        self.zero.phase == Phase::CloseSent
    }

    pub fn receive(&mut self, bytes: &[u8]) {
        self.input.extend_from_slice(bytes);
        self.advance();
    }

    /// Does all that has become possible. Call it after any change.
    pub fn advance(&mut self) {
        let mut input = std::mem::take(&mut self.input);
        let mut rest = &input[..];
        while self.ending.is_none() {
            match self.step(&mut rest) {
                Ok(true) => {}
                Ok(false) => break,
                Err(fault) => self.end(fault),
            }
        }
        input.drain(..input.len() - rest.len());
        self.input = input;
    }

    /// Says whether it read a frame.
    fn step(&mut self, input: &mut &[u8]) -> Result<bool, Fault> {
        self.manage()?;
        if self.start.is_some() {
            return Ok(false);
        }
        let Some(frame) = Frame::parse(input).map_err(Fault::Frame)? else { return Ok(false) };
        let number = match frame {
            Frame::Data(data) => data.channel,
            Frame::Seq { channel, .. } => channel,
        };
        match (frame, if number == 0 { Some(&mut self.zero) } else { self.channels.get_mut(&number) }) {
            (Frame::Data(data), Some(channel)) => channel.receive(data)?,
            (Frame::Seq { acknowledged, window, .. }, Some(channel)) => {
                channel.receive_window(acknowledged, window)?;
            }
            (Frame::Seq { .. }, None) if self.closed.contains(&number) => {}
            (_, None) => return Err(Fault::Frame(format!("channel {number} does not exist"))),
        }
        Ok(true)
    }

    /// Appends what can be sent now, with a frame of each channel in turn.
    pub fn transmit(&mut self, out: &mut Vec<u8>) {
        while out.len() < BATCH && self.ending.is_none() {
            let before = out.len();
            let may_end = self.is_before_tls || self.is_finishing || self.is_releasing();
            self.zero.grant(0, may_end, out);
            self.zero.transmit(0, out);
            for (&number, channel) in self.channels.iter_mut().filter(|(_, it)| it.known_at <= self.zero.sent)
            {
                channel.grant(number, may_end || channel.phase == Phase::CloseSent, out);
                channel.transmit(number, out);
            }
            if out.len() == before {
                break;
            }
            self.advance();
        }
    }
}
