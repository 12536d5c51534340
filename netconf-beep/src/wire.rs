//! Moving bytes between a stream and its [`Link`].

use std::io;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use netconf_runtime::transport::Stream;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{Instant, sleep_until, timeout};

use crate::link::Link;
use crate::protocol::Connection;
use crate::{Fault, lock};

/// How long a peer has to do its part in ending a session.
pub const LINGER: Duration = Duration::from_secs(5);
const READ_BYTES: usize = 16 << 10;

pub struct Wire {
    pub link: Link,
    pub stream: Stream,
    /// How long the peer may take nothing of what waits for it.
    pub stall_timeout: Option<Duration>,
    output: Vec<u8>,
    is_flushed: bool,
}

impl Wire {
    pub fn new(stream: Stream, connection: Connection) -> Self {
        let link = Link { connection: Arc::new(Mutex::new(connection)), changed: Arc::default() };
        Self { link, stream, stall_timeout: None, output: Vec::new(), is_flushed: true }
    }

    /// Moves bytes while some work goes on. The work learns of the session's end from the link.
    pub async fn during<T>(&mut self, work: impl Future<Output = T>) -> T {
        let pump = async {
            self.pump().await;
            std::future::pending().await
        };
        tokio::select! {
            biased;
            result = work => result,
            never = pump => never,
        }
    }

    /// Sends what is queued, and ends the session.
    pub async fn finish(&mut self) -> Result<(), Fault> {
        self.link.with(|connection| connection.is_finishing = true);
        match timeout(LINGER, self.pump()).await.unwrap_or(Fault::Timeout(LINGER)) {
            Fault::Closed => Ok(()),
            fault => Err(fault),
        }
    }

    /// Finishes and hangs up. A socket that is closed with input unread is reset, which can take the last reply
    /// from the peer.
    pub async fn close(mut self) {
        self.finish().await.ok();
        let both_sides = async {
            self.stream.shutdown().await?;
            tokio::io::copy(&mut self.stream, &mut tokio::io::sink()).await
        };
        timeout(LINGER, Box::pin(both_sides)).await.ok();
    }

    /// Runs until the session ends, and gives the reason. It is safe to cancel.
    async fn pump(&mut self) -> Fault {
        let Self { link, stream, stall_timeout, output, is_flushed } = self;
        let (mut reader, mut writer) = tokio::io::split(stream);
        let (mut input, mut waiting_since) = (Vec::with_capacity(READ_BYTES), None);
        loop {
            let (changed, wants_input, patience) = {
                let mut connection = lock(&link.connection);
                if let Some(ending) = &connection.ending {
                    return ending.clone();
                }
                if output.is_empty() {
                    connection.transmit(output);
                    if !output.is_empty() {
                        *is_flushed = false;
                        link.changed.notify_waiters();
                    }
                }
                // What comes after the last frame may be TLS.
                let is_done = connection.is_finishing && connection.is_drained();
                if is_done && *is_flushed || connection.ending.is_some() {
                    connection.end(Fault::Closed);
                    link.changed.notify_waiters();
                    continue;
                }
                let is_waiting = !(*is_flushed && connection.is_drained());
                let patience = stall_timeout.filter(|_| is_waiting);
                let patience = if connection.is_releasing() { Some(LINGER) } else { patience };
                (link.changed.notified(), !is_done && connection.start.is_none(), patience)
            };
            waiting_since = patience.map(|_| waiting_since.unwrap_or_else(Instant::now));
            let deadline = waiting_since.zip(patience).and_then(|(since, time)| since.checked_add(time));
            let write = async {
                if output.is_empty() { writer.flush().await.map(|()| 0) } else { writer.write(output).await }
            };
            tokio::select! {
                () = changed => {}
                written = write, if !*is_flushed => {
                    // After a failure, replies may still be on their way, and reading tells the cause.
                    let count = written.ok().filter(|count| *count > 0).unwrap_or(output.len());
                    (*is_flushed, waiting_since) = (output.is_empty(), None);
                    output.drain(..count);
                }
                read = reader.read_buf(&mut input), if wants_input => {
                    link.with(|connection| match read {
                        Ok(1..) => connection.receive(&input),
                        Err(cause) if cause.kind() != io::ErrorKind::UnexpectedEof => connection.end(cause.into()),
                        _ if connection.is_releasing() => connection.end(Fault::Closed),
                        _ => connection.end(io::Error::other("the BEEP peer hung up").into()),
                    });
                    input.clear();
                }
                () = sleep_until(deadline.unwrap_or_else(Instant::now)), if deadline.is_some() => {
                    link.with(|connection| connection.end(Fault::Timeout(patience.unwrap_or_default())));
                }
            }
        }
    }
}

/// Bounds a wait for the peer.
pub async fn within<T, E: From<Fault>>(
    time: Duration,
    work: impl Future<Output = Result<T, E>>,
) -> Result<T, E> {
    timeout(time, work).await.unwrap_or_else(|_| Err(Fault::Timeout(time).into()))
}
