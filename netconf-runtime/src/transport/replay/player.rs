//! Going through the records with one client.

use std::collections::HashMap;
use std::io;

use memchr::memmem;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use super::departure;
use crate::client::PROBE;
use crate::protocol::{Deframer, Envelope, Framing, Hello, Kind, Message, RPC_END};
use crate::transport::Stream;
use crate::transport::recording::{Record, Topic};

pub(super) async fn play(name: &str, records: &[Record], stream: Stream) -> io::Result<()> {
    let framing = Framing::EndOfMessage;
    let client = Client { stream, framing, deframer: Deframer::new(framing), unread: Vec::new() };
    let mut player = Player { client, hello: None, ids: HashMap::new(), arrival: Arrival::Between };
    let departs = |line: usize, how: String| {
        io::Error::other(format!("{name}:{line}: the client departs from the recording: {how}"))
    };
    for record in records {
        match record.topic {
            // A program that was killed may leave a request half recorded.
            Topic::Sent if !record.has_end => break,
            Topic::Sent => player.expect(&record.content).await?.map_err(|how| departs(record.line, how))?,
            Topic::Received => player.answer(record).await?,
            Topic::Unframed => player.client.write(&record.content).await?,
            Topic::Lost => return player.client.stream.shutdown().await,
            Topic::Closed => break,
        }
    }
    let Some(request) = player.request().await? else { return Ok(()) };
    let how = format!("it sends {} after the recording's end", departure::summary(&request));
    Err(departs(records.last().map_or(1, |last| last.line), how))
}

struct Player {
    client: Client,
    /// The client's, until the device's has followed it.
    hello: Option<Hello>,
    /// The client's `message-id` for each recorded one. `None` for a probe, which is not played.
    ids: HashMap<String, Option<String>>,
    arrival: Arrival,
}

/// How far the device's current message has been played.
enum Arrival {
    Between,
    /// With all of it so far, while it may be the hello.
    Playing(Vec<u8>),
    Skipping,
}

impl Player {
    /// The inner error says how the client departs.
    async fn expect(&mut self, recorded: &[u8]) -> io::Result<Result<(), String>> {
        let recorded_id = message_id(recorded);
        if is_probe(recorded) {
            self.ids.extend(recorded_id.map(|id| (id, None)));
            return Ok(Ok(()));
        }
        let Some(request) = self.request().await? else {
            return Ok(Err(format!("it hangs up, where the recording has {}", departure::summary(recorded))));
        };
        // Another release may offer other capabilities, so hellos are not compared.
        if let (Some(hello), Some(_)) = (as_hello(&request), as_hello(recorded)) {
            self.hello = Some(hello);
            return Ok(Ok(()));
        }
        self.ids.extend(recorded_id.map(|id| (id, message_id(&request))));
        Ok(departure::find(&request, recorded).map_or(Ok(()), Err))
    }

    /// The next message other than a probe. Probes go by the clock, so they are answered wherever they come.
    async fn request(&mut self) -> io::Result<Option<Vec<u8>>> {
        while let Some(message) = self.client.read().await? {
            if !is_probe(&message) {
                return Ok(Some(message));
            }
            if let (Arrival::Between, Ok(Some(Message::Rpc(probe)))) =
                (&self.arrival, Message::parse(message))
            {
                self.client.send(probe.reply("<data/>").map_err(io::Error::other)?.as_bytes(), true).await?;
            }
        }
        Ok(None)
    }

    async fn answer(&mut self, record: &Record) -> io::Result<()> {
        let mut renumbered = None;
        if matches!(self.arrival, Arrival::Between) {
            self.arrival = Arrival::Playing(Vec::new());
            let reply = Envelope::peek(&record.content).ok().flatten().filter(|it| it.kind == Kind::Reply);
            if let Some(Envelope { message_id: Some(id), root, .. }) = reply {
                match self.ids.get(&id) {
                    Some(None) => self.arrival = Arrival::Skipping,
                    Some(Some(new)) if *new != id => renumbered = renumber(&record.content, root, &id, new),
                    _ => {}
                }
            }
        }
        if let Arrival::Playing(so_far) = &mut self.arrival {
            self.client.send(renumbered.as_ref().unwrap_or(&record.content), record.has_end).await?;
            if self.hello.is_some() {
                so_far.extend_from_slice(&record.content);
            }
        }
        if record.has_end
            && let Arrival::Playing(message) = std::mem::replace(&mut self.arrival, Arrival::Between)
            // An echo of the client's hello has no session id.
            && let Some(device) = as_hello(&message).filter(|hello| hello.session_id.is_some())
            && let Some(client) = self.hello.take()
            && let Some(version) = client.capabilities.common_version(&device.capabilities)
        {
            self.client.framing = version.framing();
            self.client.deframer.set_framing(version.framing());
        }
        Ok(())
    }
}

fn as_hello(message: &[u8]) -> Option<Hello> {
    Envelope::peek(message).ok()?.filter(|envelope| envelope.kind == Kind::Hello)?;
    if let Ok(Some(Message::Hello(hello))) = Message::parse(message.to_vec()) { Some(hello) } else { None }
}

fn message_id(message: &[u8]) -> Option<String> {
    Envelope::peek(message).ok()??.message_id
}

fn is_probe(message: &[u8]) -> bool {
    message.strip_suffix(RPC_END.as_bytes()).is_some_and(|start| start.ends_with(PROBE.as_bytes()))
}

/// `root` is where the reply's start tag begins.
fn renumber(reply: &[u8], root: usize, old: &str, new: &str) -> Option<Vec<u8>> {
    let name = root + memmem::find(&reply[root..], b"message-id")?;
    let value = name + memmem::find(&reply[name..], old.as_bytes())?;
    let new =
        crate::xml::Writer::new().text(new).finish().ok()?.replace('"', "&quot;").replace('\'', "&apos;");
    Some([&reply[..value], new.as_bytes(), &reply[value + old.len()..]].concat())
}

struct Client {
    stream: Stream,
    framing: Framing,
    deframer: Deframer,
    unread: Vec<u8>,
}

impl Client {
    /// `None` once it has hung up.
    async fn read(&mut self) -> io::Result<Option<Vec<u8>>> {
        loop {
            let mut input = &self.unread[..];
            let message = self.deframer.next_message(&mut input).map_err(io::Error::other)?;
            self.unread.drain(..self.unread.len() - input.len());
            self.unread.reserve(32 << 10);
            if message.is_some() || self.stream.read_buf(&mut self.unread).await? == 0 {
                return Ok(message);
            }
        }
    }

    async fn send(&mut self, part: &[u8], is_last: bool) -> io::Result<()> {
        let mut framed = Vec::new();
        for chunk in part.chunks(u32::MAX as usize) {
            self.framing.start_chunk(&mut framed, chunk.len());
            framed.extend_from_slice(chunk);
        }
        if is_last {
            framed.extend_from_slice(self.framing.end());
        }
        self.write(&framed).await
    }

    async fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.stream.write_all(bytes).await?;
        self.stream.flush().await
    }
}
