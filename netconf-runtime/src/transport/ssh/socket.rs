//! A stream that can be taken away from russh.
//!
//! russh runs a connection in a task that cannot be cancelled, and that would keep a stalled socket
//! open for good.

use std::io;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use crate::transport::Stream;

struct Shared {
    stream: Option<Stream>,
    /// russh reads and writes from one task.
    waker: Waker,
}

pub(super) struct Lent(Arc<Mutex<Shared>>);

/// Dropping it closes the stream.
pub(super) struct Owner(Arc<Mutex<Shared>>);

pub(super) fn lend(stream: Stream) -> (Owner, Lent) {
    let shared = Arc::new(Mutex::new(Shared { stream: Some(stream), waker: Waker::noop().clone() }));
    (Owner(shared.clone()), Lent(shared))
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
        lock(&self.0).stream = None;
    }
}

impl Lent {
    fn poll<T>(
        &self,
        cx: &mut Context<'_>,
        step: impl FnOnce(Pin<&mut Stream>, &mut Context<'_>) -> Poll<io::Result<T>>,
    ) -> Poll<io::Result<T>> {
        let mut shared = lock(&self.0);
        shared.waker.clone_from(cx.waker());
        match &mut shared.stream {
            Some(stream) => step(Pin::new(stream), cx),
            None => Poll::Ready(Err(io::ErrorKind::ConnectionAborted.into())),
        }
    }
}

impl AsyncRead for Lent {
    fn poll_read(self: Pin<&mut Self>, cx: &mut Context<'_>, buf: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        self.poll(cx, |stream, cx| stream.poll_read(cx, buf))
    }
}

impl AsyncWrite for Lent {
    fn poll_write(self: Pin<&mut Self>, cx: &mut Context<'_>, buf: &[u8]) -> Poll<io::Result<usize>> {
        self.poll(cx, |stream, cx| stream.poll_write(cx, buf))
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll(cx, AsyncWrite::poll_flush)
    }

    /// A failure here would keep russh from telling why the connection ended.
    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll(cx, AsyncWrite::poll_shutdown).map(|_| Ok(()))
    }
}
