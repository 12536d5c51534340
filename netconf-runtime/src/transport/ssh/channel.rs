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
use tokio::time::{Sleep, sleep};

use super::SshConnection;
use crate::transport::Stream;
use crate::transport::error_output::ErrorOutput;
use crate::transport::explained::hang_up;

/// How long a goodbye may take before the connection is simply cut.
pub(super) const GOODBYE: Duration = Duration::from_millis(500);

pub(super) struct Incoming {
    messages: ChannelReadHalf,
    /// A message, and how much of its data has been read.
    current: Option<(ChannelMsg, usize)>,
    error_output: ErrorOutput,
    exit_status: Option<u32>,
    /// From the end of the data, since the exit status may follow that.
    lingering: Option<Pin<Box<Sleep>>>,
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
        let mut incoming = Self {
            messages,
            current: None,
            error_output: ErrorOutput::default(),
            exit_status: None,
            lingering: None,
            control: None,
            connection,
        };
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
                    Some(other) => incoming.note(&other),
                    None => return Err(russh::Error::Disconnect),
                }
            }
        }
        Ok(Some(Stream::from_halves(incoming, writer)))
    }

    fn note(&mut self, message: &ChannelMsg) {
        match message {
            ChannelMsg::ExtendedData { data, .. } => self.error_output.push(data),
            ChannelMsg::ExitStatus { exit_status } => self.exit_status = Some(*exit_status),
            ChannelMsg::Eof => self.lingering = Some(Box::pin(sleep(GOODBYE))),
            _ => {}
        }
    }

    fn end(&self) -> io::Result<()> {
        let error_output = &self.error_output;
        Err(match (self.exit_status, self.connection.failure()) {
            (Some(status @ 1..), _) => {
                hang_up(format!("the device's netconf subsystem ended with status {status}{error_output}"))
            }
            (_, Some(cause)) if self.lingering.is_none() => io::Error::other(cause.to_owned()),
            _ if error_output.is_empty() => return Ok(()),
            _ => io::Error::other(format!("the device hung up{error_output}")),
        })
    }

    /// The end of the channel counts as `Close`, however it shows.
    fn poll_message(&mut self, cx: &mut Context<'_>) -> Poll<ChannelMsg> {
        // `wait` only receives from a queue, which keeps the waker when the future is dropped.
        match (pin!(self.messages.wait()).poll(cx), &mut self.lingering) {
            (Poll::Ready(message), _) => Poll::Ready(message.unwrap_or(ChannelMsg::Close)),
            (_, Some(_)) if self.exit_status.is_some() => Poll::Ready(ChannelMsg::Close),
            (_, Some(timer)) => timer.as_mut().poll(cx).map(|()| ChannelMsg::Close),
            (_, None) => Poll::Pending,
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
                Some((ChannelMsg::Close, _)) => return Poll::Ready(this.end()),
                _ => this.current = None,
            }
            let message = ready!(this.poll_message(cx));
            this.note(&message);
            this.current = Some((message, 0));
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
