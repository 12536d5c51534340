//! How a command ends: its exit code, and what it says if it fails.

use std::fmt::{self, Display};
use std::path::Path;

use netconf_runtime::Error;

use crate::terminal;

pub type Result<T = Status> = std::result::Result<T, Failure>;

/// The exit codes, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize, serde::Serialize)]
#[non_exhaustive]
pub enum Status {
    /// Done, valid, or the same.
    Done = 0,
    /// The answer is no, or a device refused.
    No = 1,
    /// Bad arguments, an unreadable file or model, or no session.
    CouldNotRun = 2,
    /// A device may or may not have the change, or the devices of an all-or-nothing change differ.
    Uncertain = 3,
    /// The user stopped it.
    Interrupted = 130,
}

impl Status {
    pub(crate) fn of(is_yes: bool) -> Self {
        if is_yes { Self::Done } else { Self::No }
    }
}

/// Why a command failed, and its exit code.
#[derive(Debug)]
pub struct Failure {
    /// The exit code.
    pub status: Status,
    pub(crate) faults: Vec<Fault>,
}

/// One thing that is wrong.
#[derive(Debug, Default, serde::Serialize)]
pub struct Fault {
    pub message: String,
    /// Of the data node at fault.
    pub path: Option<String>,
    #[serde(flatten)]
    pub place: Option<FilePosition>,
}

#[derive(Debug, serde::Serialize)]
pub struct FilePosition {
    pub file: String,
    pub line: Option<usize>,
    pub column: Option<usize>,
    /// The line itself, unless it holds a secret or is too long to show.
    #[serde(skip)]
    pub text: Option<String>,
}

impl Failure {
    /// With one message.
    pub fn new(status: Status, message: impl Display) -> Self {
        Self { status, faults: vec![Fault { message: message.to_string(), ..Fault::default() }] }
    }

    /// The answer is no if there is any fault.
    pub(crate) fn unless_empty(faults: Vec<Fault>) -> Result<()> {
        if faults.is_empty() { Ok(()) } else { Err(Self { status: Status::No, faults }) }
    }

    /// With [`Status::CouldNotRun`].
    pub fn cannot_run(message: impl Display) -> Self {
        Self::new(Status::CouldNotRun, message)
    }

    /// For `map_err`: "cannot VERB PATH: CAUSE".
    pub fn io<'a>(verb: &'a str, path: &'a Path) -> impl Fn(std::io::Error) -> Self + 'a {
        move |cause| Self::cannot_run(format_args!("cannot {verb} {}: {cause}", path.display()))
    }

    /// For a call that may change the device, and so is not safe to repeat after a lost reply.
    pub(crate) fn of_write(error: Error) -> Self {
        let is_uncertain = error.outcome_is_unknown();
        let failure = Self::from(error);
        if is_uncertain { Self { status: Status::Uncertain, ..failure } } else { failure }
    }

    pub(crate) fn interrupted() -> Self {
        Self::new(Status::Interrupted, "interrupted")
    }

    /// For a fault in what the command needs, as opposed to what it judges.
    pub(crate) fn fatal(self) -> Self {
        Self { status: Status::CouldNotRun, ..self }
    }

    /// All its messages in one line.
    pub(crate) fn summary(&self) -> String {
        self.faults.iter().map(|fault| fault.message.as_str()).collect::<Vec<_>>().join("; ")
    }

    /// Prints it, with the lines of the files at fault.
    pub fn report(self) -> Status {
        self.faults.iter().for_each(terminal::fault);
        self.status
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.summary())
    }
}

impl std::error::Error for Failure {}

/// The library's advice names its methods, where the command has options.
pub fn in_our_words(message: impl Display) -> String {
    const OPTIONS: &[(&str, &str)] = &[
        ("`FileReader::at`", "--at"),
        ("`FileReader::reply_to`", "--reply-to"),
        ("`HostKeyPolicy::AcceptNew`", "--accept-new"),
        ("`Process`", "--command"),
        ("`Session::discard_changes`", "`netconf discard`"),
        ("`Session::with_lock_wait`", "--lock-timeout"),
        ("`Session::without_lock_checks`", "--no-lock"),
        ("`Session::without_capability_checks`", "`netconf rpc`"),
        ("`Ssh::config_file`", "-F FILE"),
        ("`Ssh::isolated`", "-F none"),
        ("`Ssh::known_hosts`", "--known-hosts"),
        ("`Tls::ca_file`", "--tls-ca"),
        ("`Tls::pinned_certificate_file`", "--tls-pinned-cert"),
        ("`Transaction::confirmed`", "--confirm-timeout"),
        ("`Ssh::host_fingerprint`", "--host-fingerprint"),
        ("`Ssh::legacy_algorithms(true)`", "--legacy-algorithms"),
        ("`Ssh::passphrase`", "NETCONF_PASSPHRASE"),
        ("`Transaction::allow_unconfirmed`", "--allow-unconfirmed"),
    ];
    OPTIONS.iter().fold(message.to_string(), |message, (method, option)| message.replace(method, option))
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let is_refusal = matches!(error, Error::Device(_) | Error::InvalidValues(_) | Error::CommitPending);
        Self::new(if is_refusal { Status::No } else { Status::CouldNotRun }, in_our_words(error))
    }
}

impl From<netconf_runtime::DataError> for Failure {
    fn from(error: netconf_runtime::DataError) -> Self {
        Self::cannot_run(error)
    }
}

impl From<netconf_codegen::Error> for Failure {
    fn from(error: netconf_codegen::Error) -> Self {
        let faults = error.diagnostics().iter().map(crate::document::yang_fault);
        Self { status: Status::CouldNotRun, faults: faults.collect() }
    }
}
