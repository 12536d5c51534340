//! A peer that sends what a test says, right or wrong.

use std::collections::HashMap;
use std::net::SocketAddr;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::frame::{Frame, Kind};

pub const NETCONF: &str = "http://iana.org/beep/netconf";
pub const HELLO: &str = "<hello xmlns='urn:ietf:params:xml:ns:netconf:base:1.0'><capabilities>\
                         <capability>urn:ietf:params:netconf:base:1.1</capability></capabilities></hello>";

pub struct Raw {
    socket: TcpStream,
    input: Vec<u8>,
    sent: HashMap<u32, usize>,
    parts: HashMap<u32, Vec<u8>>,
    pub grants_windows: bool,
}

#[derive(Debug)]
pub struct Received {
    pub kind: Kind,
    pub channel: u32,
    pub number: u32,
    pub body: String,
}

pub fn rpc(operation: &str) -> String {
    format!("<rpc xmlns='urn:ietf:params:xml:ns:netconf:base:1.0' message-id='1'>{operation}</rpc>")
}

pub fn start(number: u32, profile: &str) -> String {
    format!("<start number='{number}'><profile uri='{profile}'/></start>")
}

impl Raw {
    pub fn new(socket: TcpStream) -> Self {
        socket.set_nodelay(true).unwrap();
        Self { socket, input: Vec::new(), sent: HashMap::new(), parts: HashMap::new(), grants_windows: true }
    }

    /// Connects, and exchanges greetings.
    pub async fn connect(address: SocketAddr) -> Self {
        let mut raw = Self::new(TcpStream::connect(address).await.unwrap());
        raw.send("RPY", 0, 0, "<greeting/>").await;
        assert!(raw.next().await.unwrap().body.starts_with("<greeting"));
        raw
    }

    /// A manager on whose channel 1 the agent's hello has come, and nothing else has happened.
    pub async fn manager(address: SocketAddr) -> Self {
        let mut raw = Self::connect(address).await;
        assert_eq!(raw.ask(0, 1, &start(1, NETCONF)).await.kind, Kind::Rpy);
        assert!(raw.next().await.unwrap().body.contains("<session-id>"));
        raw
    }

    /// As [`Self::manager`], for an agent.
    pub async fn agent(socket: TcpStream) -> Self {
        let mut raw = Self::new(socket);
        raw.send("RPY", 0, 0, &format!("<greeting><profile uri='{NETCONF}'/></greeting>")).await;
        raw.next().await.unwrap();
        let start = raw.next().await.unwrap();
        raw.send("RPY", 0, start.number, &format!("<profile uri='{NETCONF}'/>")).await;
        assert!(raw.next().await.unwrap().body.contains("<hello"));
        raw
    }

    /// A manager that has exchanged hellos.
    pub async fn in_session(address: SocketAddr) -> Self {
        let mut raw = Self::manager(address).await;
        raw.send("RPY", 1, 0, "").await;
        assert_eq!(raw.ask(1, 0, HELLO).await.body, "");
        raw
    }

    /// The other side may have hung up.
    pub async fn write(&mut self, bytes: impl AsRef<[u8]>) {
        self.socket.write_all(bytes.as_ref()).await.ok();
    }

    pub fn frame(&mut self, keyword: &str, channel: u32, number: u32, more: char, payload: &str) -> String {
        let sent = self.sent.entry(channel).or_default();
        *sent += payload.len();
        format!(
            "{keyword} {channel} {number} {more} {} {}\r\n{payload}END\r\n",
            *sent - payload.len(),
            payload.len()
        )
    }

    pub async fn send_payload(&mut self, keyword: &str, channel: u32, number: u32, payload: &str) {
        let frame = self.frame(keyword, channel, number, '.', payload);
        self.write(frame).await;
    }

    pub async fn send(&mut self, keyword: &str, channel: u32, number: u32, body: &str) {
        self.send_payload(keyword, channel, number, &format!("\r\n{body}")).await;
    }

    /// Passes over the other side's requests.
    pub async fn ask(&mut self, channel: u32, number: u32, body: &str) -> Received {
        self.send("MSG", channel, number, body).await;
        loop {
            let reply = self.next().await.expect("a reply");
            if reply.kind != Kind::Msg {
                assert_eq!((reply.channel, reply.number), (channel, number));
                return reply;
            }
        }
    }

    /// The next whole message, or `None` once the other side has hung up.
    pub async fn next(&mut self) -> Option<Received> {
        loop {
            let (kind, channel, number, has_more) = self.next_frame().await?;
            if !has_more {
                let payload = String::from_utf8(self.parts.remove(&channel).unwrap()).unwrap();
                let body = payload.split_once("\r\n\r\n").map_or("", |(_, body)| body.trim_end()).into();
                return Some(Received { kind, channel, number, body });
            }
        }
    }

    pub async fn next_frame(&mut self) -> Option<(Kind, u32, u32, bool)> {
        loop {
            let input = std::mem::take(&mut self.input);
            let mut rest = &input[..];
            let frame = Frame::parse(&mut rest).unwrap();
            self.input = rest.into();
            match frame {
                None => _ = self.socket.read_buf(&mut self.input).await.ok().filter(|count| *count > 0)?,
                Some(Frame::Seq { .. }) => {}
                Some(Frame::Data(it)) => {
                    self.parts.entry(it.channel).or_default().extend(it.payload);
                    if self.grants_windows {
                        self.write(format!(
                            "SEQ {} {} 4096\r\n",
                            it.channel,
                            it.sequence as usize + it.payload.len()
                        ))
                        .await;
                    }
                    return Some((it.kind, it.channel, it.number, it.has_more));
                }
            }
        }
    }

    /// How much of an unfinished message has come.
    pub fn part(&self, channel: u32) -> usize {
        self.parts[&channel].len()
    }
}
