//! What can go wrong between a program and a device.

use std::path::PathBuf;
use std::time::Duration;
use std::{fmt, io};

use crate::protocol::{ErrorTag, Fault, RawReply, RpcError};
use crate::{DataError, DataErrorKind, Violations};

/// Why a session could not be opened, or a call did not succeed.
#[non_exhaustive]
pub enum Error {
    /// The device answered with at least one `rpc-error`, or with a result that is no success.
    Device(DeviceError),
    /// Nothing came in time. The session stays usable.
    #[non_exhaustive]
    Timeout {
        /// What was awaited, such as `the reply to <commit>`.
        waiting_for: String,
        /// How long.
        after: Duration,
        /// Whether the request had left.
        delivery: Delivery,
    },
    /// Nothing listens at the address.
    #[non_exhaustive]
    ConnectionRefused {
        /// The host and port.
        address: String,
    },
    /// The name did not resolve, there is no route, or the SSH or TLS handshake failed.
    #[non_exhaustive]
    ConnectionFailed {
        /// The host and port, or the program.
        address: String,
        /// What the system or the peer said.
        cause: io::Error,
    },
    /// This program ended the session.
    #[non_exhaustive]
    Closed {
        /// Whether the request had left.
        delivery: Delivery,
    },
    /// The device hung up or stopped answering keepalives, or the network failed.
    #[non_exhaustive]
    ConnectionLost {
        /// How it showed.
        cause: String,
        /// Whether the request had left.
        delivery: Delivery,
    },
    /// The device accepted none of the credentials.
    #[non_exhaustive]
    LoginRefused {
        /// The device, and over SSH the user.
        destination: String,
        /// What was tried, and what the device offers.
        cause: String,
    },
    /// No known_hosts file has a key for this host.
    UnknownHostKey(Box<HostKey>),
    /// The host is known by another key.
    ChangedHostKey(Box<HostKey>),
    /// The host's key, or the authority that signed it, is marked `@revoked`.
    RevokedHostKey(Box<HostKey>),
    /// The device's TLS certificate is not trusted, has expired, or is for another name.
    #[non_exhaustive]
    UntrustedCertificate {
        /// The name that it was checked against.
        host: String,
        /// What is wrong with it.
        cause: String,
    },
    /// The device offers no SSH algorithm that is enabled here.
    #[non_exhaustive]
    NoCommonAlgorithm {
        /// The host and port.
        address: String,
        /// Key exchange, host key, cipher or MAC.
        kind: &'static str,
        /// What the device offers.
        offered: Vec<String>,
        /// Whether `Ssh::legacy_algorithms` would enable one of those.
        legacy_would_help: bool,
    },
    /// The device broke the protocol.
    #[non_exhaustive]
    Protocol {
        /// How.
        fault: Fault,
        /// Whether the request had left.
        delivery: Delivery,
    },
    /// The request is not XML that can be sent, and was not.
    InvalidRequest(Fault),
    /// The request holds data that cannot be sent, and was not.
    InvalidData(DataError),
    /// The request holds values that break their model, and was not sent.
    InvalidValues(Violations),
    /// The device's hello rules the request out, so it was not sent.
    #[non_exhaustive]
    Unsupported {
        /// What was asked for, such as `cancel-commit`.
        feature: String,
        /// What the hello lacks, such as `:confirmed-commit:1.1`. `None` for a known fault of the device.
        capability: Option<String>,
    },
    /// The device answered, but a part of its reply cannot be read.
    InvalidReply(DataError),
    /// A destination, key, certificate or configuration file cannot be used. The text names it.
    Settings(String),
    /// The reader was too slow, and the oldest notifications were dropped. Reading can go on.
    #[non_exhaustive]
    MissedNotifications {
        /// How many.
        count: u64,
    },
    /// A transaction failed. It tells what became of the device, and has one of the others as its cause.
    #[cfg(feature = "client")]
    Transaction(crate::client::TransactionError),
    /// A transaction needs confirmed commit, which the device lacks.
    NoConfirmedCommit,
    /// A confirmed commit is on trial, which a transaction's commit would confirm: one of this session, or
    /// on Junos of any.
    CommitPending,
    /// The device's data is not what a transaction expected.
    #[non_exhaustive]
    DataChanged {
        /// A line for each difference, without secrets.
        changes: String,
    },
    /// A change was on trial for too long to be sure of confirming it.
    #[non_exhaustive]
    TrialExpired {
        /// How long it was allowed.
        after: Duration,
    },
    /// The user's check of a change failed.
    CheckFailed(Box<dyn std::error::Error + Send + Sync>),
    /// Another device failed in an all-or-nothing change.
    CalledOff,
    /// The signal that was given to [`Transaction::interrupt_on`](crate::client::Transaction::interrupt_on) came.
    Interrupted,
    /// The device reported no error, and yet it has not done what was asked.
    #[non_exhaustive]
    NotCarriedOut {
        /// How that shows.
        cause: String,
    },
}

/// Whether a request that failed without an answer may have run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delivery {
    /// No byte of it was sent, and none will be. It is safe to try again.
    NotSent,
    /// It was sent, so the device may have run it, or may yet.
    Sent,
}

impl Error {
    /// Whether the request was sent and no readable answer came, so the device may have run it.
    ///
    /// If this is false, a call that got no answer was never sent, and never will be.
    pub fn outcome_is_unknown(&self) -> bool {
        #[cfg(feature = "client")]
        if let Self::Transaction(error) = self {
            return error.outcome() == crate::client::Outcome::Unknown;
        }
        matches!(
            self,
            Self::Timeout { delivery: Delivery::Sent, .. }
                | Self::Closed { delivery: Delivery::Sent }
                | Self::ConnectionLost { delivery: Delivery::Sent, .. }
                | Self::Protocol { delivery: Delivery::Sent, .. }
        ) || matches!(self, Self::InvalidReply(error) if error.kind() == DataErrorKind::Syntax)
            || matches!(self, Self::Device(error) if error.reply().is_inconclusive())
    }

    /// The text of a reply that came and is not well-formed.
    pub fn malformed_reply(&self) -> Option<&str> {
        match self {
            Self::Protocol { fault, .. } => fault.reply(),
            _ => None,
        }
    }

    /// The device's errors. Empty unless this is [`Self::Device`], or was caused by one.
    pub fn rpc_errors(&self) -> &[RpcError] {
        match self {
            Self::Device(error) => error.errors(),
            #[cfg(feature = "client")]
            Self::Transaction(error) => error.cause().rpc_errors(),
            _ => &[],
        }
    }

    /// Whether one of the device's errors has this tag.
    pub fn has_tag(&self, tag: ErrorTag) -> bool {
        self.rpc_errors().iter().any(|error| error.tag == tag)
    }

    /// Adds what to do about the device's refusal.
    #[cfg(feature = "client")]
    pub(crate) fn with_advice(mut self, advice: String) -> Self {
        if let Self::Device(error) = &mut self {
            error.advice = Some(advice.into());
        }
        self
    }

    /// A [`Self::ConnectionFailed`] or [`Self::ConnectionRefused`], for a transport to return.
    pub fn connecting(address: impl Into<String>, cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::ConnectionRefused => Self::ConnectionRefused { address: address.into() },
            _ => Self::ConnectionFailed { address: address.into(), cause },
        }
    }

    /// A [`Self::LoginRefused`], for a transport to return.
    pub fn login_refused(destination: impl Into<String>, cause: impl Into<String>) -> Self {
        Self::LoginRefused { destination: destination.into(), cause: cause.into() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Device(error) => error.fmt(f),
            Self::Timeout { waiting_for, after, .. } => {
                write!(f, "timed out after {after:?} waiting for {waiting_for}")
            }
            Self::ConnectionRefused { address } => {
                write!(f, "{address} refused the connection; is NETCONF enabled on that port?")
            }
            Self::ConnectionFailed { address, cause } => write!(f, "cannot connect to {address}: {cause}"),
            Self::Closed { .. } => f.write_str("the session was closed by this program"),
            Self::ConnectionLost { cause, .. } => write!(f, "the connection was lost: {cause}"),
            Self::LoginRefused { destination, cause } => {
                write!(f, "login to {destination} was refused: {cause}")
            }
            Self::UnknownHostKey(key) | Self::ChangedHostKey(key) if key.file.as_os_str().is_empty() => {
                write!(
                    f,
                    "{key} is not trusted; check it against the device and pass it to `Ssh::host_fingerprint`"
                )
            }
            Self::UnknownHostKey(key) => write!(
                f,
                "{key} is unknown; check it against the device and add it to {}, or allow new hosts with \
                 `HostKeyPolicy::AcceptNew`",
                key.place()
            ),
            Self::ChangedHostKey(key) => write!(
                f,
                "{key} has changed from the one at {}; someone may be intercepting the connection. If the \
                 device was replaced, remove that line",
                key.place()
            ),
            Self::RevokedHostKey(key) => {
                write!(f, "{key} is revoked at {}; give the device a new key", key.place())
            }
            Self::UntrustedCertificate { host, cause } => {
                write!(f, "the certificate of {host} is not trusted: {cause}")
            }
            Self::NoCommonAlgorithm { address, kind, offered, legacy_would_help } => {
                let advice = match legacy_would_help {
                    true => "allow them with `Ssh::legacy_algorithms(true)`",
                    false => "none of them is supported",
                };
                write!(f, "{address} offers only these {kind} algorithms: {}; {advice}", offered.join(", "))
            }
            Self::Protocol { fault, .. } => write!(f, "the device broke the protocol: {fault}"),
            Self::InvalidRequest(fault) => write!(f, "the request was not sent: {fault}"),
            Self::InvalidData(error) => write!(f, "the request was not sent: {error}"),
            Self::InvalidValues(violations) => write!(f, "the request was not sent: {violations}"),
            Self::Unsupported { feature, capability } => {
                match capability {
                    Some(capability) => write!(
                        f,
                        "the request was not sent: {feature} needs the capability {capability}, which the device \
                         does not announce"
                    ),
                    None => write!(f, "the request was not sent: the device cannot do {feature}"),
                }?;
                f.write_str("; `Session::without_capability_checks` sends it anyway")
            }
            #[cfg(feature = "client")]
            Self::Transaction(error) => return error.fmt(f),
            Self::NoConfirmedCommit => f.write_str(
                "the device has no :confirmed-commit for this session, so a lost connection could not be \
                 rolled back; outside an all-or-nothing change, `Transaction::allow_unconfirmed` accepts that",
            ),
            Self::CommitPending => {
                f.write_str("a confirmed commit is on trial; confirm or cancel that first, or wait for its end")
            }
            Self::DataChanged { changes } => {
                write!(f, "the device's data has changed:\n{}", changes.trim_end())
            }
            Self::TrialExpired { after } => {
                write!(
                    f,
                    "the change could not be confirmed within {after:?}; give `Transaction::confirmed` more time"
                )
            }
            Self::CheckFailed(error) => write!(f, "the check failed: {error}"),
            Self::CalledOff => f.write_str("another device failed"),
            Self::Interrupted => f.write_str("interrupted"),
            Self::NotCarriedOut { cause } => write!(f, "the device reports no error, but {cause}"),
            Self::InvalidReply(error) => write!(f, "the reply cannot be read: {error}"),
            Self::Settings(cause) => f.write_str(cause),
            Self::MissedNotifications { count } => {
                write!(
                    f,
                    "{count} notifications were dropped unread; read faster or raise `notification_buffer`"
                )
            }
        }?;
        if self.outcome_is_unknown() {
            f.write_str("; the request was sent, so its outcome is unknown")?;
        }
        Ok(())
    }
}

// A program that returns this from `main`, or unwraps it, shows it with `Debug`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Each message is whole by itself. The source is its cause as a value, for a program to look at.
///
/// ```
/// use netconf_runtime::protocol::{ErrorTag, Message, RpcError};
///
/// let reply = b"<rpc-reply><rpc-error><error-tag>in-use</error-tag></rpc-error></rpc-reply>";
/// let Some(Message::Reply(reply)) = Message::parse(reply.to_vec())? else { panic!("not a reply") };
/// let error: Box<dyn std::error::Error> = reply.into_result().unwrap_err().into();
/// let cause = error.source().and_then(|cause| cause.downcast_ref::<RpcError>());
/// assert_eq!(cause.map(|cause| &cause.tag), Some(&ErrorTag::InUse));
/// # Ok::<(), netconf_runtime::protocol::Fault>(())
/// ```
impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Device(error) => error.source(),
            #[cfg(feature = "client")]
            Self::Transaction(error) => error.source(),
            Self::ConnectionFailed { cause, .. } => Some(cause),
            Self::Protocol { fault, .. } | Self::InvalidRequest(fault) => Some(fault),
            Self::InvalidData(error) | Self::InvalidReply(error) => Some(error),
            Self::InvalidValues(violations) => Some(violations),
            Self::CheckFailed(error) => Some(&**error),
            _ => None,
        }
    }
}

/// So that `?` works on both in one function.
impl From<DataError> for Error {
    fn from(error: DataError) -> Self {
        Self::InvalidData(error)
    }
}

impl From<Violations> for Error {
    fn from(violations: Violations) -> Self {
        Self::InvalidValues(violations)
    }
}

/// A reply that holds at least one error.
#[derive(Clone)]
pub struct DeviceError {
    reply: Box<RawReply>,
    advice: Option<Box<str>>,
}

impl DeviceError {
    /// Every error in it, in order. Never empty.
    pub fn errors(&self) -> &[RpcError] {
        self.reply.errors()
    }

    /// The reply, with its warnings and any data that came beside the errors.
    pub fn reply(&self) -> &RawReply {
        &self.reply
    }
}

impl RawReply {
    /// Makes an [`Error::Device`] of a reply that holds errors.
    pub fn into_result(self) -> Result<Self, Error> {
        if self.errors().is_empty() {
            Ok(self)
        } else {
            Err(Error::Device(DeviceError { reply: Box::new(self), advice: None }))
        }
    }
}

impl fmt::Display for DeviceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let [only] = self.errors() {
            write!(f, "the device reports: {only}")?;
        } else {
            write!(f, "the device reports {} errors:", self.errors().len())?;
            self.errors().iter().try_for_each(|error| write!(f, "\n  {error}"))?;
        }
        self.advice.iter().try_for_each(|advice| write!(f, "; {advice}"))
    }
}

impl fmt::Debug for DeviceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The source is the device's first error.
impl std::error::Error for DeviceError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.errors().first()?)
    }
}

/// An SSH host key that was not accepted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HostKey {
    /// The host as known_hosts names it, such as `[router1]:830`.
    pub host: String,
    /// The key as known_hosts holds it: its type, a space and base64.
    pub key: String,
    /// As `ssh-keygen -l` prints it: `SHA256:…`.
    pub fingerprint: String,
    /// The file that contradicts the key or, for an unknown one, the file to add it to.
    /// Empty when no file is in use.
    pub file: PathBuf,
    /// The line that contradicts the key, counted from 1.
    pub line: Option<usize>,
    /// Why the host's certificate did not vouch for the key, if it sent one.
    pub certificate_fault: Option<String>,
    /// Whether ssh_config has `HashKnownHosts`.
    pub(crate) hash_name: bool,
}

impl HostKey {
    fn place(&self) -> String {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        format!("{}{line}", self.file.display())
    }
}

impl fmt::Display for HostKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let algorithm = self.key.split(' ').next().unwrap_or_default();
        write!(f, "the host key of {} ({algorithm} {}", self.host, self.fingerprint)?;
        if let Some(fault) = &self.certificate_fault {
            write!(f, ", whose certificate {fault}")?;
        }
        f.write_str(")")
    }
}
