//! A device whose every byte a test chooses.

use netconf_runtime::client::SessionOptions;
use netconf_runtime::protocol::{Deframer, Framing, Message, RawReply, RawRpc};
use netconf_runtime::transport::{Stream, memory};
use netconf_runtime::{Error, Session};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::task::JoinHandle;

pub const BASE: &str = "urn:ietf:params:xml:ns:netconf:base:1.0";

pub fn hello(version: &str) -> String {
    format!(
        "<hello xmlns='{BASE}'><capabilities><capability>urn:ietf:params:netconf:base:{version}</capability>\
         </capabilities><session-id>4</session-id></hello>]]>]]>"
    )
}

pub fn parse_reply(xml: impl Into<Vec<u8>>) -> RawReply {
    match Message::parse(xml.into()) {
        Ok(Some(Message::Reply(reply))) => reply,
        other => panic!("not a reply: {other:?}"),
    }
}

/// Makes a call in a task of its own.
pub fn call(session: &Session, operation: &str) -> JoinHandle<Result<RawReply, Error>> {
    let (session, operation) = (session.clone(), operation.to_owned());
    tokio::spawn(async move { session.call_raw(&operation).await })
}

pub struct Peer {
    stream: Stream,
    framing: Framing,
    deframer: Deframer,
    unread: Vec<u8>,
}

impl Peer {
    pub fn new(stream: Stream) -> Self {
        let framing = Framing::EndOfMessage;
        Self { stream, framing, deframer: Deframer::new(framing).strict(), unread: Vec::new() }
    }

    pub async fn open() -> (Session, Self) {
        Self::open_with(Session::options(), &hello("1.1")).await
    }

    pub async fn open_with(options: SessionOptions, hello: &str) -> (Session, Self) {
        let (near, far) = memory();
        let mut peer = Self::new(far);
        let (session, ()) = tokio::join!(options.open(near), peer.greet(hello));
        (session.unwrap(), peer)
    }

    /// Waits for the client's hello before it sends its own, as some devices do.
    pub async fn greet(&mut self, hello: &str) {
        assert!(self.message().await.unwrap().contains("<hello"));
        self.write(hello).await;
        if hello.contains("base:1.1") {
            self.framing = Framing::Chunked;
            self.deframer.set_framing(self.framing);
        }
    }

    /// `None` when the client has hung up.
    pub async fn message(&mut self) -> Option<String> {
        loop {
            let mut input = &self.unread[..];
            let message = self.deframer.next_message(&mut input).unwrap();
            self.unread = input.to_vec();
            if let Some(message) = message {
                return Some(String::from_utf8(message).unwrap());
            }
            self.unread.reserve(8192);
            if self.stream.read_buf(&mut self.unread).await.unwrap() == 0 {
                return None;
            }
        }
    }

    pub async fn request(&mut self) -> RawRpc {
        match Message::parse(self.message().await.unwrap().into()) {
            Ok(Some(Message::Rpc(rpc))) => rpc,
            other => panic!("not an rpc: {other:?}"),
        }
    }

    pub async fn write(&mut self, bytes: impl AsRef<[u8]>) {
        self.stream.write_all(bytes.as_ref()).await.unwrap();
    }

    pub async fn send(&mut self, message: impl AsRef<[u8]>) {
        let mut framed = Vec::new();
        self.framing.write(&mut framed, message.as_ref()).unwrap();
        self.write(framed).await;
    }

    pub async fn reply(&mut self, request: &RawRpc, content: &str) {
        self.send(request.reply(content).unwrap()).await;
    }

    pub async fn answer(&mut self, content: &str) -> RawRpc {
        let request = self.request().await;
        self.reply(&request, content).await;
        request
    }

    pub async fn notify(&mut self, event: &str) {
        self.send(format!(
            "<notification xmlns='urn:ietf:params:xml:ns:netconf:notification:1.0'>\
             <eventTime>2007-07-08T00:01:00Z</eventTime>{event}</notification>"
        ))
        .await;
    }
}

/// The outcome of one call that the device answers with exactly these bytes.
pub async fn answered_with(message: impl AsRef<[u8]>) -> Result<RawReply, Error> {
    let (session, mut peer) = Peer::open().await;
    let call = call(&session, "<get/>");
    peer.request().await;
    peer.send(message).await;
    call.await.unwrap()
}
