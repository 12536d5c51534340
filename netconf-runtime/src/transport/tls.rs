//! NETCONF over TLS, where both sides show a certificate (RFC 7589).

use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::{fmt, fs, io};

use tokio::io::{AsyncRead, ReadBuf};
use tokio_rustls::TlsConnector;
use tokio_rustls::rustls::client::WebPkiServerVerifier;
use tokio_rustls::rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use tokio_rustls::rustls::crypto::{self, WebPkiSupportedAlgorithms};
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use tokio_rustls::rustls::{
    self, AlertDescription, CertificateError, ClientConfig, DigitallySignedStruct, RootCertStore,
    SignatureScheme,
};

use super::address::{Address, split_port};
use super::{Stream, Transport, bad_file, blocking, tcp};
use crate::Error;

const PORT: u16 = 6513;

/// How to reach a device over TLS 1.2 or 1.3. Only the authorities and certificates given here are trusted.
///
/// ```no_run
/// # async fn open() -> Result<(), netconf_runtime::Error> {
/// use netconf_runtime::{Session, transport::Tls};
///
/// let tls = Tls::new("router1").ca_file("ca.pem").identity_files("client.pem", "client.key");
/// let device = Session::over(tls).await?;
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Tls {
    destination: String,
    server_name: Option<String>,
    authorities: Vec<Pem>,
    pinned: Vec<Pem>,
    identity: Option<(Pem, Pem)>,
}

impl Tls {
    /// `host[:port]`. The default port is 6513.
    pub fn new(destination: impl Into<String>) -> Self {
        Self {
            destination: destination.into(),
            server_name: None,
            authorities: Vec::new(),
            pinned: Vec::new(),
            identity: None,
        }
    }

    /// The name or address that the device's certificate must have, if that is not the host.
    pub fn server_name(self, name: impl Into<String>) -> Self {
        Self { server_name: Some(name.into()), ..self }
    }

    /// Trusts the authorities in a PEM file.
    pub fn ca_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.authorities.push(Pem::File(path.into()));
        self
    }

    /// Trusts the authorities in PEM text.
    pub fn ca_pem(mut self, pem: impl Into<Vec<u8>>) -> Self {
        self.authorities.push(Pem::Text(pem.into()));
        self
    }

    /// Trusts exactly the certificates in a PEM file, whatever their issuer, names and dates
    /// (RFC 7589 §5). This suits a device's self-signed one.
    pub fn pinned_certificate_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.pinned.push(Pem::File(path.into()));
        self
    }

    /// The client's certificate, followed by any intermediates, and its unencrypted key, as PEM files.
    pub fn identity_files(self, certificates: impl Into<PathBuf>, key: impl Into<PathBuf>) -> Self {
        Self { identity: Some((Pem::File(certificates.into()), Pem::File(key.into()))), ..self }
    }

    /// Like [`Self::identity_files`], from PEM text.
    pub fn identity_pem(self, certificates: impl Into<Vec<u8>>, key: impl Into<Vec<u8>>) -> Self {
        Self { identity: Some((Pem::Text(certificates.into()), Pem::Text(key.into()))), ..self }
    }

    pub(super) async fn open_over(self, stream: Option<Stream>) -> Result<Stream, Error> {
        let (host, port) = split_port(&self.destination)
            .map_err(|cause| Error::Settings(format!("bad destination; expected host[:port]: {cause}")))?;
        let address = Address { host: host.into(), port: port.unwrap_or(PORT) };
        let host = self.server_name.as_deref().unwrap_or(host).to_owned();
        let name = ServerName::try_from(host.clone())
            .map_err(|_| Error::Settings(format!("{host:?} is not a name that a certificate can have")))?;
        let config = blocking(move || self.config()).await?;
        let stream = match stream {
            Some(stream) => stream,
            None => Stream::new(tcp::connect(&address).await?),
        };
        let stream =
            TlsConnector::from(Arc::new(config)).connect(name, stream).await.map_err(|cause| {
                match (tls_error(&cause), refusal(&cause, &address)) {
                    (Some(rustls::Error::InvalidCertificate(fault)), _) => {
                        Error::UntrustedCertificate { host, cause: fault.to_string() }
                    }
                    (_, Some(refusal)) => refusal,
                    _ => Error::connecting(address.to_string(), cause),
                }
            })?;
        let (reader, writer) = tokio::io::split(stream);
        Ok(Stream::from_halves(LateRefusal { reader, address }, writer))
    }

    fn config(&self) -> Result<ClientConfig, Error> {
        let settings =
            |cause: &dyn fmt::Display| Error::Settings(format!("TLS for {}: {cause}", self.destination));
        let (certificates, key) = (self.identity.as_ref())
            .ok_or_else(|| settings(&"NETCONF needs a client certificate; set `Tls::identity_files`"))?;
        if self.authorities.is_empty() && self.pinned.is_empty() {
            return Err(settings(
                &"nothing is trusted; set `Tls::ca_file` or `Tls::pinned_certificate_file`",
            ));
        }
        #[allow(deprecated, reason = "ring builds quickly; a program that wants more installs a provider")]
        let ring = || Arc::new(crypto::ring::default_provider());
        let provider = crypto::CryptoProvider::get_default().cloned().unwrap_or_else(ring);
        let mut roots = RootCertStore::empty();
        for pem in &self.authorities {
            pem.certificates()?
                .into_iter()
                .try_for_each(|root| roots.add(root))
                .map_err(|cause| pem.error(cause))?;
        }
        let verifier = Verifier {
            pinned: self.pinned.iter().map(Pem::certificates).collect::<Result<Vec<_>, _>>()?.concat(),
            authorities: (!roots.is_empty())
                .then(|| WebPkiServerVerifier::builder_with_provider(roots.into(), provider.clone()).build())
                .transpose()
                .map_err(|cause| settings(&cause))?,
            algorithms: provider.signature_verification_algorithms,
        };
        let private = PrivateKeyDer::from_pem_slice(&key.read()?)
            .map_err(|_| key.error("found no unencrypted private key in PEM form"))?;
        ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(|cause| settings(&cause))?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier))
            .with_client_auth_cert(certificates.certificates()?, private)
            .map_err(|cause| key.error(format_args!("cannot be used with the client's certificate: {cause}")))
    }
}

impl Transport for Tls {
    async fn open(self) -> Result<Stream, Error> {
        self.open_over(None).await
    }
}

#[derive(Clone)]
enum Pem {
    File(PathBuf),
    Text(Vec<u8>),
}

impl Pem {
    fn name(&self) -> &Path {
        match self {
            Self::File(path) => path,
            Self::Text(_) => Path::new("PEM text"),
        }
    }

    fn error(&self, cause: impl fmt::Display) -> Error {
        bad_file(self.name(), cause)
    }

    fn read(&self) -> Result<Vec<u8>, Error> {
        match self {
            Self::File(path) => fs::read(path).map_err(|cause| self.error(cause)),
            Self::Text(text) => Ok(text.clone()),
        }
    }

    fn certificates(&self) -> Result<Vec<CertificateDer<'static>>, Error> {
        let found: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(&self.read()?).collect();
        found
            .ok()
            .filter(|found| !found.is_empty())
            .ok_or_else(|| self.error("found no certificate in PEM form"))
    }
}

impl fmt::Debug for Pem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name().fmt(f)
    }
}

#[derive(Debug)]
struct Verifier {
    pinned: Vec<CertificateDer<'static>>,
    authorities: Option<Arc<WebPkiServerVerifier>>,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        match &self.authorities {
            _ if self.pinned.iter().any(|pinned| pinned == certificate) => {
                Ok(ServerCertVerified::assertion())
            }
            Some(authorities) => authorities.verify_server_cert(certificate, intermediates, name, ocsp, now),
            None => Err(CertificateError::UnknownIssuer.into()),
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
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
struct LateRefusal<R> {
    reader: R,
    address: Address,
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
