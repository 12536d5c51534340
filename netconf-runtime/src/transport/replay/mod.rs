//! A recorded session, played back as a device.
//!
//! `player` goes through the records, and has `departure` compare each request with the recorded one.

mod departure;
mod player;

use std::path::Path;
use std::sync::Arc;
use std::{fmt, fs, io};

use tokio::io::{AsyncRead, AsyncWrite};

use super::explained::Explained;
use super::recording::{self, Record};
use super::{Stream, Transport, memory};
use crate::Error;
use crate::xml::{self, DAMAGED};

/// A device that says what one said in a file of [`SessionOptions::trace`](crate::client::SessionOptions::trace).
///
/// It answers at once, and expects the recorded requests in their order. It compares them as XML, apart from hellos
/// and `message-id`, and keepalives may come at other times than they did. Any other request ends the session, with
/// an error that says where it differs.
///
/// ```no_run
/// # async fn test() -> Result<(), netconf_runtime::Error> {
/// use netconf_runtime::{Session, transport::Replay};
///
/// let device = Session::over(Replay::from_file("tests/router1.trace")?).await?;
/// # Ok(()) }
/// ```
///
/// # The file
///
/// ```text
/// netconf-trace 1
///
/// sent 0.012
/// | <rpc message-id="1" xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"><get/></rpc>
/// end
///
/// received 0.031
/// | <rpc-reply message-id="1">
/// |   <data><descr
///
/// lost 0.032
/// | the device hung up in the middle of a message
/// end
/// ```
///
/// | line | meaning |
/// |---|---|
/// | `netconf-trace 1` | The format's version, which later releases still read. |
/// | `sent`, `received` | A message without its framing, and the seconds since the connection opened. |
/// | `\| ` | A line of its bytes. `\\` is a backslash, `\r` a carriage return, and `\xNN` any byte. |
/// | `end` | The message is complete. Without this, the next `received` continues it, or it was cut short. |
/// | `unframed` | The device's bytes, from where they broke the framing. |
/// | `lost`, `closed` | The device or the network ended the session, or the client did. |
/// | `#` | A comment. |
///
/// No line holds a length, so you can edit a secret out.
#[derive(Clone)]
#[must_use]
pub struct Replay {
    name: String,
    records: Arc<[Record]>,
}

impl Replay {
    /// Reads a recording. The error is an [`Error::Settings`] with the line at fault.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        let unreadable = |cause: String| Error::Settings(format!("{name}: {cause}"));
        let bytes = fs::read(path).map_err(|cause| unreadable(cause.to_string()))?;
        // A message's own carriage returns are escaped, so these are an editor's line ends.
        let text = xml::to_text(&bytes)
            .map_err(|error| unreadable(error.to_string()))?
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        let records = match text.find(DAMAGED) {
            Some(at) => Err((text[..at].matches('\n').count() + 1, "this is not UTF-8".into())),
            None => recording::parse(text.trim_start_matches('\u{FEFF}')),
        };
        match records {
            Ok(records) => Ok(Self { name, records: records.into() }),
            Err((line, cause)) => Err(Error::Settings(format!("{name}:{line}: {cause}"))),
        }
    }

    /// Plays the device for the client at the other end of a stream. It fails if the client departs from
    /// the recording, which hanging up before the last recorded request does too.
    pub async fn serve(self, client: impl AsyncRead + AsyncWrite + Send + 'static) -> io::Result<()> {
        player::play(&self.name, &self.records, Stream::new(client)).await
    }
}

impl Transport for Replay {
    async fn open(self) -> Result<Stream, Error> {
        let (near, far) = memory();
        let (reader, writer) = near.into_halves();
        let device = tokio::spawn(self.serve(far));
        Ok(Stream::from_halves(Explained::new(reader, async { device.await.ok()?.err() }), writer))
    }
}

impl fmt::Debug for Replay {
    /// The messages may hold secrets.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Replay").field("file", &self.name).finish_non_exhaustive()
    }
}
