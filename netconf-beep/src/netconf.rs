//! NETCONF on a channel (RFC 4744 §2), for a client and a server that each speak over a byte stream.
//!
//! Each message of the channel is framed onto a stream in memory, and each that comes back is taken out of its
//! framing. The hellos pass through here, and tell which framing that is.

use std::io;
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll, ready};

use netconf_runtime::protocol::{self, Capabilities, Deframer, Framing, Version};
use netconf_runtime::transport::{Stream, memory};
use netconf_runtime::xml::{self, Reader};
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::io::{ReadBuf, ReadHalf, WriteHalf, split};
use tokio::sync::oneshot;
use tokio::time::timeout;

use crate::Fault;
use crate::link::Handle;
use crate::protocol::frame::Kind;
use crate::protocol::{Interest, Message, payload};
use crate::wire::{LINGER, Wire};

pub const PROFILE: &str = "http://iana.org/beep/netconf";
/// The number of each side's first message.
const HELLO: u32 = 0;

/// What our own client or server says.
struct FromLocal {
    reader: BufReader<ReadHalf<Stream>>,
    deframer: Deframer,
    /// Until the deframer has been told.
    framing: Option<Arc<OnceLock<Framing>>>,
}

/// What it is told.
struct ToLocal {
    writer: WriteHalf<Stream>,
    ours: Capabilities,
    framing: Arc<OnceLock<Framing>>,
}

/// Sends our hello, which neither side holds back for the other's. That may have come with the channel's start.
async fn greet(channel: &Handle, stream: Stream, start: &[u8]) -> Result<(FromLocal, ToLocal), Fault> {
    let (reader, writer) = split(stream);
    let (deframer, framing) = (Deframer::new(Framing::EndOfMessage), Arc::<OnceLock<_>>::default());
    let mut from_local =
        FromLocal { reader: BufReader::new(reader), deframer, framing: Some(framing.clone()) };
    let hello = from_local.next().await.ok_or(Fault::Closed)?;
    // A peer that is closing the channel already may have said why.
    channel.send(payload::xml(&hello), Interest::Keep).ok();
    let mut to_local = ToLocal { writer, ours: capabilities(&hello).unwrap_or_default(), framing };
    if capabilities(start).is_some() {
        to_local.send(start).await?;
    }
    Ok((from_local, to_local))
}

impl FromLocal {
    /// It is safe to cancel.
    async fn next(&mut self) -> Option<Vec<u8>> {
        loop {
            let mut input = self.reader.fill_buf().await.ok().filter(|input| !input.is_empty())?;
            if let Some(framing) = self.framing.as_ref().and_then(|framing| framing.get().copied()) {
                self.deframer.set_framing(framing);
                self.framing = None;
            }
            let (length, message) = (input.len(), self.deframer.next_message(&mut input).ok()?);
            let taken = length - input.len();
            self.reader.consume(taken);
            if message.is_some() {
                return message;
            }
        }
    }
}

impl ToLocal {
    fn is_greeted(&self) -> bool {
        self.framing.get().is_some()
    }

    /// Fails for what cannot be framed. If the stream has ended, reading it tells.
    async fn send(&mut self, message: &[u8]) -> Result<(), Fault> {
        let (framing, mut framed) =
            (self.framing.get().copied().unwrap_or(Framing::EndOfMessage), Vec::new());
        if message.trim_ascii().is_empty() {
            return Err(Fault::message("expected XML, found nothing"));
        }
        if self.is_greeted() && outline(message)[0] == "hello" {
            return Ok(());
        }
        // BEEP lets a comment or an attribute hold the mark that ends a message of base 1.0.
        if framing.write(&mut framed, message).is_err() {
            let escaped = xml::normalize(str::from_utf8(message).map_err(Fault::message)?);
            framing
                .write(&mut framed, escaped.map_err(Fault::message)?.as_bytes())
                .map_err(Fault::message)?;
        }
        if !self.is_greeted()
            && let Some(theirs) = capabilities(message)
        {
            self.framing.get_or_init(|| self.ours.common_version(&theirs).unwrap_or(Version::V1_0).framing());
        }
        self.writer.write_all(&framed).await.ok();
        Ok(())
    }
}

fn capabilities(hello: &[u8]) -> Option<Capabilities> {
    match protocol::Message::parse(hello.into()) {
        Ok(Some(protocol::Message::Hello(hello))) => Some(hello.capabilities),
        _ => None,
    }
}

/// The names of the outermost element and of its first child, or empty ones.
fn outline(message: &[u8]) -> [&str; 2] {
    let mut reader = Reader::new(message.utf8_chunks().next().map_or("", |chunk| chunk.valid()));
    [(); 2].map(|()| reader.next_element().ok().flatten().unwrap_or(""))
}

/// Serves a channel from a stream to the server.
pub async fn serve(channel: Handle, stream: Stream, start: Vec<u8>) {
    relay_requests(&channel, stream, &start).await.ok();
    // A reply that nobody takes would keep the channel from closing.
    channel.with(|channel| channel.forget(HELLO)).ok();
    channel.close_or_release();
}

async fn relay_requests(channel: &Handle, stream: Stream, start: &[u8]) -> Result<(), Fault> {
    let (mut from_server, mut to_server) = greet(channel, stream, start).await?;
    let mut is_closing = false;
    loop {
        tokio::select! {
            message = channel.until(|channel| channel.take_reply().or_else(|| channel.take_request())) => {
                let Message { kind, body, .. } = message?;
                let names = outline(body.as_deref().unwrap_or_default());
                let relayed = match &body {
                    Ok(body) if kind == Kind::Msg && to_server.is_greeted() => to_server.send(body).await,
                    Ok(body) if capabilities(body).is_some() => to_server.send(body).await,
                    Ok(_) => Err(Fault::refused(501, "the first message must be a <hello>")),
                    Err(fault) => Err(fault.clone()),
                };
                match relayed {
                    _ if kind != Kind::Msg => {}
                    Ok(()) if names[0] == "hello" => channel.reply(Kind::Rpy, Vec::new()),
                    Ok(()) => is_closing = names == ["rpc", "close-session"],
                    Err(fault) => channel.refuse(&fault),
                }
            }
            message = async { channel.drained().await?; from_server.next().await.ok_or(Fault::Closed) } => {
                let message = message?;
                let [name, content] = outline(&message);
                if name == "rpc-reply" && channel.with(|channel| channel.owes_reply())? {
                    channel.reply(Kind::Rpy, payload::xml(&message));
                    if is_closing && content == "ok" {
                        return Ok(());
                    }
                } else {
                    // It fails only on a channel that is being closed, whose requests are still answered.
                    channel.send(payload::xml(&message), Interest::Discard).ok();
                }
            }
        }
    }
}

/// Gives the stream for a client. Dropping it ends the connection.
pub fn manage(mut wire: Wire, channel: Handle, start: Vec<u8>) -> Stream {
    let ((near, far), (mut failure, cause)) = (memory(), oneshot::channel());
    tokio::spawn(async move {
        let is_closing = AtomicBool::new(false);
        tokio::select! {
            Err(fault) = wire.during(relay_replies(&channel, far, &start, &is_closing)) => match fault {
                Fault::Closed => is_closing.store(true, Relaxed),
                fault => return drop(failure.send(fault)),
            },
            () = failure.closed() => {}
        }
        drop(failure);
        // RFC 4744 §2.4: it is the agent that closes channel 0.
        if is_closing.load(Relaxed) {
            timeout(LINGER, wire.during(channel.link.ending())).await.ok();
        }
    });
    let (reader, writer) = split(near);
    Stream::from_halves(reader.chain(Cause(Some(cause))), writer)
}

async fn relay_replies(
    channel: &Handle,
    stream: Stream,
    start: &[u8],
    is_closing: &AtomicBool,
) -> Result<(), Fault> {
    let (mut from_client, mut to_client) = greet(channel, stream, start).await?;
    let requests = async {
        while let Some(request) = from_client.next().await {
            is_closing.fetch_or(outline(&request) == ["rpc", "close-session"], Relaxed);
            if channel.send(payload::xml(request), Interest::Keep).is_err()
                || channel.drained().await.is_err()
            {
                break;
            }
        }
        std::future::pending().await
    };
    let replies = async {
        // Its number comes again when the numbers wrap.
        let mut awaits_answer_to_hello = true;
        loop {
            let message = channel.until(|channel| channel.inbox.pop_front()).await?;
            let body = message.body?;
            awaits_answer_to_hello &= message.kind == Kind::Msg || message.number == HELLO;
            match (message.kind, outline(&body)[0]) {
                (Kind::Msg, "hello" | "notification" | "rpc-reply") => channel.reply(Kind::Rpy, Vec::new()),
                (Kind::Msg, _) => {
                    channel.refuse(&Fault::refused(501, "a manager takes no requests"));
                    continue;
                }
                // The client would take an answer to its hello for that of its oldest call.
                (Kind::Err, _) if awaits_answer_to_hello => {
                    let reason = String::from_utf8_lossy(body.trim_ascii());
                    return Err(Fault::Message(format!("the agent refused the hello with {reason}")));
                }
                (_, name) if awaits_answer_to_hello && name != "hello" => continue,
                (Kind::Err, name) if name != "rpc-reply" => {
                    let Err(refusal) = payload::expect("rpc-reply", &body) else { continue };
                    to_client.send(as_rpc_reply(refusal)?.as_bytes()).await?;
                    continue;
                }
                // The end of several answers.
                _ if body.trim_ascii().is_empty() => continue,
                _ => {}
            }
            to_client.send(&body).await?;
        }
    };
    tokio::select! {
        never = requests => never,
        ending = replies => ending,
    }
}

/// A reply without a `message-id`, which the client gives to its oldest call.
fn as_rpc_reply(fault: Fault) -> Result<String, Fault> {
    let Fault::Refused { .. } = fault else { return Err(fault) };
    let error = protocol::RpcError::new(protocol::ErrorType::Transport, protocol::ErrorTag::OperationFailed);
    let error = error.with_message(fault.to_string()).to_xml().map_err(Fault::message)?;
    Ok(format!("<rpc-reply xmlns=\"{}\">{error}</rpc-reply>", xml::BASE_NAMESPACE))
}

/// The end of the client's input, which fails with the fault if there was one.
struct Cause(Option<oneshot::Receiver<Fault>>);

impl AsyncRead for Cause {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        _: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let Some(receiver) = &mut self.0 else { return Poll::Ready(Ok(())) };
        let fault = ready!(Pin::new(receiver).poll(cx));
        self.0 = None;
        Poll::Ready(fault.map_or(Ok(()), |fault| Err(io::Error::other(fault))))
    }
}
