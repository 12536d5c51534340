//! Whole messages from and to a byte stream (RFC 6242 §4).

use std::io;
use std::sync::Arc;
use std::time::Duration;

use netconf_runtime::protocol::{Deframer, ErrorTag, Framing, Piece};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use crate::memory::{Account, SMALL_BYTES, Share, no_room, too_big};
use crate::peer::Ending;
use crate::refusal::Refusal;

const READ_BYTES: usize = 8 << 10;
/// A message is framed through a buffer of about this size, and not copied whole.
const WRITE_BYTES: usize = 64 << 10;
/// So much of an unreadable message is kept, for its `message-id`.
const START_BYTES: usize = 16 << 10;
/// Requests are read this far ahead, so that a client that pipelines need not read as it writes.
const AHEAD_BYTES: usize = 32 << 20;
/// What a request counts as there, beyond its bytes.
const QUEUED_BYTES: usize = 64;
/// The memory that a waiting request takes beyond its bytes.
const OVERHEAD_BYTES: usize = 256;

pub type Reader<'a> = &'a mut (dyn AsyncRead + Send + Unpin);
pub type Writer<'a> = &'a mut (dyn AsyncWrite + Send + Unpin);

pub struct Input<'a> {
    reader: Reader<'a>,
    deframer: Deframer,
    limit: usize,
    buffer: Vec<u8>,
    taken: usize,
    account: Arc<Account>,
    ahead: Arc<Semaphore>,
}

/// A message, which counts as waiting until this is dropped.
pub struct Received {
    pub bytes: Vec<u8>,
    /// Why only its start was kept.
    pub refusal: Option<Refusal>,
    _share: Share,
    _place: Option<OwnedSemaphorePermit>,
}

/// A message that is too large or badly framed, after which no other can be found.
pub struct Unreadable {
    pub start: Vec<u8>,
    pub refusal: Refusal,
}

pub struct Output<'a> {
    writer: Writer<'a>,
    pub framing: Framing,
    stall_timeout: Duration,
}

impl<'a> Input<'a> {
    /// For the hello, of at most `limit` bytes.
    pub fn new(reader: Reader<'a>, limit: usize, account: Arc<Account>) -> Self {
        Self {
            reader,
            deframer: Deframer::new(Framing::EndOfMessage).strict(),
            limit,
            buffer: Vec::new(),
            taken: 0,
            account,
            ahead: Semaphore::new(AHEAD_BYTES).into(),
        }
    }

    pub fn switch_to(&mut self, framing: Framing, limit: usize) {
        self.deframer.set_framing(framing);
        self.limit = limit;
    }

    /// `None` when the stream ends or fails.
    pub async fn next(&mut self) -> Result<Option<Received>, Unreadable> {
        let (mut bytes, mut length, mut share, mut refusal) = (Vec::new(), 0, Share::default(), None);
        let fault = loop {
            let mut rest = &self.buffer[self.taken..];
            let piece = self.deframer.next_piece(&mut rest);
            self.taken = self.buffer.len() - rest.len();
            match piece {
                Ok(Some(Piece::Data(data))) => {
                    length += data.len();
                    bytes.extend_from_slice(if refusal.is_none() { data } else { &[] });
                }
                Ok(Some(Piece::End)) => {
                    bytes.shrink_to_fit();
                    self.make_room(&mut share, bytes.len()).await;
                    let cost = (length + QUEUED_BYTES).min(AHEAD_BYTES);
                    let place = self.ahead.clone().acquire_many_owned(cost as u32).await.ok();
                    return Ok(Some(Received { bytes, refusal, _share: share, _place: place }));
                }
                Ok(None) => {
                    if !self.fill().await {
                        return Ok(None);
                    }
                    continue;
                }
                Err(fault) => break Refusal::rpc(ErrorTag::MalformedMessage, fault),
            }
            if length > self.limit {
                let cause = format!("the request is larger than the limit of {} bytes", self.limit);
                break Refusal::rpc(ErrorTag::TooBig, cause);
            }
            if refusal.is_none() && !self.make_room(&mut share, length).await {
                let most = self.account.pools.input.bytes();
                refusal = Some(if length + OVERHEAD_BYTES > most { too_big(most) } else { no_room() });
                (bytes, share) = (bytes[..START_BYTES].into(), Share::default());
            }
        };
        bytes.truncate(START_BYTES);
        Err(Unreadable { start: bytes, refusal: fault })
    }

    /// Says whether a message may grow to this length. It waits only for the session's own earlier requests,
    /// since the messages of two sessions could wait for each other.
    async fn make_room(&mut self, share: &mut Share, length: usize) -> bool {
        let pool = &self.account.pools.input;
        if pool.resize(share, length + OVERHEAD_BYTES) {
            return true;
        }
        drop(self.ahead.acquire_many(AHEAD_BYTES as u32).await);
        pool.resize(share, length + OVERHEAD_BYTES) || length <= SMALL_BYTES
    }

    /// Says whether the stream goes on.
    async fn fill(&mut self) -> bool {
        self.buffer.clear();
        self.buffer.reserve_exact(READ_BYTES);
        self.taken = 0;
        self.reader.read_buf(&mut self.buffer).await.unwrap_or(0) > 0
    }
}

impl<'a> Output<'a> {
    /// For the hello.
    pub fn new(writer: Writer<'a>, stall_timeout: Duration) -> Self {
        Self { writer, framing: Framing::EndOfMessage, stall_timeout }
    }

    pub async fn send(&mut self, message: &str) -> Result<(), Ending> {
        self.framing.check(message.as_bytes()).map_err(|_| Ending::Other)?;
        let mut buffer = Vec::with_capacity(message.len().min(WRITE_BYTES) + 32);
        // Chunks are as large as can be, since some clients decode each as text.
        for chunk in message.as_bytes().chunks(u32::MAX as usize) {
            self.framing.start_chunk(&mut buffer, chunk.len());
            for piece in chunk.chunks(WRITE_BYTES) {
                buffer.extend_from_slice(piece);
                if buffer.len() >= WRITE_BYTES {
                    self.write(&buffer).await?;
                    buffer.clear();
                }
            }
        }
        buffer.extend_from_slice(self.framing.end());
        self.write(&buffer).await?;
        unless_stalled(self.stall_timeout, self.writer.flush()).await
    }

    /// It may take any time, as long as the client keeps taking some of it.
    async fn write(&mut self, mut rest: &[u8]) -> Result<(), Ending> {
        while !rest.is_empty() {
            match unless_stalled(self.stall_timeout, self.writer.write(rest)).await? {
                0 => return Err(Ending::Dropped),
                written => rest = &rest[written..],
            }
        }
        Ok(())
    }
}

async fn unless_stalled<T>(time: Duration, work: impl Future<Output = io::Result<T>>) -> Result<T, Ending> {
    timeout(time, work).await.map_err(|_| Ending::Timeout)?.map_err(|_| Ending::Dropped)
}
