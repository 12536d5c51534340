//! What can go wrong.

use std::sync::Arc;
use std::time::Duration;
use std::{fmt, io};

use netconf_runtime::DataError;
use netconf_runtime::protocol::RpcError;

/// Why a BEEP session, a channel or an exchange failed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Fault {
    /// A frame is poorly formed (RFC 3080 §2.2.1.1, RFC 3081 §3.1.3).
    Frame(String),
    /// A message is not what its profile allows.
    Message(String),
    /// The peer went beyond one of the [limits](crate#limits).
    Limit(String),
    /// One side declined a request.
    #[non_exhaustive]
    Refused {
        /// A reply code of RFC 3080 §8.
        code: u16,
        /// The reason, for people.
        text: String,
    },
    /// The channel or the session was closed.
    Closed,
    /// The network or TLS failed, or the peer hung up.
    Io(Arc<io::Error>),
    /// The peer did not do its part in this time.
    Timeout(Duration),
}

/// Why a session could not be opened or served, or a call of XMLCONF did not succeed.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// BEEP failed. Unless that is a refusal, the device may have run the call.
    Beep(Fault),
    /// The device answered with at least one `rpc-error`.
    Device(Vec<RpcError>),
    /// The settings, a certificate or data are at fault, or nothing could be reached.
    Runtime(netconf_runtime::Error),
    /// A [`ServerTls`](netconf_server::ServerTls) cannot be used.
    Server(netconf_server::Error),
}

impl Fault {
    pub(crate) fn refused(code: u16, text: impl ToString) -> Self {
        Self::Refused { code, text: text.to_string() }
    }

    pub(crate) fn message(cause: impl ToString) -> Self {
        Self::Message(cause.to_string())
    }
}

impl Error {
    pub(crate) fn settings(cause: impl Into<String>) -> Self {
        Self::Runtime(netconf_runtime::Error::Settings(cause.into()))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = match self {
            Self::Frame(cause) => format!("a BEEP frame is poorly formed: {cause}"),
            Self::Message(cause) => format!("a BEEP message is at fault: {cause}"),
            Self::Limit(cause) => format!("the BEEP peer went beyond a limit: {cause}"),
            Self::Refused { code, text } => format!("refused with BEEP's code {code}: {text}"),
            Self::Closed => "the BEEP channel or session was closed".into(),
            Self::Io(cause) => cause.to_string(),
            Self::Timeout(after) => format!("timed out after {after:?} waiting for the BEEP peer"),
        };
        // A peer's text must not steer a terminal or forge a line in a log.
        f.write_str(&line.replace(char::is_control, " "))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Beep(fault) => fault.fmt(f),
            Self::Device(errors) => {
                let lines: Vec<_> = errors.iter().map(RpcError::to_string).collect();
                write!(f, "the device answered: {}", lines.join("; "))
            }
            Self::Runtime(error) => error.fmt(f),
            Self::Server(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for Fault {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        if let Self::Io(cause) = self { Some(&**cause) } else { None }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Beep(fault) => Some(fault),
            Self::Device(errors) => Some(errors.first()?),
            Self::Runtime(error) => Some(error),
            Self::Server(error) => Some(error),
        }
    }
}

impl From<io::Error> for Fault {
    fn from(cause: io::Error) -> Self {
        Self::Io(cause.into())
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self::Beep(fault)
    }
}

impl From<netconf_runtime::Error> for Error {
    fn from(error: netconf_runtime::Error) -> Self {
        match error.rpc_errors() {
            [] => Self::Runtime(error),
            errors => Self::Device(errors.to_vec()),
        }
    }
}

impl From<DataError> for Error {
    fn from(error: DataError) -> Self {
        Self::Runtime(error.into())
    }
}
