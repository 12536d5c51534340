//! NETCONF over TLS, where both sides show a certificate (RFC 7589).

mod failure;
mod pem;
mod trust;

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use tokio_rustls::TlsConnector;
use tokio_rustls::rustls::ClientConfig;
use tokio_rustls::rustls::client::Resumption;
use tokio_rustls::rustls::crypto::{self, CryptoProvider};
use tokio_rustls::rustls::pki_types::ServerName;
use tokio_rustls::rustls::sign::{CertifiedKey, SingleCertAndKey};

use self::failure::LateRefusal;
use self::pem::Pem;
use self::trust::{Verifier, public_key};
use super::address::{Address, split_port};
use super::{Stream, Transport, blocking, tcp};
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
///
/// A certificate that chains to an authority must have the host or [`Self::server_name`] in its subjectAltName. The
/// common name does not count. The system's roots and revocation lists are not used, and sessions are never resumed.
///
/// TLS 1.2 uses ECDHE with AES-GCM or ChaCha20. rustls lacks `TLS_RSA_WITH_AES_128_CBC_SHA`, which RFC 7589 §8
/// requires. Cryptography comes from ring, which has no post-quantum key exchange. If the program installs a default
/// rustls provider, that is used instead.
#[derive(Clone, Debug)]
#[must_use]
pub struct Tls {
    destination: String,
    port: Option<u16>,
    server_name: Option<String>,
    authorities: Vec<Pem>,
    pinned: Vec<Pem>,
    identity: Option<(Pem, Pem)>,
    needs_identity: bool,
}

impl Tls {
    /// `host[:port]`. The default port is 6513.
    pub fn new(destination: impl Into<String>) -> Self {
        Self {
            destination: destination.into(),
            port: None,
            server_name: None,
            authorities: Vec::new(),
            pinned: Vec::new(),
            identity: None,
            needs_identity: true,
        }
    }

    /// The port, in place of the destination's.
    pub fn port(self, port: u16) -> Self {
        Self { port: Some(port), ..self }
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

    /// Trusts exactly the certificates in a PEM file, whatever their issuer, names, dates and X.509 version
    /// (RFC 7589 §5). This suits a device's self-signed one.
    pub fn pinned_certificate_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.pinned.push(Pem::File(path.into()));
        self
    }

    /// Like [`Self::pinned_certificate_file`], from PEM text.
    pub fn pinned_certificate_pem(mut self, pem: impl Into<Vec<u8>>) -> Self {
        self.pinned.push(Pem::Text(pem.into()));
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

    /// Runs the handshake on a stream that is open, for a [`Transport`] of your own that turns to TLS midway.
    ///
    /// The destination is not dialled: it is the name that the peer's certificate must have. The client's
    /// certificate may be left out here, since such a transport may have another way to log in.
    pub async fn handshake(self, stream: Stream) -> Result<Stream, Error> {
        Self { needs_identity: false, ..self }.open_over(Some(stream)).await
    }

    pub(super) async fn open_over(self, stream: Option<Stream>) -> Result<Stream, Error> {
        let (host, port) = split_port(&self.destination)
            .map_err(|cause| Error::Settings(format!("bad destination; expected host[:port]: {cause}")))?;
        let address = Address { host: host.into(), port: self.port.or(port).unwrap_or(PORT) };
        // The zone of an IPv6 address means something only on this machine.
        let unzoned = host.split_once('%').map_or(host, |(address, _)| address);
        let host = self.server_name.as_deref().unwrap_or(unzoned).to_owned();
        let name = ServerName::try_from(host.clone())
            .map_err(|_| Error::Settings(format!("{host:?} is not a name that a certificate can have")))?;
        let config = blocking(move || self.config()).await?;
        let stream = match stream {
            Some(stream) => stream,
            None => Stream::new(tcp::Dialler::default().connect(&address).await?),
        };
        let stream = TlsConnector::from(Arc::new(config)).connect(name, stream).await;
        let stream = stream.map_err(|cause| failure::of_handshake(cause, host, &address))?;
        let (reader, writer) = tokio::io::split(stream);
        Ok(Stream::from_halves(LateRefusal { reader, address }, writer))
    }

    fn config(&self) -> Result<ClientConfig, Error> {
        let settings =
            |cause: &dyn fmt::Display| Error::Settings(format!("TLS for {}: {cause}", self.destination));
        if self.needs_identity && self.identity.is_none() {
            return Err(settings(&"NETCONF needs a client certificate; set `Tls::identity_files`"));
        }
        if self.authorities.is_empty() && self.pinned.is_empty() {
            return Err(settings(
                &"nothing is trusted; set `Tls::ca_file` or `Tls::pinned_certificate_file`",
            ));
        }
        #[allow(deprecated, reason = "ring builds quickly; a program that wants more installs a provider")]
        let ring = || Arc::new(crypto::ring::default_provider());
        // Never `ClientConfig::builder`, which panics in a program that links two providers and installs none.
        let provider = CryptoProvider::get_default().cloned().unwrap_or_else(ring);
        let verifier = Verifier::new(&self.authorities, &self.pinned, &provider)?;
        let identity =
            self.identity.as_ref().map(|(chain, key)| identity(chain, key, &provider)).transpose()?;
        let builder = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(|cause| settings(&cause))?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        let mut config = match identity {
            Some(identity) => builder.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(identity))),
            None => builder.with_no_client_auth(),
        };
        // Both certificates are checked for every session.
        config.resumption = Resumption::disabled();
        Ok(config)
    }
}

/// rustls's own check of the pair refuses an X.509 version 1 certificate, which is for the device to judge.
fn identity(certificates: &Pem, key: &Pem, provider: &CryptoProvider) -> Result<CertifiedKey, Error> {
    let chain = certificates.certificates()?;
    let certified = public_key(&chain[0]).map_err(|cause| certificates.error(cause))?;
    let signer =
        provider.key_provider.load_private_key(key.private_key()?).map_err(|cause| key.error(cause))?;
    if signer.public_key().is_some_and(|own| own != certified) {
        return Err(key.error("cannot be used with the client's certificate, which is for another key"));
    }
    Ok(CertifiedKey::new(chain, signer))
}

impl Transport for Tls {
    async fn open(self) -> Result<Stream, Error> {
        self.open_over(None).await
    }
}
