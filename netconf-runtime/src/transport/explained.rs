//! A reader whose end has a cause that is learned elsewhere, such as a program's exit status.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncRead, ReadBuf};

/// The other side ended the stream, and this is how.
#[cfg(feature = "process")]
pub(super) fn hang_up(cause: String) -> io::Error {
    io::Error::new(io::ErrorKind::ConnectionReset, cause)
}

pub(super) struct Explained<R> {
    reader: R,
    /// First polled at the end of the input, and gone once it has answered.
    failure: Option<Pin<Box<dyn Future<Output = Option<io::Error>> + Send>>>,
}

impl<R> Explained<R> {
    pub fn new(reader: R, failure: impl Future<Output = Option<io::Error>> + Send + 'static) -> Self {
        Self { reader, failure: Some(Box::pin(failure)) }
    }
}

impl<R: AsyncRead + Unpin> AsyncRead for Explained<R> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let room = buf.remaining();
        ready!(Pin::new(&mut self.reader).poll_read(cx, buf))?;
        let has_ended = room > 0 && buf.remaining() == room;
        let Some(failure) = self.failure.as_mut().filter(|_| has_ended) else { return Poll::Ready(Ok(())) };
        let failure = ready!(failure.as_mut().poll(cx));
        self.failure = None;
        Poll::Ready(failure.map_or(Ok(()), Err))
    }
}
