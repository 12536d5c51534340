//! The stream that russh is given, which makes up for three of its habits.
//!
//! - It runs a connection in a task that cannot be cancelled, and would keep a stalled socket for good.
//! - It does not read while it writes. With a peer that does the same, each would wait for the other.
//! - Its keepalives stand still while it writes.

use std::collections::VecDeque;
use std::io;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::time::{Sleep, sleep};

use super::connection::WINDOW;
use crate::transport::Stream;

/// russh opens no window while it writes, so one channel can send only a quarter of this meanwhile.
const MOST_READ_AHEAD: usize = 4 * WINDOW as usize;

struct Shared {
    stream: Option<Stream>,
    /// russh reads and writes from one task.
    waker: Waker,
}

/// Dropping it closes the stream.
pub(super) struct Owner(Arc<Mutex<Shared>>);

pub(super) struct Lent {
    shared: Arc<Mutex<Shared>>,
    /// What came while a write waited, and how the input ended if it did.
    ahead: VecDeque<u8>,
    end: Option<io::Result<()>>,
    /// How long a write may wait while no byte moves either way.
    patience: Option<Duration>,
    stall: Option<Pin<Box<Sleep>>>,
}

pub(super) fn lend(stream: Stream, patience: Option<Duration>) -> (Owner, Lent) {
    let shared = Arc::new(Mutex::new(Shared { stream: Some(stream), waker: Waker::noop().clone() }));
    (Owner(shared.clone()), Lent { shared, ahead: VecDeque::new(), end: None, patience, stall: None })
}

fn lock(shared: &Mutex<Shared>) -> MutexGuard<'_, Shared> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Drop for Owner {
    fn drop(&mut self) {
        let mut shared = lock(&self.0);
        shared.stream = None;
        shared.waker.wake_by_ref();
    }
}

impl Drop for Lent {
    fn drop(&mut self) {
        lock(&self.shared).stream = None;
    }
}

impl Lent {
    fn poll<T>(
        &self,
        cx: &mut Context<'_>,
        step: impl FnOnce(Pin<&mut Stream>, &mut Context<'_>) -> Poll<io::Result<T>>,
    ) -> Poll<io::Result<T>> {
        let mut shared = lock(&self.shared);
        shared.waker.clone_from(cx.waker());
        match &mut shared.stream {
            Some(stream) => step(Pin::new(stream), cx),
            None => Poll::Ready(Err(io::ErrorKind::ConnectionAborted.into())),
        }
    }

    fn poll_output<T>(
        &mut self,
        cx: &mut Context<'_>,
        step: impl FnOnce(Pin<&mut Stream>, &mut Context<'_>) -> Poll<io::Result<T>>,
    ) -> Poll<io::Result<T>> {
        if let done @ Poll::Ready(_) = self.poll(cx, step) {
            self.stall = None;
            return done;
        }
        self.read_ahead(cx);
        let Some(patience) = self.patience else { return Poll::Pending };
        ready!(self.stall.get_or_insert_with(|| Box::pin(sleep(patience))).as_mut().poll(cx));
        Poll::Ready(Err(io::Error::new(io::ErrorKind::TimedOut, "the device stopped reading")))
    }

    fn read_ahead(&mut self, cx: &mut Context<'_>) {
        let mut space = [0; 16 << 10];
        while self.end.is_none() && self.ahead.len() < MOST_READ_AHEAD {
            let mut buf = ReadBuf::new(&mut space);
            match self.poll(cx, |stream, cx| stream.poll_read(cx, &mut buf)) {
                Poll::Pending => return,
                Poll::Ready(Ok(())) if !buf.filled().is_empty() => {
                    self.ahead.extend(buf.filled());
                    self.stall = None;
                }
                Poll::Ready(end) => self.end = Some(end),
            }
        }
    }
}

impl AsyncRead for Lent {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let (first, _) = self.ahead.as_slices();
        if first.is_empty() {
            return match self.end.take() {
                Some(end) => Poll::Ready(end),
                None => self.poll(cx, |stream, cx| stream.poll_read(cx, buf)),
            };
        }
        let length = first.len().min(buf.remaining());
        buf.put_slice(&first[..length]);
        self.ahead.drain(..length);
        if self.ahead.is_empty() {
            self.ahead.shrink_to_fit();
        }
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Lent {
    fn poll_write(mut self: Pin<&mut Self>, cx: &mut Context<'_>, buf: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_output(cx, |stream, cx| stream.poll_write(cx, buf))
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll_output(cx, AsyncWrite::poll_flush)
    }

    /// A failure here would keep russh from telling why the connection ended.
    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll_output(cx, AsyncWrite::poll_shutdown).map(|_| Ok(()))
    }
}
