//! An SSH channel as a byte stream.
//!
//! russh's own takes an empty packet for the end, and cannot say why a channel ended.

use std::io;
use std::pin::{Pin, pin};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use russh::client::Msg;
use russh::{Channel, ChannelMsg, ChannelReadHalf, ChannelWriteHalf};
use tokio::io::{AsyncRead, ReadBuf};

use super::SshConnection;
use crate::transport::Stream;
use crate::transport::process::Complaint;

/// How long a goodbye may take before the connection is simply cut.
pub(super) const GOODBYE: Duration = Duration::from_millis(500);

pub(super) struct Incoming {
    messages: ChannelReadHalf,
    /// A message, and how much of its data has been read.
    current: Option<(ChannelMsg, usize)>,
    complaint: Complaint,
    control: Option<ChannelWriteHalf<Msg>>,
    connection: SshConnection,
}

impl Incoming {
    /// Opens the channel's stream, after asking for a subsystem if one is named. `None` if that is refused.
    pub async fn open(
        channel: Channel<Msg>,
        connection: SshConnection,
        subsystem: Option<&str>,
    ) -> Result<Option<Stream>, russh::Error> {
        let (messages, control) = channel.split();
        let writer = control.make_writer();
        let mut incoming =
            Self { messages, current: None, complaint: Complaint::default(), control: None, connection };
        let control = incoming.control.insert(control);
        if let Some(name) = subsystem {
            control.request_subsystem(true, name).await?;
            loop {
                match incoming.messages.wait().await {
                    Some(ChannelMsg::Success) => break,
                    // Some devices start to talk before they confirm.
                    Some(data @ ChannelMsg::Data { .. }) => {
                        incoming.current = Some((data, 0));
                        break;
                    }
                    Some(ChannelMsg::Failure | ChannelMsg::Close) => return Ok(None),
                    Some(_) => {}
                    None => return Err(russh::Error::Disconnect),
                }
            }
        }
        Ok(Some(Stream::from_halves(incoming, writer)))
    }

    fn end(&self) -> io::Result<()> {
        match self.connection.failure() {
            Some(cause) => Err(io::Error::other(cause.to_owned())),
            None if self.complaint.is_empty() => Ok(()),
            None => Err(io::Error::other(format!("the device hung up{}", self.complaint))),
        }
    }
}

impl AsyncRead for Incoming {
    fn poll_read(self: Pin<&mut Self>, cx: &mut Context<'_>, buf: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        let this = self.get_mut();
        loop {
            match &mut this.current {
                Some((ChannelMsg::Data { data }, read)) if *read < data.len() => {
                    let length = buf.remaining().min(data.len() - *read);
                    buf.put_slice(&data[*read..*read + length]);
                    *read += length;
                    return Poll::Ready(Ok(()));
                }
                Some((ChannelMsg::ExtendedData { data, .. }, _)) => this.complaint.push(data),
                Some((ChannelMsg::Eof | ChannelMsg::Close, _)) => return Poll::Ready(this.end()),
                _ => {}
            }
            this.current = None;
            // `wait` only receives from a queue, which keeps the waker when the future is dropped.
            let message = ready!(pin!(this.messages.wait()).poll(cx));
            this.current = Some((message.unwrap_or(ChannelMsg::Close), 0));
        }
    }
}

impl Drop for Incoming {
    fn drop(&mut self) {
        if let (Some(control), Ok(runtime)) = (self.control.take(), tokio::runtime::Handle::try_current()) {
            let connection = self.connection.clone();
            runtime.spawn(async move {
                // Other sessions may go on using the connection, and the device must still see this one end.
                let mut close = pin!(control.close());
                if tokio::time::timeout(GOODBYE, &mut close).await.is_err() {
                    drop(connection);
                    close.await.ok();
                }
            });
        }
    }
}
