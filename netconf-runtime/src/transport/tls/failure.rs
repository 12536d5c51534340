//! rustls's errors, as ours.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};

use tokio::io::{AsyncRead, ReadBuf};
use tokio_rustls::rustls::{self, AlertDescription, CertificateError};

use crate::Error;
use crate::transport::address::Address;

pub(super) fn of_handshake(error: io::Error, host: String, address: &Address) -> Error {
    use AlertDescription::{HandshakeFailure, InsufficientSecurity, ProtocolVersion};
    let cause = match tls_error(&error) {
        Some(rustls::Error::InvalidCertificate(fault)) => {
            return Error::UntrustedCertificate { host, cause: distrust(fault) };
        }
        Some(rustls::Error::InvalidMessage(_)) => "what answers there does not speak TLS".into(),
        Some(
            rustls::Error::AlertReceived(HandshakeFailure | InsufficientSecurity | ProtocolVersion)
            | rustls::Error::PeerIncompatible(_),
        ) => format!("{error}; the device needs TLS 1.3, or 1.2 with ECDHE and AES-GCM or ChaCha20"),
        _ => {
            return refusal(&error, address).unwrap_or_else(|| Error::connecting(address.to_string(), error));
        }
    };
    Error::connecting(address.to_string(), io::Error::other(cause))
}

/// rustls has words for a wrong name or date, and only the name of a variant for these.
fn distrust(fault: &CertificateError) -> String {
    let cause = match fault {
        CertificateError::ApplicationVerificationFailure => {
            return "it is none of those that are pinned".into();
        }
        CertificateError::UnknownIssuer => "none of the authorities given has signed it",
        CertificateError::NotValidForNameContext { presented, .. } if presented.is_empty() => {
            "it has no subjectAltName, and its common name does not count"
        }
        CertificateError::Other(other) => match other.0.downcast_ref() {
            Some(webpki::Error::UnsupportedCertVersion) => {
                "it is X.509 version 1, which has no subjectAltName"
            }
            Some(webpki::Error::CaUsedAsEndEntity) => {
                "it is an authority's own, as self-signed ones often are"
            }
            _ => return other.to_string(),
        },
        _ => return fault.to_string(),
    };
    format!("{cause}; `Tls::pinned_certificate_file` trusts one certificate as it is")
}

fn tls_error(error: &io::Error) -> Option<&rustls::Error> {
    error.get_ref()?.downcast_ref()
}

fn refusal(error: &io::Error, address: &Address) -> Option<Error> {
    use AlertDescription as Alert;
    let rustls::Error::AlertReceived(
        alert @ (Alert::BadCertificate
        | Alert::UnsupportedCertificate
        | Alert::CertificateRevoked
        | Alert::CertificateExpired
        | Alert::CertificateUnknown
        | Alert::CertificateRequired
        | Alert::UnknownCA
        | Alert::AccessDenied),
    ) = tls_error(error)?
    else {
        return None;
    };
    let cause = format!("the client's certificate was answered with the alert {alert:?}");
    Some(Error::LoginRefused { destination: address.to_string(), cause })
}

/// In TLS 1.3 the client's handshake ends before the server has judged its certificate.
pub(super) struct LateRefusal<R> {
    pub reader: R,
    pub address: Address,
}

impl<R: AsyncRead + Unpin> AsyncRead for LateRefusal<R> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        match std::task::ready!(Pin::new(&mut self.reader).poll_read(cx, buf)) {
            // Framing already shows whether a message was cut short, so close_notify adds nothing.
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Poll::Ready(Ok(())),
            result => Poll::Ready(
                result.map_err(|error| refusal(&error, &self.address).map_or(error, io::Error::other)),
            ),
        }
    }
}
