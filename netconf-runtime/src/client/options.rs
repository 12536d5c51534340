//! The choices that are made before a session opens, whatever its transport.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::operations::private_candidate;
use super::trace::TraceOptions;
use super::{Dialect, Session, driver};
use crate::Error;
use crate::protocol::{Capabilities, DEFAULT_MESSAGE_LIMIT, Version};
use crate::transport::Transport;

/// Timeouts and limits for new sessions.
///
/// ```no_run
/// # async fn open(transport: netconf_runtime::transport::Stream) -> Result<(), netconf_runtime::Error> {
/// use std::time::Duration;
///
/// let options = netconf_runtime::Session::options().timeout(Duration::from_secs(300));
/// let device = options.open(transport).await?;
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SessionOptions {
    pub(super) timeout: Duration,
    pub(super) connect_timeout: Duration,
    pub(super) keepalive: Option<Duration>,
    pub(super) message_limit: usize,
    pub(super) notification_buffer: usize,
    pub(super) dialect: Option<Dialect>,
    pub(super) trace: TraceOptions,
    pub(super) wants_private_candidate: bool,
    newest_version: Version,
    capabilities: Vec<String>,
}

impl Default for SessionOptions {
    fn default() -> Self {
        Self {
            timeout: Duration::from_secs(60),
            connect_timeout: Duration::from_secs(30),
            keepalive: None,
            message_limit: DEFAULT_MESSAGE_LIMIT,
            notification_buffer: 16 << 20,
            dialect: None,
            trace: TraceOptions::default(),
            wants_private_candidate: false,
            newest_version: Version::V1_1,
            capabilities: Vec::new(),
        }
    }
}

impl SessionOptions {
    /// How long a call may take, to the last byte of its reply. The default is 60 seconds.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// How long connecting and logging in may take, and then the hello. The default is 30 seconds.
    pub fn connect_timeout(self, connect_timeout: Duration) -> Self {
        Self { connect_timeout, ..self }
    }

    /// Sends a `get-config` that selects nothing when the session has been idle this long, and ends the
    /// session if no answer comes within the timeout. Off by default: SSH and TLS have keepalives of
    /// their own, but those do not notice a hung NETCONF daemon or reset a device's idle timer.
    pub fn keepalive(self, idle: Duration) -> Self {
        Self { keepalive: Some(idle).filter(|idle| !idle.is_zero()), ..self }
    }

    /// The size in bytes of the largest message. A larger one ends the session. The default is 2 GiB.
    pub fn message_limit(self, bytes: usize) -> Self {
        Self { message_limit: bytes, ..self }
    }

    /// How many bytes of unread notifications are kept for each reader. The default is 16 MiB.
    pub fn notification_buffer(self, bytes: usize) -> Self {
        Self { notification_buffer: bytes, ..self }
    }

    /// The newest base version to offer. The default is 1.1.
    pub fn newest_version(self, newest_version: Version) -> Self {
        Self { newest_version, ..self }
    }

    /// Speaks this dialect, whatever the device's hello suggests.
    pub fn dialect(self, dialect: Dialect) -> Self {
        Self { dialect: Some(dialect), ..self }
    }

    /// Asks for a candidate that no other session shares, so that a change neither waits for others nor
    /// holds them up. [`Session::has_private_candidate`] tells whether the device has one.
    ///
    /// | device | how |
    /// |---|---|
    /// | Junos | `configure private`, without locks. Its manual rules out a confirmed commit there. |
    /// | SR OS | Asked for in our hello, without locks. The device does not say whether it agreed, so the session is refused if its candidate differs from running. |
    /// | Any with `:private-candidate` | Asked for in our hello, as the IETF's draft has it. This was tried on no device. |
    pub fn private_candidate(self) -> Self {
        Self { wants_private_candidate: true, ..self }
    }

    /// Adds a capability to the client's hello. It must be a whole URI, and not shorthand like `:interleave`.
    pub fn capability(mut self, uri: impl Into<String>) -> Self {
        self.capabilities.push(uri.into());
        self
    }

    /// Records every message in a file, which [`Replay`](crate::transport::Replay) can play back. It may hold
    /// secrets, so on Unix only its owner can read it. On Windows it has its folder's permissions.
    /// An old file is replaced. Further sessions from these options go to `FILE.2`, `FILE.3` and so on.
    ///
    /// If the file cannot be made, no session opens. If writing fails later, the session goes on, and
    /// [`Session::close`] returns that error.
    pub fn trace(mut self, file: impl Into<PathBuf>) -> Self {
        (self.trace.file, self.trace.sessions) = (Some(file.into()), Arc::default());
        self
    }

    /// Is told at once if writing the file of [`Self::trace`] fails during a session. It must not block.
    pub fn on_trace_failure(mut self, report: impl Fn(&Error) + Send + Sync + 'static) -> Self {
        self.trace.on_failure = Some(Arc::new(report));
        self
    }

    /// Connects and exchanges hellos.
    pub async fn open(&self, transport: impl Transport) -> Result<Session, Error> {
        if let Some(odd) = self.capabilities.iter().find(|capability| !is_uri(capability.trim())) {
            return Err(Error::Settings(format!(
                "the capability {odd:?} is not a URI (RFC 6241 §3.1 and §8)"
            )));
        }
        let stream =
            crate::transport::within(self.connect_timeout, "the connection", transport.open()).await?;
        let session = driver::start(stream, self).await?;
        if session.state.is_private {
            session.open_private_candidate().await?;
        }
        Ok(session)
    }

    pub(super) fn capabilities(&self) -> Capabilities {
        let versions = [Version::V1_0, Version::V1_1].into_iter().filter(|&base| base <= self.newest_version);
        let mut capabilities: Capabilities = versions.map(Version::uri).collect();
        capabilities.extend(&self.capabilities);
        if self.wants_private_candidate {
            capabilities.extend(private_candidate::requests(self.dialect));
        }
        capabilities
    }
}

/// RFC 3986 §3: a scheme, a colon, and no white space.
fn is_uri(text: &str) -> bool {
    let is_scheme = |scheme: &str| {
        scheme.starts_with(|first: char| first.is_ascii_alphabetic())
            && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
    };
    text.split_once(':').is_some_and(|(scheme, _)| is_scheme(scheme)) && !text.contains(char::is_whitespace)
}
