//! russh's errors, as ours.

use std::io;

use russh::keys::ssh_encoding;

use super::algorithms;
use super::events::Facts;
use crate::Error;
use crate::transport::address::Address;

#[derive(Debug)]
pub(super) enum Failure {
    Ssh(russh::Error),
    Ours(Error),
}

impl From<russh::Error> for Failure {
    fn from(error: russh::Error) -> Self {
        Self::Ssh(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Ours(error)
    }
}

impl Failure {
    pub fn into_error(self, address: &Address, facts: &Facts) -> Error {
        let address = address.to_string();
        match self {
            Self::Ours(error) => error,
            Self::Ssh(russh::Error::NoCommonAlgo { kind, theirs, .. }) => {
                algorithms::mismatch(address, &kind, theirs)
            }
            Self::Ssh(error) => {
                let cause = facts.failure.get().cloned().unwrap_or_else(|| describe(&error));
                Error::connecting(address, io::Error::other(cause))
            }
        }
    }
}

pub(super) fn describe(error: &russh::Error) -> String {
    use russh::Error as Ssh;
    match error {
        Ssh::KeepaliveTimeout => "the device stopped answering keepalives".into(),
        Ssh::UnknownKey => "its host key is unusable, such as a certificate that is not a host's".into(),
        Ssh::Version => "what answers there does not speak SSH 2".into(),
        Ssh::Disconnect | Ssh::HUP | Ssh::SendError | Ssh::RecvError => "the device hung up".into(),
        Ssh::IO(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => "the device hung up".into(),
        Ssh::SshEncoding(ssh_encoding::Error::CharacterEncoding) => {
            "its login banner or another message is not UTF-8; change that, or run ssh itself with `Process`"
                .into()
        }
        other => other.to_string(),
    }
}
