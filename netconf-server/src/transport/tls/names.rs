//! From a client's certificate to its name (RFC 7589 §5 and §7).

use std::net::IpAddr;
use std::sync::Arc;

use netconf_runtime::xml;
use tokio_rustls::rustls::client::danger::HandshakeSignatureValid;
use tokio_rustls::rustls::crypto::{self, CryptoProvider};
use tokio_rustls::rustls::pki_types::{CertificateDer, UnixTime};
use tokio_rustls::rustls::server::danger::{ClientCertVerified, ClientCertVerifier};
use tokio_rustls::rustls::server::{ParsedCertificate, WebPkiClientVerifier};
use tokio_rustls::rustls::{self, CertificateError, DigitallySignedStruct, DistinguishedName};
use tokio_rustls::rustls::{RootCertStore, SignatureScheme};
use x509_cert::Certificate;
use x509_cert::der::Decode;
use x509_cert::ext::pkix::SubjectAltName;
use x509_cert::ext::pkix::name::GeneralName;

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

#[derive(Debug)]
pub enum Trust {
    Exactly(CertificateDer<'static>),
    /// Each authority has its own verifier, since a client may send any certificate along with its chain.
    Below(Arc<dyn ClientCertVerifier>),
}

impl Trust {
    pub fn new(
        mut certificates: Vec<CertificateDer<'static>>,
        is_authority: bool,
        provider: &Arc<CryptoProvider>,
    ) -> Result<Self, Box<dyn std::error::Error + Send + Sync>> {
        if !is_authority {
            let own = certificates.swap_remove(0);
            // Otherwise it would only show as a login that always fails.
            ParsedCertificate::try_from(&own)
                .map_err(|cause| format!("expected X.509 version 3: {cause}"))?;
            Certificate::from_der(&own).map_err(|cause| cause.to_string())?;
            return Ok(Self::Exactly(own));
        }
        let mut roots = RootCertStore::empty();
        certificates.into_iter().try_for_each(|root| roots.add(root))?;
        Ok(Self::Below(WebPkiClientVerifier::builder_with_provider(roots.into(), provider.clone()).build()?))
    }
}

#[derive(Debug, PartialEq)]
pub enum ClientCertificate {
    Required,
    Optional,
}

#[derive(Debug)]
pub struct Names {
    pub entries: Vec<(Trust, UserName)>,
    pub certificate: ClientCertificate,
    pub provider: Arc<CryptoProvider>,
}

impl Names {
    pub fn of_client(&self, connection: &rustls::ServerConnection) -> Option<String> {
        let (own, others) = connection.peer_certificates()?.split_first()?;
        self.of(own, others, UnixTime::now())
    }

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
        names.find(|name| is_allowed(name))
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
    fn offer_client_auth(&self) -> bool {
        !self.entries.is_empty()
    }

    fn client_auth_mandatory(&self) -> bool {
        self.certificate == ClientCertificate::Required
    }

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

/// RFC 6241 §2.2.
pub fn is_allowed(name: &str) -> bool {
    !name.is_empty() && xml::check_text(name).is_ok()
}
