//! Channel 0: greetings, and starting and closing channels (RFC 3080 §2.3).

use netconf_runtime::xml::Element;

use super::channel::Phase;
use super::connection::MOST_CHANNELS;
use super::frame::{Kind, LARGEST};
use super::payload::{self, attribute};
use super::{Channel, ChannelId, Connection, Interest, Message};
use crate::Fault;

const LONGEST_INITIALIZATION: usize = 4096;

/// The peer's request for a channel with a profile that we offer.
#[derive(Clone)]
pub struct Start {
    number: u32,
    pub profile: &'static str,
    /// The first message of the channel, which may be empty.
    pub initialization: Vec<u8>,
}

pub(super) enum Asked {
    Greeting,
    Start { number: u32, profile: &'static str, message_limit: usize },
    Close(u32),
}

impl Connection {
    /// Asks for a channel, and gives the number under which the outcome will be in `started`.
    pub fn ask_for(&mut self, profile: &'static str, data: &str, message_limit: usize) -> Result<u32, Fault> {
        let is_asked =
            |n| self.asked.iter().any(|it| matches!(it, Asked::Start { number, .. } if *number == n));
        let is_taken = |n| self.channels.contains_key(&n) || self.started.contains_key(&n) || is_asked(n);
        let mut numbers = (2 - self.side as u32..).step_by(2);
        let number = numbers.find(|&n| !is_taken(n)).filter(|_| self.channels.len() < MOST_CHANNELS);
        let number = number.ok_or_else(too_many)?;
        let start = format!("<start number='{number}'>{}</start>", profile_element(profile, data));
        self.zero.send(payload::beep(&start), Interest::Keep)?;
        self.asked.push_back(Asked::Start { number, profile, message_limit });
        Ok(number)
    }

    /// Accepts the start that waits, with the answer to its initialization.
    pub fn accept(&mut self, data: &str, message_limit: usize) -> Result<ChannelId, Fault> {
        let start = self.start.take().ok_or(Fault::Closed)?;
        self.zero.reply(Kind::Rpy, payload::beep(&profile_element(start.profile, data)));
        Ok(self.open(start.number, message_limit, self.zero.queued))
    }

    pub fn refuse_start(&mut self, fault: &Fault) {
        if self.start.take().is_some() {
            self.zero.refuse(fault);
        }
    }

    /// Refuses a channel's further requests, and closes it once it is idle.
    pub fn close(&mut self, id: ChannelId) {
        let Ok(channel) = self.channel(id) else { return };
        // A refusal would say that the request was not carried out, which nobody knows.
        if channel.owes_reply() {
            self.is_finishing = true;
            return;
        }
        channel.refuses = true;
        if channel.phase == Phase::Open {
            channel.phase = Phase::Draining;
        }
    }

    /// As [`Self::close`], but releases the session if no other channel is in use.
    pub fn close_or_release(&mut self, id: ChannelId) {
        let is_last = self.channels.iter().all(|(number, channel)| *number == id.number || channel.refuses);
        match self.channel(id) {
            Ok(channel) if is_last && !channel.owes_reply() && channel.phase == Phase::Open => {
                channel.refuses = true;
                self.release();
            }
            _ => self.close(id),
        }
    }

    /// Asks to end the session, once all requests are answered.
    pub fn release(&mut self) {
        if self.zero.phase == Phase::Open {
            self.zero.phase = Phase::Draining;
        }
    }

    /// Whether the channel is there, and we wait to close it.
    pub fn is_closing(&mut self, id: ChannelId) -> bool {
        self.channel(id).is_ok_and(|channel| channel.phase != Phase::Open)
    }

    pub(super) fn manage(&mut self) -> Result<(), Fault> {
        while let Some(reply) = self.zero.take_reply() {
            self.read_reply(reply)?;
        }
        if self.greeting.is_none() && !self.zero.inbox.is_empty() {
            return Err(Fault::message("a request came before the greeting"));
        }
        if self.is_finishing {
            return Ok(());
        }
        for (&number, channel) in &mut self.channels {
            if channel.refuses && channel.take_request().is_some() {
                channel.refuse(&Fault::refused(550, "this channel takes no requests"));
            }
            if channel.phase == Phase::Draining && channel.is_idle() {
                channel.phase = Phase::CloseSent;
                self.asked.push_back(ask_to_close(&mut self.zero, number));
            }
        }
        if let Some(request) = self.zero.take_request() {
            match self.read_request(&request) {
                Ok(Readiness::Done) => {}
                Ok(Readiness::NotYet) => self.zero.inbox.push_front(request),
                Err(fault) => self.zero.refuse(&fault),
            }
        }
        if self.zero.phase == Phase::Draining && !self.is_finishing && self.has_answered_all() {
            self.zero.phase = Phase::CloseSent;
            self.asked.push_back(ask_to_close(&mut self.zero, 0));
        }
        Ok(())
    }

    fn has_answered_all(&self) -> bool {
        self.channels.values().all(Channel::has_answered_all)
    }

    /// RFC 3080 §2.2.2.1: a poorly-formed reply here ends the session.
    fn read_reply(&mut self, reply: Message) -> Result<(), Fault> {
        let asked = self.asked.pop_front().filter(|_| matches!(reply.kind, Kind::Rpy | Kind::Err));
        let asked = asked.ok_or_else(|| Fault::message("channel 0 has no ANS or NUL"))?;
        let name = match asked {
            Asked::Greeting => "greeting",
            Asked::Start { .. } => "profile",
            Asked::Close(_) => "ok",
        };
        let outcome = match (reply.kind, payload::expect(name, &reply.body?)) {
            (Kind::Rpy, Ok(element)) => Ok(element),
            (Kind::Err, Err(refusal @ Fault::Refused { .. })) => Err(refusal),
            _ => return Err(Fault::Message(format!("expected RPY with <{name}>, or ERR with <error>"))),
        };
        match (asked, outcome) {
            (Asked::Greeting, greeting) => {
                let uri = |profile| attribute(profile, "uri").map(String::from);
                let greeting = greeting?;
                self.greeting = Some(greeting.children().iter().filter_map(uri).collect());
            }
            (Asked::Start { number, profile, message_limit }, Ok(element)) => {
                if attribute(&element, "uri") != Some(profile) {
                    return Err(Fault::Message(format!("a channel got another profile than {profile}")));
                }
                let started = (self.open(number, message_limit, 0), initialization(&element)?);
                self.started.insert(number, Ok(started));
            }
            (Asked::Start { number, .. }, Err(refusal)) => _ = self.started.insert(number, Err(refusal)),
            // Even if the peer declines, nothing is left to do.
            (Asked::Close(0), _) => self.is_finishing = true,
            (Asked::Close(number), outcome) => match self.channels.get_mut(&number) {
                Some(channel) if channel.phase == Phase::Open => {}
                Some(channel) if outcome.is_err() => channel.phase = Phase::Open,
                _ => self.remove(number),
            },
        }
        Ok(())
    }

    fn read_request(&mut self, request: &Message) -> Result<Readiness, Fault> {
        let element = payload::element(request.body.as_ref().map_err(Fault::clone)?)?;
        let number = attribute(&element, "number").unwrap_or("0").parse().ok().filter(|it| *it <= LARGEST);
        match (element.name(), number) {
            ("start", Some(number @ 1..)) => self.start = Some(self.read_start(&element, number)?),
            ("close", Some(0)) if self.has_answered_all() => {
                self.zero.reply(Kind::Rpy, payload::beep("<ok />"));
                self.is_finishing = true;
            }
            ("close", Some(0)) => {
                self.channels.values_mut().for_each(|channel| channel.phase = Phase::CloseReceived);
                return Ok(Readiness::NotYet);
            }
            ("close", Some(number)) => {
                let unknown = || Fault::refused(550, format_args!("channel {number} is not open"));
                let channel = self.channels.get_mut(&number).ok_or_else(unknown)?;
                channel.phase = Phase::CloseReceived;
                if !channel.is_idle() {
                    return Ok(Readiness::NotYet);
                }
                self.remove(number);
                self.zero.reply(Kind::Rpy, payload::beep("<ok />"));
            }
            _ => return Err(Fault::refused(501, "expected <start> or <close>, with a channel's number")),
        }
        Ok(Readiness::Done)
    }

    fn read_start(&self, start: &Element, number: u32) -> Result<Start, Fault> {
        let offered = |element| {
            let uri = attribute(element, "uri").filter(|_| element.name() == "profile")?;
            Some((*self.offered.iter().find(|offered| **offered == uri)?, element))
        };
        Err(match start.children().iter().find_map(offered) {
            None if start.children().is_empty() => Fault::refused(501, "<start> needs a <profile>"),
            None => Fault::refused(550, "none of those profiles is offered"),
            _ if number % 2 == self.side as u32 => {
                Fault::refused(501, "the initiator's channels have odd numbers, and the listener's even ones")
            }
            _ if self.channels.contains_key(&number) => Fault::refused(550, "that channel is open already"),
            _ if self.channels.len() >= MOST_CHANNELS => too_many(),
            Some((profile, element)) => {
                return Ok(Start { number, profile, initialization: initialization(element)? });
            }
        })
    }
}

enum Readiness {
    Done,
    NotYet,
}

fn too_many() -> Fault {
    Fault::refused(550, format_args!("the session has its limit of {MOST_CHANNELS} channels"))
}

fn ask_to_close(zero: &mut Channel, number: u32) -> Asked {
    zero.send_regardless(payload::beep(&format!("<close number='{number}' code='200' />")), Interest::Keep);
    Asked::Close(number)
}

/// The data is our own, and never holds the end of a CDATA section.
fn profile_element(uri: &str, data: &str) -> String {
    match data {
        "" => format!("<profile uri='{uri}' />"),
        _ => format!("<profile uri='{uri}'><![CDATA[{data}]]></profile>"),
    }
}

fn initialization(profile: &Element) -> Result<Vec<u8>, Fault> {
    let text = profile.text().trim_ascii().as_bytes();
    match attribute(profile, "encoding") {
        _ if text.len() > LONGEST_INITIALIZATION || !profile.children().is_empty() => {
            Err(Fault::refused(501, "a <profile> holds only text, of at most 4096 bytes"))
        }
        None | Some("none") => Ok(text.into()),
        Some("base64") => payload::from_base64(text),
        Some(_) => Err(Fault::refused(501, "the encoding must be none or base64")),
    }
}
