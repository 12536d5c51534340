//! NETCONF over TLS, where a client's certificate decides its name (RFC 7589).

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::Arc;

use netconf_runtime::__private::engine::requests::check_text;
use netconf_runtime::transport::Stream;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::client::danger::HandshakeSignatureValid;
use tokio_rustls::rustls::crypto::{self, CryptoProvider};
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer, UnixTime};
use tokio_rustls::rustls::server::danger::{ClientCertVerified, ClientCertVerifier};
use tokio_rustls::rustls::server::{NoServerSessionStorage, WebPkiClientVerifier};
use tokio_rustls::rustls::{self, CertificateError, DigitallySignedStruct, DistinguishedName};
use tokio_rustls::rustls::{RootCertStore, ServerConfig, SignatureScheme};
use x509_cert::Certificate;
use x509_cert::der::Decode;
use x509_cert::ext::pkix::SubjectAltName;
use x509_cert::ext::pkix::name::GeneralName;

use super::tcp::{self, Arrival};
use crate::server::serve_stream;
use crate::{Error, Server};

/// A server's certificate, and the clients that it lets in. All is in PEM form.
///
/// A client gets the name of the first entry that fits its certificate and yields one (RFC 7589 §7).
#[derive(Clone)]
#[must_use]
pub struct Tls {
    certificates: Vec<u8>,
    key: Vec<u8>,
    /// Each with whether it is an authority's.
    clients: Vec<(Vec<u8>, bool, UserName)>,
}

/// Where the name of a client comes from (RFC 7589 §7).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum UserName {
    /// It is this one.
    Specified(String),
    /// The first e-mail address among its alternative names, with the host in lower case.
    SanRfc822Name,
    /// The first DNS name among them, in lower case.
    SanDnsName,
    /// The first IP address among them. One of IPv6 becomes 32 hexadecimal digits.
    SanIpAddress,
    /// The first of any of those three.
    SanAny,
    /// Its subject's common name.
    CommonName,
}

impl Tls {
    /// The server's chain, its own certificate first, and its unencrypted private key.
    pub fn new(certificates: impl Into<Vec<u8>>, key: impl Into<Vec<u8>>) -> Self {
        Self { certificates: certificates.into(), key: key.into(), clients: Vec::new() }
    }

    /// Lets in the client that has this very certificate, whoever signed it, while it is valid.
    pub fn client(mut self, certificate: impl Into<Vec<u8>>, name: UserName) -> Self {
        self.clients.push((certificate.into(), false, name));
        self
    }

    /// Lets in each client whose certificate leads to this authority.
    pub fn clients_of(mut self, authority: impl Into<Vec<u8>>, name: UserName) -> Self {
        self.clients.push((authority.into(), true, name));
        self
    }

    fn into_server(self) -> Result<impl Fn(Arrival) -> Serving + Send + 'static, Error> {
        #[allow(deprecated, reason = "ring builds quickly; a program that wants more installs a provider")]
        let provider =
            CryptoProvider::get_default().cloned().unwrap_or_else(|| crypto::ring::default_provider().into());
        let entry = |(pem, is_authority, name): (Vec<u8>, bool, UserName)| {
            let trust = Trust::new(
                certificates(&pem, "a client's certificate or authority")?,
                is_authority,
                &provider,
            );
            Ok((trust.map_err(|cause| Error::invalid("a client's authority", cause))?, name))
        };
        let entries: Vec<_> = self.clients.into_iter().map(entry).collect::<Result<_, Error>>()?;
        if entries.is_empty() {
            return Err(Error::invalid("TLS", "no client could log in; give `client` or `clients_of`"));
        }
        let names = Arc::new(Names { entries, provider: provider.clone() });
        let chain = certificates(&self.certificates, "the server's certificate")?;
        let key = PrivateKeyDer::from_pem_slice(&self.key).map_err(|_| {
            Error::invalid("the server's key", "found no unencrypted private key in PEM form")
        })?;
        let mut config = ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .and_then(|config| config.with_client_cert_verifier(names.clone()).with_single_cert(chain, key))
            .map_err(|cause| Error::invalid("the server's certificate and key", cause))?;
        // Every session proves its certificate anew.
        (config.session_storage, config.send_tls13_tickets) = (Arc::new(NoServerSessionStorage {}), 0);
        let acceptor = TlsAcceptor::from(Arc::new(config));
        Ok(move |arrival| Box::pin(serve(arrival, acceptor.clone(), names.clone())) as Serving)
    }
}

type Serving = std::pin::Pin<Box<dyn Future<Output = ()> + Send>>;

impl Server {
    /// Accepts TLS on a port of 127.0.0.1, and gives the address. Port 0 takes any that is free.
    pub async fn listen_tls(&self, port: u16, tls: Tls) -> Result<SocketAddr, Error> {
        self.listen_tls_on((Ipv4Addr::LOCALHOST, port), tls).await
    }

    /// As [`Self::listen_tls`], on any address.
    pub async fn listen_tls_on(&self, address: impl Into<SocketAddr>, tls: Tls) -> Result<SocketAddr, Error> {
        tcp::listen(&self.device, address.into(), tls.into_server()?)
    }

    /// Keeps calling a client at `host:port`, and serves TLS on the connection (RFC 8071).
    ///
    /// # Panics
    /// Outside a Tokio runtime.
    pub fn call_home_tls(&self, client: impl ToString, tls: Tls) -> Result<(), Error> {
        tls.into_server().map(|serve| tcp::call_home(&self.device, client.to_string(), serve))
    }
}

async fn serve(Arrival { device, stream, host, place }: Arrival, acceptor: TlsAcceptor, names: Arc<Names>) {
    let stream = match tokio::time::timeout(device.settings.limits.login_time, acceptor.accept(stream)).await
    {
        Ok(Ok(stream)) => stream,
        Ok(Err(cause)) => return tracing::info!(%cause, ?host, "a login over TLS failed"),
        Err(_) => return tracing::info!(?host, "a client took too long to log in"),
    };
    drop(place);
    let chain = stream.get_ref().1.peer_certificates().and_then(|chain| chain.split_first());
    let Some(user) = chain.and_then(|(own, others)| names.of(own, others, UnixTime::now())) else { return };
    let login = device.login(&user, host, Some("netconf-tls"));
    tokio::spawn(serve_stream(device, login, Stream::new(stream))).await.ok();
}

fn certificates(pem: &[u8], what: &str) -> Result<Vec<CertificateDer<'static>>, Error> {
    let found = CertificateDer::pem_slice_iter(pem).collect::<Result<Vec<_>, _>>().ok();
    found
        .filter(|found| !found.is_empty())
        .ok_or_else(|| Error::invalid(what, "found no certificate in PEM form"))
}

#[derive(Debug)]
enum Trust {
    Exactly(CertificateDer<'static>),
    /// Each authority has its own verifier, since a client may send any certificate along with its chain.
    Below(Arc<dyn ClientCertVerifier>),
}

impl Trust {
    fn new(
        mut certificates: Vec<CertificateDer<'static>>,
        is_authority: bool,
        provider: &Arc<CryptoProvider>,
    ) -> Result<Self, Box<dyn std::error::Error>> {
        if !is_authority {
            return Ok(Self::Exactly(certificates.swap_remove(0)));
        }
        let mut roots = RootCertStore::empty();
        certificates.into_iter().try_for_each(|root| roots.add(root))?;
        Ok(Self::Below(WebPkiClientVerifier::builder_with_provider(roots.into(), provider.clone()).build()?))
    }
}

#[derive(Debug)]
struct Names {
    entries: Vec<(Trust, UserName)>,
    provider: Arc<CryptoProvider>,
}

impl Names {
    fn of(&self, own: &CertificateDer<'_>, others: &[CertificateDer<'_>], now: UnixTime) -> Option<String> {
        let certificate = Certificate::from_der(own).ok()?;
        let validity = certificate.tbs_certificate().validity();
        let [from, to] =
            [validity.not_before, validity.not_after].map(|time| time.to_unix_duration().as_secs());
        let fits = |(trust, _): &&(Trust, UserName)| match trust {
            Trust::Exactly(pinned) => pinned == own && (from..=to).contains(&now.as_secs()),
            Trust::Below(authority) => authority.verify_client_cert(own, others, now).is_ok(),
        };
        let mut names = self.entries.iter().filter(fits).filter_map(|(_, name)| name.of(&certificate));
        names.find(|name| !name.is_empty() && check_text(name).is_ok())
    }
}

impl UserName {
    fn of(&self, certificate: &Certificate) -> Option<String> {
        let certificate = certificate.tbs_certificate();
        match self {
            Self::Specified(name) => Some(name.clone()),
            Self::CommonName => Some(certificate.subject().common_name().ok()??.value().into()),
            _ => certificate
                .get_extension::<SubjectAltName>()
                .ok()??
                .1
                .0
                .iter()
                .find_map(|name| self.of_alternative(name)),
        }
    }

    fn of_alternative(&self, name: &GeneralName) -> Option<String> {
        match (self, name) {
            (Self::SanRfc822Name | Self::SanAny, GeneralName::Rfc822Name(address)) => {
                let (local, host) = address.as_str().rsplit_once('@')?;
                Some(format!("{local}@{}", host.to_ascii_lowercase()))
            }
            (Self::SanDnsName | Self::SanAny, GeneralName::DnsName(name)) => {
                Some(name.as_str().to_ascii_lowercase())
            }
            (Self::SanIpAddress | Self::SanAny, GeneralName::IpAddress(address)) => {
                match <[u8; 4]>::try_from(address.as_bytes()) {
                    Ok(octets) => Some(IpAddr::from(octets).to_string()),
                    Err(_) => {
                        Some(format!("{:032x}", u128::from_be_bytes(address.as_bytes().try_into().ok()?)))
                    }
                }
            }
            _ => None,
        }
    }
}

impl ClientCertVerifier for Names {
    fn root_hint_subjects(&self) -> &[DistinguishedName] {
        &[]
    }

    fn verify_client_cert(
        &self,
        own: &CertificateDer<'_>,
        others: &[CertificateDer<'_>],
        now: UnixTime,
    ) -> Result<ClientCertVerified, rustls::Error> {
        let unknown = || CertificateError::ApplicationVerificationFailure.into();
        self.of(own, others, now).map(|_| ClientCertVerified::assertion()).ok_or_else(unknown)
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls12_signature(
            message,
            certificate,
            signature,
            &self.provider.signature_verification_algorithms,
        )
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls13_signature(
            message,
            certificate,
            signature,
            &self.provider.signature_verification_algorithms,
        )
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.provider.signature_verification_algorithms.supported_schemes()
    }
}

impl std::fmt::Debug for Tls {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Tls").field("clients", &self.clients.len()).finish_non_exhaustive()
    }
}
